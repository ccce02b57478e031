find_package(benchmark REQUIRED)

add_executable(minreg_bench benchmarks.cpp cp_benchmarks.cpp generated_code.cpp generators.cpp same_searches.cpp
                            workload.cpp)
target_link_libraries(minreg_bench PRIVATE minreg_internals benchmark::benchmark)
