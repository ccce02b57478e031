# Graphviz ships no CMake package. Defines Cgraph::Cgraph; both <cgraph.h> and
# <graphviz/cgraph.h> resolve.
find_package(PkgConfig QUIET)
if(PKG_CONFIG_FOUND)
  pkg_check_modules(PC_Cgraph QUIET libcgraph)
endif()
find_path(Cgraph_INCLUDE_DIR cgraph.h HINTS ${PC_Cgraph_INCLUDE_DIRS} PATH_SUFFIXES graphviz)
find_library(Cgraph_LIBRARY cgraph HINTS ${PC_Cgraph_LIBRARY_DIRS})
find_library(Cgraph_cdt_LIBRARY cdt HINTS ${PC_Cgraph_LIBRARY_DIRS})

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(Cgraph
  REQUIRED_VARS Cgraph_LIBRARY Cgraph_cdt_LIBRARY Cgraph_INCLUDE_DIR
  REASON_FAILURE_MESSAGE
    "minreg needs Graphviz's libcgraph. On Debian or Ubuntu: apt-get install libgraphviz-dev")

if(Cgraph_FOUND AND NOT TARGET Cgraph::Cgraph)
  add_library(Cgraph::Cgraph INTERFACE IMPORTED)
  cmake_path(GET Cgraph_INCLUDE_DIR PARENT_PATH cgraph_parent)
  target_include_directories(Cgraph::Cgraph INTERFACE ${Cgraph_INCLUDE_DIR} ${cgraph_parent})
  target_link_libraries(Cgraph::Cgraph INTERFACE ${Cgraph_LIBRARY} ${Cgraph_cdt_LIBRARY})
endif()
