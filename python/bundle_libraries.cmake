# Copies the shared libraries that `module` needs into the package, so that a wheel runs where
# Gecode, oneTBB and fmt are not installed. The C and C++ runtimes stay the system's.
file(GET_RUNTIME_DEPENDENCIES MODULES ${module} RESOLVED_DEPENDENCIES_VAR libraries
     PRE_EXCLUDE_REGEXES "^ld-linux" "^lib(c|m|dl|rt|pthread|gcc_s|stdc\\+\\+)\\.so")

set(folder ${CMAKE_INSTALL_PREFIX}/minreg/_libs)
foreach(library ${libraries})
  # A wheel cannot hold links, so each file goes in once, under the name that the loader asks for.
  cmake_path(GET library FILENAME name)
  file(REAL_PATH ${library} real)
  file(INSTALL DESTINATION ${folder} TYPE FILE RENAME ${name} FILES ${real})
endforeach()

foreach(package libgecode-dev libtbb-dev libfmt-dev)
  if(EXISTS /usr/share/doc/${package}/copyright)
    file(REAL_PATH /usr/share/doc/${package}/copyright notice)
    file(INSTALL DESTINATION ${folder} TYPE FILE RENAME ${package}.copyright FILES ${notice})
  endif()
endforeach()
