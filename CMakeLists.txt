cmake_minimum_required(VERSION 3.21)
project(minreg VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Orders a basic block for the lowest peak register pressure, with proof")

option(MINREG_CLI "Build the minreg command" ${PROJECT_IS_TOP_LEVEL})
option(MINREG_EXAMPLES "Build the example programs" ${PROJECT_IS_TOP_LEVEL})
option(MINREG_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(MINREG_BENCH "Build the benchmarks" OFF)
option(MINREG_FUZZ "Build the fuzzers (needs Clang)" OFF)
option(MINREG_LLVM "Build the LLVM plugin" OFF)
option(MINREG_PYTHON "Build the Python extension" OFF)
option(MINREG_INSTALL "Add the install and package rules" ${PROJECT_IS_TOP_LEVEL})
option(MINREG_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${MINREG_WERROR}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # GCC 12 misfires on "text" + std::string and on vector::reserve.
  add_compile_options(-Wno-restrict -Wno-alloc-size-larger-than)
endif()

find_package(Gecode REQUIRED)
find_package(Cgraph REQUIRED)
find_package(Iconv REQUIRED)
find_package(TBB REQUIRED)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS
     dag/*.cpp heuristics/*.cpp search/*.cpp cp/*.cpp parallel/*.cpp)
add_library(minreg STATIC ${library_sources})
add_library(minreg::minreg ALIAS minreg)
set_target_properties(minreg PROPERTIES POSITION_INDEPENDENT_CODE ON)
# Under -DCMAKE_UNITY_BUILD=ON, each folder compiles as one unit.
set_target_properties(minreg PROPERTIES UNITY_BUILD_MODE GROUP)
foreach(source ${library_sources})
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME folder)
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
endforeach()
target_compile_features(minreg PUBLIC cxx_std_20)
target_compile_options(minreg PRIVATE -fno-semantic-interposition)
target_compile_definitions(minreg PRIVATE MINREG_VERSION="${PROJECT_VERSION}")
target_include_directories(minreg PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                  PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(minreg PUBLIC Gecode::Gecode
                             PRIVATE Cgraph::Cgraph Iconv::Iconv TBB::tbb Threads::Threads fmt::fmt
                                     $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

# Tests and benchmarks also see the private headers; the front ends do not.
add_library(minreg_internals INTERFACE)
target_include_directories(minreg_internals INTERFACE ${PROJECT_SOURCE_DIR})
target_link_libraries(minreg_internals INTERFACE minreg fmt::fmt nlohmann_json::nlohmann_json)

if(MINREG_TESTS)
  enable_testing()
endif()
foreach(part CLI:cli EXAMPLES:examples TESTS:tests BENCH:bench FUZZ:tests/fuzz LLVM:llvm PYTHON:python)
  string(REPLACE ":" ";" part ${part})
  list(GET part 0 name)
  list(GET part 1 folder)
  if(MINREG_${name} AND EXISTS ${PROJECT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()
if(MINREG_INSTALL AND NOT MINREG_PYTHON)
  include(cmake/Install.cmake)
endif()
