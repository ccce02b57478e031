# find_package(minreg) defines minreg::minreg. The library is static, so it needs all that it links.
include(CMakeFindDependencyMacro)

list(PREPEND CMAKE_MODULE_PATH ${CMAKE_CURRENT_LIST_DIR})
find_dependency(Gecode)
list(POP_FRONT CMAKE_MODULE_PATH)

find_dependency(Iconv)
find_dependency(TBB)
find_dependency(Threads)
find_dependency(fmt)

include(${CMAKE_CURRENT_LIST_DIR}/minregTargets.cmake)
