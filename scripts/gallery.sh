#!/usr/bin/env bash
# Remakes docs/gallery.md and docs/pictures.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/.."
source scripts/packages.sh

install_missing "${build_packages[@]}"
build build weft-gallery -DWEFT_BUILD_GALLERY=ON
build/weft-gallery docs
