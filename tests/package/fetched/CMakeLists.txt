# An outside project that builds minreg from its repository.
cmake_minimum_required(VERSION 3.21)
project(fetched LANGUAGES CXX)

# Users need none of this. Laid out like a checkout, the copy gets its objects from ccache.
set(like_a_checkout SOURCE_DIR ${CMAKE_BINARY_DIR}/minreg BINARY_DIR ${CMAKE_BINARY_DIR}/minreg/build
                    PATCH_COMMAND ${CMAKE_COMMAND} -E make_directory build)

include(FetchContent)
FetchContent_Declare(minreg GIT_REPOSITORY ${MINREG_URL} GIT_TAG main ${like_a_checkout})
FetchContent_MakeAvailable(minreg)

add_executable(program ${PROGRAM_SOURCE})
target_link_libraries(program PRIVATE minreg::minreg)
