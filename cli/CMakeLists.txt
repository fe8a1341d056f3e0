# What the subcommands share. The benchmarks take the same flags through it.
file(GLOB common CONFIGURE_DEPENDS common/*.cpp)
add_library(weft_cli_common STATIC ${common})
weft_set_options(weft_cli_common)
target_include_directories(weft_cli_common PUBLIC . ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(weft_cli_common
  PUBLIC weft::io weft_scenes weft_compare weft::with_fmt weft::with_json
  PRIVATE weft::with_cli11)

file(GLOB commands CONFIGURE_DEPENDS *.cpp)
add_executable(weft_cli ${commands})
set_target_properties(weft_cli PROPERTIES OUTPUT_NAME weft)
weft_set_options(weft_cli)
target_compile_definitions(weft_cli PRIVATE WEFT_VERSION="${PROJECT_VERSION}")
target_link_libraries(weft_cli PRIVATE weft_cli_common)

if(TARGET weft_viewer)
  add_executable(weft_view view/main.cpp)
  set_target_properties(weft_view PROPERTIES OUTPUT_NAME weft-view)
  weft_set_options(weft_view)
  target_compile_definitions(weft_view PRIVATE WEFT_VERSION="${PROJECT_VERSION}")
  target_link_libraries(weft_view PRIVATE weft_cli_common weft_viewer)
  add_dependencies(weft_cli weft_view)
endif()

# Scripts may call the program by this name too.
add_custom_command(TARGET weft_cli POST_BUILD
  COMMAND ${CMAKE_COMMAND} -E create_symlink weft $<TARGET_FILE_DIR:weft_cli>/weft-ortho)
