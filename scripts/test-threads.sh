#!/usr/bin/env bash
# Runs several renderers at once on one scene, under ThreadSanitizer. Each has one thread, since
# Debian's oneTBB is not instrumented and its own hand-overs would look like races.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/.."
source scripts/packages.sh

install_missing "${build_packages[@]}" doctest-dev
build build-threads weft_core -DCMAKE_BUILD_TYPE=None -DWEFT_SANITIZE=thread -DWEFT_BUILD_IO=OFF \
  -DWEFT_BUILD_CLI=OFF -DCMAKE_CXX_FLAGS=-DHWY_COMPILE_ONLY_EMU128
printf '#include "%s"\n' tests/shader_test.cpp tests/support/{main,helpers}.cpp demos/scenes/*.cpp >build-threads/suite.cpp
g++ -std=c++20 -w -fsanitize=thread -I. -Iinclude -Isrc -Itests -Idemos build-threads/suite.cpp \
  build-threads/src/libweft.a -lhwy -ltbb -o build-threads/weft-tests
# One core keeps oneTBB's threads out of the scene's making too.
taskset -c 0 setarch -R build-threads/weft-tests --test-case='renderers on several threads*'
