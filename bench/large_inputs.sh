#!/usr/bin/env bash
# The time and peak memory of whole commands on large inputs. It needs a build, and 1 GB in TMPDIR.
set -euo pipefail
top=$(dirname "$(readlink -f "$0")")/..
source "$top/scripts/packages.sh"

install_missing time
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
measure() { /usr/bin/time -f "$1: %e s, %M kB" "$top/build/weft" "${@:2}"; }

for millions in 1 10; do
  awk -v triangles="${millions}e6" 'BEGIN {
    n = int(sqrt(triangles / 2)) + 1
    for (i = 0; i < n * n; ++i) printf "v %d %.2f %d\n", i % n, n / 30 * sin(i % n * 20 / n) * cos(i * 20 / n / n), i / n
    for (i = 1; i <= n * n - n; ++i) if (i % n) printf "f %d %d %d\nf %d %d %d\n", i, i + n, i + 1, i + 1, i + n, i + n + 1
  }' >hills.obj
  measure "OBJ of $millions million triangles to a PNG" render hills.obj -o hills.png
done
for size in 4000x2500 12500x8000; do
  "$top/build/weft" warp hills.png --size $size --filter bilinear -o large.jpg
  measure "JPEG of $size, turned to another" warp large.jpg --rotate 10 -o turned.jpg
done
