#!/usr/bin/env bash
# Cross-builds the core for AArch64, and runs the tests that need nothing else under qemu-user.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/.."
source scripts/packages.sh

install_missing cmake ninja-build libglm-dev libhwy-dev doctest-dev g++-aarch64-linux-gnu qemu-user
# The core needs only headers, which are the same for every processor.
headers=$PWD/build-aarch64/headers
mkdir -p "$headers"
cp -r /usr/include/{glm,hwy,doctest} "$headers"
build build-aarch64 weft_core -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
  -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ -DWEFT_BUILD_IO=OFF -DWEFT_BUILD_CLI=OFF -DWEFT_WITHOUT=all \
  -DCMAKE_INCLUDE_PATH="$headers" -DCMAKE_DISABLE_FIND_PACKAGE_glm=ON

mapfile -t suites < <(grep -L -E 'support/(files|gltf)|compare/' tests/{core,mapping,texture,raster,pipeline,warp,morph}/*_test.cpp)
printf '#include "%s"\n' "${suites[@]}" tests/support/{helpers,divisions}.cpp tests/reference/*.cpp demos/scenes/*.cpp \
  >build-aarch64/suites.cpp
aarch64-linux-gnu-g++ -std=c++20 -O1 -w -I. -Iinclude -Isrc -Itests -Idemos -I"$headers" -Ibuild-aarch64/generated \
  build-aarch64/suites.cpp tests/support/main.cpp build-aarch64/src/libweft.a -o build-aarch64/weft-tests
qemu-aarch64 -L /usr/aarch64-linux-gnu build-aarch64/weft-tests "$@"
