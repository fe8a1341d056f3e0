#!/usr/bin/env bash
# Remakes docs/gallery.md, and every picture in the manual.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/.."
source scripts/packages.sh

install_missing "${build_packages[@]}" "${test_packages[@]}" chromium
build build all -DWEFT_BUILD_GALLERY=ON -DWEFT_BUILD_PYTHON=ON -DPython_EXECUTABLE=/usr/bin/python3
build/weft-gallery docs
scripts/manual.py build --pictures
