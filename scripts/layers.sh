#!/usr/bin/env bash
# Checks that each folder includes only those before it in this list, and that the public headers,
# the built-in scenes and the examples include nothing internal.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/.."

layers=(src/core src/mapping src/texture src/raster src/pipeline src/warp src/morph src/io src/compare
  demos/scenes demos/viewer cli/common)
status=0
forbid() {
  local folder=$1 names
  shift
  names=$(IFS='|' && echo "${*##*/}")
  if grep -rnE "^#include [<\"]($names)/" "$folder"; then
    echo "^ $folder may not include these" >&2
    status=1
  fi
}
for ((i = 0; i + 1 < ${#layers[@]}; ++i)); do forbid "${layers[i]}" "${layers[@]:i+1}"; done
forbid include "${layers[@]}" hwy tbb oneapi nlohmann
forbid demos/scenes "${layers[@]:0:9}"
forbid demos/examples "${layers[@]}"
exit $status
