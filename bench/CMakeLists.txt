find_package(PkgConfig REQUIRED)
pkg_check_modules(osmesa REQUIRED IMPORTED_TARGET osmesa)
pkg_check_modules(magick REQUIRED IMPORTED_TARGET MagickWand)
# OpenCV's own CMake files come only with the whole of it.
find_path(OPENCV_INCLUDE_DIR opencv2/imgproc.hpp PATH_SUFFIXES opencv4 REQUIRED)
find_library(OPENCV_CORE opencv_core REQUIRED)
find_library(OPENCV_IMGPROC opencv_imgproc REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(weft_bench ${sources})
set_target_properties(weft_bench PROPERTIES OUTPUT_NAME weft-bench)
weft_set_options(weft_bench)
target_compile_definitions(weft_bench PRIVATE WEFT_VERSION="${PROJECT_VERSION}")
target_include_directories(weft_bench SYSTEM PRIVATE ${OPENCV_INCLUDE_DIR})
target_link_libraries(weft_bench PRIVATE
  weft_cli_common PkgConfig::osmesa PkgConfig::magick ${OPENCV_CORE} ${OPENCV_IMGPROC})
