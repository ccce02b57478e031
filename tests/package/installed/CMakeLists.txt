# An outside project that uses an installed minreg.
cmake_minimum_required(VERSION 3.21)
project(installed LANGUAGES CXX)

find_package(minreg 0.1 REQUIRED)

add_executable(program ${PROGRAM_SOURCE})
target_link_libraries(program PRIVATE minreg::minreg)
