#!/usr/bin/env bash
# Cross-builds the core for AArch64, and runs the tests that need nothing else under qemu-user.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/.."
source scripts/packages.sh

install_missing cmake ninja-build libglm-dev libhwy-dev libtbb-dev doctest-dev g++-aarch64-linux-gnu qemu-user
root=$PWD/build-aarch64/root
if [[ ! -d $root/usr ]]; then
  # The two libraries are unpacked here, so that the system needs no second architecture.
  mkdir -p "$root/lists/partial"
  apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Dir::State::Lists="$root/lists"
    -o Dir::State::status=/dev/null -o Dir::Cache="$root")
  "${apt[@]}" update
  (cd "$root" && "${apt[@]}" download libhwy-dev libhwy1 libtbb-dev libtbb12 libtbbmalloc2 libtbbbind-2-5)
  for package in "$root"/*.deb; do dpkg-deb -x "$package" "$root"; done
  cp -r /usr/include/glm /usr/include/doctest "$root/usr/include"
fi

mapfile -t suites < <(grep -L -E 'support/(files|gltf)|compare/' tests/*_test.cpp)
libraries=$root/usr/lib/aarch64-linux-gnu
build build-aarch64 weft_core -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
  -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ -DWEFT_BUILD_IO=OFF -DWEFT_BUILD_CLI=OFF \
  -Dhwy_DIR="$libraries/cmake/hwy" -DTBB_DIR="$libraries/cmake/TBB" -Dglm_DIR="$(dirname "$(dpkg -L libglm-dev | grep -i 'glmConfig.cmake')")"
printf '#include "%s"\n' "${suites[@]}" tests/support/{helpers,reference}.cpp demos/scenes/*.cpp >build-aarch64/suites.cpp
aarch64-linux-gnu-g++ -std=c++20 -O1 -w -I. -Iinclude -Isrc -Itests -Idemos -I"$root/usr/include" \
  build-aarch64/suites.cpp tests/support/main.cpp build-aarch64/src/libweft.a -L"$libraries" -lhwy -ltbb -o build-aarch64/weft-tests
qemu-aarch64 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH="$libraries" build-aarch64/weft-tests
