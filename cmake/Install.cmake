# The rules of `cmake --install` and of CPack.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

install(TARGETS minreg EXPORT minregTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/minreg TYPE INCLUDE)
if(TARGET minreg_command)
  install(TARGETS minreg_command)
  install(FILES ${PROJECT_BINARY_DIR}/minreg-ptxas TYPE BIN)
endif()
install(FILES LICENSE TYPE DOC RENAME copyright)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs examples TYPE DOC PATTERN CMakeLists.txt EXCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/minreg)
install(EXPORT minregTargets NAMESPACE minreg:: DESTINATION ${package_folder})
write_basic_package_version_file(minregConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/minregConfig.cmake cmake/FindGecode.cmake
              ${PROJECT_BINARY_DIR}/minregConfigVersion.cmake
        DESTINATION ${package_folder})

# A project that includes ours has packages of its own.
if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The minreg authors")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION devel)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
      "The command, the static library, its headers and its CMake package.")
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # Whoever links the static library links these too.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libfmt-dev, libgecode-dev, libtbb-dev")
  include(CPack)
endif()
