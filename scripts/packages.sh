# shellcheck shell=bash
# shellcheck disable=SC2034
# The Debian packages that each use of Weft needs, and a way to install the missing ones.

build_packages=(g++ cmake ninja-build pkg-config libglm-dev libhwy-dev libtbb-dev libpng-dev
  libdeflate-dev libjpeg-dev libwebp-dev libtiff-dev libgif-dev libheif-dev libopenexr-dev
  liblcms2-dev libstb-dev libtinygltf-dev libdraco-dev libmeshoptimizer-dev libassimp-dev
  libpugixml-dev libzip-dev libyaml-cpp-dev
  nlohmann-json3-dev libcli11-dev libfmt-dev libsdl2-dev libimgui-dev fonts-dejavu-core)
ortho_packages=(libgdal-dev)
python_packages=(python3-dev pybind11-dev python3-numpy)
test_packages=("${ortho_packages[@]}" "${python_packages[@]}" python3-pytest python3-distributed
  doctest-dev xvfb xauth xdotool ffmpeg gdal-bin)
bench_packages=(libosmesa6-dev libopencv-imgproc-dev libmagickwand-dev)

install_missing() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not a Debian system, so nothing is installed. Weft needs the likes of: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  echo "Installing with apt-get: ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  # Another apt may be at work. Only `install` can wait for its lock by itself.
  local said deadline=$((SECONDS + 900))
  until said=$("${as_root[@]}" env LC_ALL=C apt-get update -qq 2>&1); do
    echo "$said" >&2
    [[ $said == *"Could not get lock"* ]] && ((SECONDS < deadline)) || return 1
    echo "Waiting for the other apt to finish." >&2
    sleep 10
  done
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=900 \
    install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# build FOLDER TARGET [CMAKE OPTION...], from the top of the checkout.
build() {
  local folder=$1 target=$2 generator=()
  shift 2
  if [[ ! -e $folder/CMakeCache.txt ]] && command -v ninja >/dev/null; then generator=(-G Ninja); fi
  cmake -S . -B "$folder" "${generator[@]}" --log-level=WARNING "$@" >&2
  cmake --build "$folder" --target "$target" --parallel "$(nproc)" >&2
}
