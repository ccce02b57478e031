# An outside project that builds minreg from its repository.
cmake_minimum_required(VERSION 3.21)
project(fetched LANGUAGES CXX)

include(FetchContent)
# The two folders lie as in a checkout only so that ccache can reuse that checkout's objects.
FetchContent_Declare(minreg GIT_REPOSITORY ${MINREG_URL} GIT_TAG main
                     SOURCE_DIR ${CMAKE_BINARY_DIR}/minreg BINARY_DIR ${CMAKE_BINARY_DIR}/minreg/build)
FetchContent_MakeAvailable(minreg)

add_executable(program ${PROGRAM_SOURCE})
target_link_libraries(program PRIVATE minreg::minreg)
