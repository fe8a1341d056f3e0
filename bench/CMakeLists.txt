find_package(PkgConfig REQUIRED)
find_package(TBB REQUIRED)
pkg_check_modules(osmesa REQUIRED IMPORTED_TARGET osmesa)
pkg_check_modules(magick REQUIRED IMPORTED_TARGET MagickWand)
# OpenCV's own CMake files come only with the whole of it.
find_path(OPENCV_INCLUDE_DIR opencv2/imgproc.hpp PATH_SUFFIXES opencv4 REQUIRED)
find_library(OPENCV_CORE opencv_core REQUIRED)
find_library(OPENCV_IMGPROC opencv_imgproc REQUIRED)

add_library(weft_llvmpipe STATIC gl.cpp llvmpipe.cpp llvmpipe_pbr.cpp)
weft_set_options(weft_llvmpipe)
set_target_properties(weft_llvmpipe PROPERTIES UNITY_BUILD OFF)
target_include_directories(weft_llvmpipe PUBLIC .)
target_compile_definitions(weft_llvmpipe PUBLIC WEFT_VERSION="${PROJECT_VERSION}")
target_link_libraries(weft_llvmpipe PUBLIC weft_cli_common PkgConfig::osmesa)

add_executable(llvmpipe-render whole_command/main.cpp)
weft_set_options(llvmpipe-render)
target_link_libraries(llvmpipe-render PRIVATE weft_llvmpipe)

add_executable(weft_bench
  cases.cpp embedded.cpp growth.cpp main.cpp morph.cpp render.cpp scenes.cpp stages.cpp video.cpp
  warp.cpp warp_peers.cpp)
set_target_properties(weft_bench PROPERTIES OUTPUT_NAME weft-bench)
weft_set_options(weft_bench)
target_include_directories(weft_bench SYSTEM PRIVATE ${OPENCV_INCLUDE_DIR})
target_link_libraries(weft_bench PRIVATE
  weft_llvmpipe TBB::tbb PkgConfig::magick ${OPENCV_CORE} ${OPENCV_IMGPROC})
