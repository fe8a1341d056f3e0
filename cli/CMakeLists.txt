find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(TBB REQUIRED)
find_package(nlohmann_json REQUIRED)

# What the subcommands share. The benchmarks take the same flags through it.
file(GLOB common CONFIGURE_DEPENDS common/*.cpp)
add_library(weft_cli_common STATIC ${common})
weft_set_options(weft_cli_common)
target_include_directories(weft_cli_common PUBLIC . ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(weft_cli_common
  PUBLIC weft::io weft_scenes weft_compare fmt::fmt nlohmann_json::nlohmann_json
  PRIVATE CLI11::CLI11 TBB::tbb)

file(GLOB commands CONFIGURE_DEPENDS *.cpp)
add_executable(weft_cli ${commands})
set_target_properties(weft_cli PROPERTIES OUTPUT_NAME weft)
weft_set_options(weft_cli)
target_compile_definitions(weft_cli PRIVATE WEFT_VERSION="${PROJECT_VERSION}")
target_link_libraries(weft_cli PRIVATE weft_cli_common)

if(WEFT_BUILD_VIEWER)
  add_executable(weft_view view/main.cpp)
  set_target_properties(weft_view PROPERTIES OUTPUT_NAME weft-view)
  weft_set_options(weft_view)
  target_compile_definitions(weft_view PRIVATE WEFT_VERSION="${PROJECT_VERSION}")
  target_link_libraries(weft_view PRIVATE weft_cli_common weft_viewer)
  add_dependencies(weft_cli weft_view)
endif()
