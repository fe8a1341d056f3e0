# Installing, and the files by which CMake, pkg-config and dpkg know the result.
include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/weft)
file(RELATIVE_PATH pc_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
# A static library leaves its own dependencies for the program to link.
if(BUILD_SHARED_LIBS)
  set(pc_scope ".private")
  set(scope "_private")
endif()
set(io_requires${scope} "libpng libjpeg ${WEFT_IO_MODULES}")
set(io_libs${scope} "-lgif -ldraco -lmeshoptimizer -ldl")

function(weft_install_library target name)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR} INSTALL_RPATH "$ORIGIN")
  install(TARGETS ${target} EXPORT ${name}-targets)
  install(EXPORT ${name}-targets NAMESPACE weft:: DESTINATION ${config_dir})
  configure_file(cmake/${name}.pc.in ${name}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

install(DIRECTORY include/weft TYPE INCLUDE)
weft_install_library(weft_core weft)
if(WEFT_BUILD_IO)
  weft_install_library(weft_io weft-io)
endif()
foreach(program weft_cli weft_view weft_ortho)
  if(TARGET ${program})
    set_target_properties(${program} PROPERTIES INSTALL_RPATH "$ORIGIN/../${CMAKE_INSTALL_LIBDIR}")
    install(TARGETS ${program})
  endif()
endforeach()

# Each program gives its own subcommands' part of these, from their flags.
function(weft_install_printed flag file destination)
  set(made ${PROJECT_BINARY_DIR}/printed/${file})
  install(CODE "file(WRITE \"${made}\" \"\")")
  foreach(program weft_cli weft_view weft_ortho)
    if(TARGET ${program})
      install(CODE "
        execute_process(COMMAND \"$<TARGET_FILE:${program}>\" ${flag} OUTPUT_VARIABLE text
          COMMAND_ERROR_IS_FATAL ANY)
        file(APPEND \"${made}\" \"\${text}\")")
    endif()
  endforeach()
  install(FILES ${made} DESTINATION ${destination})
endfunction()
if(TARGET weft_cli AND NOT CMAKE_CROSSCOMPILING)
  weft_install_printed(--print-manual weft.1 ${CMAKE_INSTALL_MANDIR}/man1)
  weft_install_printed(--print-completions weft ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endif()

configure_file(cmake/weft-config.cmake.in weft-config.cmake @ONLY)
write_basic_package_version_file(weft-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/weft-config.cmake ${PROJECT_BINARY_DIR}/weft-config-version.cmake
  DESTINATION ${config_dir})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Weft project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "pkg-config, libglm-dev, libhwy-dev, libtbb-dev, libpng-dev, \
libdeflate-dev, libjpeg-dev, libwebp-dev, libtiff-dev, libgif-dev, libopenexr-dev, liblcms2-dev, \
libheif1, libstb-dev, libdraco-dev, libmeshoptimizer-dev, libzip4, libyaml-cpp-dev, \
libassimp-dev, libpugixml-dev, fonts-dejavu-core")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS ffmpeg)
include(CPack)
