#!/usr/bin/env bash
# Runs clang-tidy on every source of a configured build folder, or on the files named after it.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/.."
folder=$1
shift
if (($# == 0)); then
  mapfile -t sources < <(find src cli demos tests bench -name '*.cpp' | sort)
  set -- "${sources[@]}"
fi

# Clang cannot read GCC's precompiled headers. A kernel's source is the same for every instruction
# set, so one is enough.
mkdir -p "$folder/tidy"
sed -E 's/-Winvalid-pch -include [^ ]+//' "$folder/compile_commands.json" >"$folder/tidy/compile_commands.json"
printf '%s\n' "$@" | xargs -n 1 -P "$(nproc)" \
  clang-tidy -p "$folder/tidy" --quiet --extra-arg=-DHWY_COMPILE_ONLY_EMU128 --extra-arg=-fno-caret-diagnostics
