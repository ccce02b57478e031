# The readers are compiled again here, with coverage for libFuzzer and with the sanitizers.
file(GLOB_RECURSE reader_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/dag/*.cpp
     ${PROJECT_SOURCE_DIR}/formats/*.cpp)
add_executable(fuzz_listing listing.cpp ${reader_sources})
set_target_properties(fuzz_listing PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_features(fuzz_listing PRIVATE cxx_std_20)
target_compile_options(fuzz_listing PRIVATE ${sanitizers} -O1 -g1)
target_link_options(fuzz_listing PRIVATE ${sanitizers})
target_include_directories(fuzz_listing PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(fuzz_listing PRIVATE Iconv::Iconv fmt::fmt
                                           nlohmann_json::nlohmann_json)
