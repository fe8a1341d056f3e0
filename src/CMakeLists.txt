find_package(glm REQUIRED)
find_package(hwy REQUIRED)
find_package(TBB REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS
  core/*.cpp mapping/*.cpp texture/*.cpp raster/*.cpp pipeline/*/*.cpp warp/*.cpp morph/*.cpp ortho/*.cpp)
add_library(weft_core ${sources})
add_library(weft::weft ALIAS weft_core)
set_target_properties(weft_core PROPERTIES OUTPUT_NAME weft EXPORT_NAME weft)
weft_set_options(weft_core)
weft_keep_kernels_apart(${sources})
target_include_directories(weft_core PRIVATE . PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(weft_core PUBLIC glm::glm PRIVATE hwy::hwy TBB::tbb)
# The kernels need vectors made of 128-bit blocks, of a size known when compiling. That rules out
# SVE and Highway's one-lane fallback. Highway distrusts its four-lane one under GCC 12.2 for faults
# on 32-bit processors; the tests check it like every other instruction set.
target_compile_definitions(weft_core PRIVATE
  HWY_BROKEN_EMU128=0
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
# Highway's NEON target asks for the crypto extension, and GCC will not inline its vectors into
# std::array unless that is compiled for the same. No kernel uses those instructions.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64" AND NOT CMAKE_CXX_FLAGS MATCHES "-march|-mcpu")
  target_compile_options(weft_core PRIVATE -march=armv8-a+crypto)
endif()

if(WEFT_BUILD_IO)
  add_subdirectory(io)
endif()
