#!/usr/bin/env bash
# Runs the tests under sanitizers.
#
#   test-sanitized.sh [address] [widths] [thread]      by default, all three
#
# address  ASan and UBSan, on the widest vectors that the processor has. Tests of a kernel against
#          its scalar twin run on every width.
# widths   the same again with AVX2 and then SSE4 as the widest, commands included
# thread   TSan, on the tests of threads, the tile cache and the streamed writers
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/.."
source scripts/packages.sh

install_missing "${build_packages[@]}" "${test_packages[@]}"
common=(-DWEFT_BUILD_TESTS=ON -DWEFT_BUILD_VIEWER=OFF -DWEFT_DATA_DIR=none -DCMAKE_BUILD_TYPE=None)
# With SSE4 as the least, the portable kernels are left out: they are the slowest to build and run.
flags=-Og
[[ $(uname -m) != x86_64 ]] || flags+=" -march=westmere -maes"
reporting=(--output-on-failure --parallel "$(cores)")

(($# > 0)) || set -- address widths thread
for check in "$@"; do
  case $check in
    address | widths)
      build build-sanitized all "${common[@]}" -DWEFT_SANITIZE=address,undefined -DCMAKE_CXX_FLAGS="$flags"
      if [[ $check == address ]]; then widths=(avx512); else widths=(avx2 sse4); fi
      for isa in "${widths[@]}"; do WEFT_WIDEST_ISA=$isa ctest --test-dir build-sanitized "${reporting[@]}"; done
      ;;
    thread)
      # TSan cannot see oneTBB's hand-overs, and would take them for races, so the threads are plain.
      build build-threads all "${common[@]}" -DWEFT_SANITIZE=thread -DWEFT_WITHOUT=tbb \
        -DCMAKE_CXX_FLAGS="$flags -DHWY_COMPILE_ONLY_STATIC"
      # GDAL takes two of its own locks in either order, on one thread, as it starts.
      echo deadlock:libgdal.so >build-threads/suppressions
      export TSAN_OPTIONS="halt_on_error=1 suppressions='$PWD/build-threads/suppressions'"
      # TSan's shadow memory can clash with randomised addresses.
      setarch -R ctest --test-dir build-threads "${reporting[@]}" \
        -R '^(threads|shader|shadow_threads|shots|on_demand|streaming|ortho|survey|obj)_test$'
      ;;
    *) echo "There is no check '$check'." >&2 && exit 2 ;;
  esac
done
