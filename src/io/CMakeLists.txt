find_package(PkgConfig REQUIRED)
find_package(PNG REQUIRED)
find_package(JPEG REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(draco REQUIRED)
find_package(meshoptimizer REQUIRED)
find_path(TINYGLTF_INCLUDE_DIR tiny_gltf.h REQUIRED)
find_package(GIF REQUIRED)
# Opened only when a file needs it, as libheif is.
find_path(ZIP_INCLUDE_DIR zip.h REQUIRED)
# The installed package asks for these too.
set(WEFT_IO_MODULES "assimp pugixml yaml-cpp libdeflate libwebp libwebpdemux libwebpmux \
libtiff-4 OpenEXR lcms2 stb" CACHE INTERNAL "")
separate_arguments(modules UNIX_COMMAND ${WEFT_IO_MODULES})
pkg_check_modules(weft_io_modules REQUIRED IMPORTED_TARGET ${modules})

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(weft_io ${sources})
add_library(weft::io ALIAS weft_io)
set_target_properties(weft_io PROPERTIES EXPORT_NAME io)
weft_set_options(weft_io)
weft_keep_kernels_apart(${sources})
target_include_directories(weft_io PRIVATE ..)
target_include_directories(weft_io SYSTEM PRIVATE ${TINYGLTF_INCLUDE_DIR} ${ZIP_INCLUDE_DIR})
# Renaming tinygltf's namespace keeps it apart from a copy that the host program may have.
target_compile_definitions(weft_io PRIVATE
  tinygltf=weft_tinygltf TINYGLTF_NO_FS TINYGLTF_NO_EXTERNAL_IMAGE
  TINYGLTF_NO_STB_IMAGE TINYGLTF_NO_STB_IMAGE_WRITE)
# Parsers are not where the time goes, and this builds them a good deal faster.
target_compile_options(weft_io PRIVATE $<$<CONFIG:Release>:-O2>)
target_link_libraries(weft_io
  PUBLIC weft::weft
  PRIVATE PNG::PNG JPEG::JPEG $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>
          GIF::GIF ${CMAKE_DL_LIBS} draco::draco
          meshoptimizer::meshoptimizer PkgConfig::weft_io_modules)
