#!/usr/bin/env bash
# Runs clang-tidy on all that a configured build folder compiles, the examples and the fuzzer.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/.."
folder=$1

# A kernel's source is the same for every instruction set, so one is enough.
tidy=(clang-tidy --quiet --config-file=.clang-tidy --extra-arg=-DHWY_COMPILE_ONLY_EMU128 --extra-arg=-fno-caret-diagnostics)
sed -nE 's/^ *"file": "(.*)",?$/\1/p' "$folder/compile_commands.json" | grep -v model/tinygltf.cpp |
  xargs -d '\n' -n 1 -P "$(nproc)" "${tidy[@]}" -p "$folder"
printf '%s\n' demos/examples/*.cpp tests/fuzz/*.cpp |
  xargs -I {} -P "$(nproc)" "${tidy[@]}" {} -- -std=c++20 -Iinclude -isystem /usr/include/SDL2
