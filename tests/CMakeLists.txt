find_package(TBB REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(JPEG REQUIRED)
find_package(draco REQUIRED)
find_package(meshoptimizer REQUIRED)
find_package(ZLIB REQUIRED)
find_package(PkgConfig REQUIRED)
# These write the files that the tests read.
pkg_check_modules(weft_test_modules REQUIRED IMPORTED_TARGET libtiff-4 OpenEXR lcms2 libheif)
find_path(DOCTEST_INCLUDE_DIR doctest/doctest.h REQUIRED)

set(WEFT_DATA_DIR "${PROJECT_SOURCE_DIR}/../shared/data" CACHE PATH
  "Public models and images; the tests that need them skip without it")

file(GLOB suites CONFIGURE_DEPENDS *_test.cpp)
if(WEFT_SANITIZE)
  # These take minutes under a sanitizer, in code that the others reach too.
  list(FILTER suites EXCLUDE REGEX "/(compare|division|filter_quality|released_files)_test")
  set(leave_out --test-suite-exclude=long)
endif()
file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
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
target_include_directories(weft_tests PRIVATE . ${DOCTEST_INCLUDE_DIR})
target_compile_definitions(weft_tests PRIVATE
  DOCTEST_CONFIG_SUPER_FAST_ASSERTS
  WEFT_DATA_DIR="${WEFT_DATA_DIR}"
  WEFT_RELEASED_DIR="${CMAKE_CURRENT_SOURCE_DIR}/released/files"
  WEFT_SEEDS_DIR="${CMAKE_CURRENT_SOURCE_DIR}/fuzz/seeds"
  WEFT_COMMAND="$<TARGET_FILE:weft_cli>")
target_link_libraries(weft_tests PRIVATE weft::io weft_scenes weft_compare TBB::tbb nlohmann_json::nlohmann_json
  JPEG::JPEG draco::draco meshoptimizer::meshoptimizer ZLIB::ZLIB PkgConfig::weft_test_modules)
add_dependencies(weft_tests weft_cli)
if(TARGET weft_viewer)
  find_package(SDL2 REQUIRED)
  target_link_libraries(weft_tests PRIVATE weft_viewer SDL2::SDL2)
  target_compile_definitions(weft_tests PRIVATE WEFT_HAS_VIEWER)
endif()

foreach(suite IN LISTS suites)
  get_filename_component(name ${suite} NAME_WE)
  add_test(NAME ${name} COMMAND weft_tests "--source-file=*/${name}.cpp" ${leave_out})
  set_tests_properties(${name} PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED: ")
endforeach()

# The longest start first, so that none runs on alone at the end.
set_tests_properties(warp_test shadow_test material_test PROPERTIES COST 10)

if(WEFT_SANITIZE)
  return()
endif()
# A program that a user of the first release could have written: it sees only the public headers.
file(GLOB released_api CONFIGURE_DEPENDS released/api/*.cpp)
add_executable(weft_released_api ${released_api})
weft_set_options(weft_released_api)
target_compile_options(weft_released_api PRIVATE -O0)
target_link_libraries(weft_released_api PRIVATE weft::weft weft::io)
add_test(NAME released_api COMMAND weft_released_api)
