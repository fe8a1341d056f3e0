find_package(PkgConfig REQUIRED)
pkg_check_modules(osmesa REQUIRED IMPORTED_TARGET osmesa)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(weft_bench ${sources})
set_target_properties(weft_bench PROPERTIES OUTPUT_NAME weft-bench)
weft_set_options(weft_bench)
target_compile_definitions(weft_bench PRIVATE WEFT_VERSION="${PROJECT_VERSION}")
target_link_libraries(weft_bench PRIVATE weft_cli_common PkgConfig::osmesa)
