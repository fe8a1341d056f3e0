#!/usr/bin/env bash
# Checks that each folder includes only those before it in these lists, and that the public headers,
# the built-in scenes and the examples include nothing internal.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/.."

library=(src/{os,simd,core,stream,mapping} src/texture/{storage,filter,paging,lookup} src/raster
  src/pipeline/{scene,camera,geometry,light,shading,tile,frame} src/{warp,morph,survey,io,compare})
layers=("${library[@]}" demos/scenes demos/viewer cli/common)
status=0
forbid() {
  local folder=$1 names
  shift
  names=$(IFS='|' && echo "${*#*/}")
  if grep -rnE "^#include [<\"]($names)/" "$folder"; then
    echo "^ $folder may not include these" >&2
    status=1
  fi
}
for ((i = 0; i + 1 < ${#layers[@]}; ++i)); do forbid "${layers[i]}" "${layers[@]:i+1}"; done
forbid include "${layers[@]}" hwy tbb oneapi nlohmann
forbid demos/scenes "${library[@]}"
forbid demos/examples "${layers[@]}"

for entry in src/*/ src/{texture,pipeline}/*; do
  if [[ $entry != src/pipeline/ && $entry != src/texture/ && " ${library[*]} " != *" ${entry%/} "* ]]; then
    echo "$entry is in no layer" >&2
    status=1
  fi
done
exit $status
