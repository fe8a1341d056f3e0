file(GLOB sources CONFIGURE_DEPENDS
  os/*.cpp simd/*.cpp core/*.cpp stream/*.cpp mapping/*.cpp texture/*/*.cpp raster/*.cpp pipeline/*/*.cpp
  warp/*.cpp morph/*.cpp survey/*.cpp)
if(TARGET weft::with_tbb)
  list(FILTER sources EXCLUDE REGEX "/threads_plain.cpp$")
else()
  list(FILTER sources EXCLUDE REGEX "/threads_tbb.cpp$")
endif()
weft_batch_kernels(sources)
add_library(weft_core ${sources})
add_library(weft::weft ALIAS weft_core)
set_target_properties(weft_core PROPERTIES OUTPUT_NAME weft EXPORT_NAME weft)
weft_set_options(weft_core)
# Kept out of the batches, these two leave the others alike with oneTBB and without it.
set_source_files_properties(core/threads_plain.cpp core/threads_tbb.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(weft_core PRIVATE . PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(weft_core PUBLIC weft::with_glm PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
weft_link_found(weft_core highway tbb)
target_compile_definitions(weft_core PRIVATE
  # Only the targets of weft::Isa are compiled. The kernels need vectors made of 128-bit blocks, of a
  # size known when compiling, which rules out SVE and Highway's one-lane fallback.
  "HWY_DISABLED_TARGETS=(~(HWY_AVX3|HWY_AVX2|HWY_SSE4|HWY_NEON|HWY_EMU128))"
  # Highway distrusts its four-lane fallback under GCC 12.2 for faults on 32-bit processors. The
  # tests check it like every other instruction set.
  HWY_BROKEN_EMU128=0
  # Highway's own assertions call its library, and we use only its headers.
  HWY_IS_DEBUG_BUILD=0)
# Highway's NEON target asks for the crypto extension, and GCC will not inline its vectors into
# std::array unless that is compiled for the same. No kernel uses those instructions.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64" AND NOT CMAKE_CXX_FLAGS MATCHES "-march|-mcpu")
  target_compile_options(weft_core PRIVATE -march=armv8-a+crypto)
endif()

if(WEFT_BUILD_IO)
  add_subdirectory(io)
endif()
