set(WEFT_DATA_DIR "${PROJECT_SOURCE_DIR}/../shared/data" CACHE PATH
  "Public models and images; the tests that need them skip without it")

file(GLOB suites CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.cpp */*_test.cpp)
if(WEFT_SANITIZE)
  # These take minutes under a sanitizer, in code that the others reach too.
  list(FILTER suites EXCLUDE REGEX "(^|/)(compare|division|filter_quality|released.*)_test")
  set(leave_out --test-suite-exclude=long)
endif()

# Every test of these files needs the library.
set(libtiff_suites survey/ortho_test.cpp warp/streaming_test.cpp io/tiff_test.cpp)
set(openexr_suites io/exr_test.cpp)
foreach(library libtiff openexr)
  if(NOT TARGET weft::with_${library})
    foreach(suite IN LISTS ${library}_suites)
      list(REMOVE_ITEM suites ${suite})
      get_filename_component(name ${suite} NAME_WE)
      add_test(NAME ${name} COMMAND sh -c "echo 'SKIPPED: ${suite} needs ${library}'; exit 77")
      set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77)
    endforeach()
  endif()
endforeach()

file(GLOB support CONFIGURE_DEPENDS support/*.cpp reference/*.cpp)
list(FILTER support EXCLUDE REGEX "_test.cpp$")
add_executable(weft_tests ${suites} ${support})
set_target_properties(weft_tests PROPERTIES OUTPUT_NAME weft-tests)
weft_set_options(weft_tests)
set_source_files_properties(support/main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# The time goes in the library, so optimising the tests further would only slow the build.
if(WEFT_SANITIZE)
  target_compile_options(weft_tests PRIVATE -O0)
else()
  target_compile_options(weft_tests PRIVATE -O1)
endif()
# Under Clang 22, doctest names its tests by their lines, which clash among the files of a batch.
if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 22)
  target_compile_options(weft_tests PRIVATE -DDOCTEST_COUNTER=__COUNTER__ -Wno-c2y-extensions)
endif()
target_include_directories(weft_tests PRIVATE .)
target_compile_definitions(weft_tests PRIVATE
  DOCTEST_CONFIG_SUPER_FAST_ASSERTS
  WEFT_DATA_DIR="${WEFT_DATA_DIR}"
  WEFT_RELEASED_DIR="${CMAKE_CURRENT_SOURCE_DIR}/released/files"
  WEFT_SEEDS_DIR="${CMAKE_CURRENT_SOURCE_DIR}/fuzz/seeds"
  WEFT_COMMAND="$<TARGET_FILE:weft_cli>")
target_link_libraries(weft_tests PRIVATE weft::io weft_scenes weft_compare)
# Most of these write the files that the tests read.
weft_link_found(weft_tests doctest json tbb zlib libjpeg libtiff openexr lcms2 libheif draco meshopt)
if(TARGET weft::with_libheif)
  find_library(weft_libheif_LIBRARY heif REQUIRED)
  target_link_libraries(weft_tests PRIVATE ${weft_libheif_LIBRARY})
endif()
add_dependencies(weft_tests weft_cli)
if(TARGET weft_viewer)
  target_link_libraries(weft_tests PRIVATE weft_viewer weft::with_sdl2)
  target_compile_definitions(weft_tests PRIVATE WEFT_HAS_VIEWER)
endif()

foreach(suite IN LISTS suites)
  get_filename_component(name ${suite} NAME_WE)
  add_test(NAME ${name} COMMAND weft_tests "--source-file=*/${name}.cpp" ${leave_out})
  # See support/main.cpp.
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77)
endforeach()

# The longest start first, so that none runs on alone at the end.
set_tests_properties(warp_test shadow_test material_test PROPERTIES COST 10)

if(WEFT_SANITIZE)
  return()
endif()
# Programs that users of each release could have written: they see only the public headers.
foreach(program api api-2)
  file(GLOB sources CONFIGURE_DEPENDS released/${program}/*.cpp released/api/main.cpp)
  string(MAKE_C_IDENTIFIER released_${program} name)
  add_executable(weft_${name} ${sources})
  weft_set_options(weft_${name})
  target_compile_options(weft_${name} PRIVATE -O0)
  target_compile_definitions(weft_${name} PRIVATE WEFT_RELEASED_DIR="${CMAKE_CURRENT_SOURCE_DIR}/released")
  target_link_libraries(weft_${name} PRIVATE weft::weft weft::io)
  add_test(NAME ${name} COMMAND weft_${name})
endforeach()
