#!/usr/bin/env bash
# Turns a square TIFF by 7 degrees, with Weft and with gdalwarp, both uncompressed. It needs a build,
# and at the default side of 40000, 10 GB in TMPDIR.
set -euo pipefail
top=$(dirname "$(readlink -f "$0")")/..
source "$top/scripts/packages.sh"
side=${1:-40000}

install_missing time gdal-bin
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
weft=$top/build/weft
"$weft" render builtin:showcase -o picture.jpg
"$weft" warp picture.jpg --matrix 1,0,0,0,1,0 --wrap mirror --filter point --size "${side}x$side" \
  --compress none -o large.tif

# gdalwarp undoes a turn that is in the georeference.
gdal_translate -q -of VRT -a_ullr 0 1 1 0 large.tif large.vrt
turn=$(awk -v h=$((side / 2)) 'BEGIN {
  c = cos(7 * atan2(0, -1) / 180); s = sin(7 * atan2(0, -1) / 180)
  printf "%.9f,%.15f,%.15f,%.9f,%.15f,%.15f", -h * (c + s), c, s, h * (c - s), s, -c }')
sed -i "s|<GeoTransform>.*</GeoTransform>|<GeoTransform>$turn</GeoTransform>|" large.vrt

measure() {
  rm -f turned.tif
  sync
  /usr/bin/time -f "$1: %e s, %M kB" "${@:2}"
}
measure weft "$weft" warp large.tif --rotate 7 --memory 300 -o turned.tif
measure gdalwarp gdalwarp -q -r cubic -multi -wo NUM_THREADS=ALL_CPUS -co TILED=YES -tr 1 1 \
  -te $((-side / 2)) $((-side / 2)) $((side / 2)) $((side / 2)) large.vrt turned.tif
