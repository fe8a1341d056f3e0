# shellcheck shell=bash
# shellcheck disable=SC2034
# What the scripts share: installing packages, making conda environments, and building.

packages_table=$(dirname "${BASH_SOURCE[0]}")/../cmake/packages.txt
package_managers=("apt install" "dnf install" "pacman -S" "brew install" "conda install -c conda-forge")

# packages_for COLUMN PATTERN: one manager's names for the rows of the table that match.
packages_for() {
  awk -F ' *[|] *' -v column="$(($1 + 3))" -v pattern="$2" \
    '/^[a-z]/ && ($1 "|" $2) ~ pattern && $column != "-" { printf "%s ", $column }' "$packages_table"
}

# Debian's packages, for each use of Weft.
read -ra ortho_packages <<<"$(packages_for 0 '[|]coordinate systems$')"
read -ra test_packages <<<"$(packages_for 0 '[|](coordinate systems|the Python package|the tests)$')"
build_packages=(fonts-dejavu-core)
for package in $(packages_for 0 .); do
  [[ " ${test_packages[*]} " == *" $package "* ]] || build_packages+=("$package")
done
test_packages+=(python3-numpy python3-pytest python3-distributed xvfb xauth xdotool ffmpeg gdal-bin)
bench_packages=(libegl-dev libopengl-dev libgl-dev libgl1-mesa-dri libopencv-imgproc-dev libmagickwand-dev)

# Whether an environment such as environment.yml's is active. It is then used as it is.
in_conda() { [[ -n ${CONDA_PREFIX-} && -d $CONDA_PREFIX/include/hwy ]]; }

known_to_apt() {
  local package
  for package in "$@"; do
    if apt-get install --simulate -qq "$package" &>/dev/null; then printf '%s ' "$package"; fi
  done
}

# Installs those of these packages that are missing and that apt has. On other systems it does
# nothing, and CMake says what is missing.
install_missing() {
  if in_conda || ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then return; fi
  local package missing=() as_root=(env LC_ALL=C DEBIAN_FRONTEND=noninteractive)
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  # Other releases of Debian and Ubuntu lack a few, which are no reason to update at every run.
  if compgen -G '/var/lib/apt/lists/*_Packages*' >/dev/null && [[ -z $(known_to_apt "${missing[@]}") ]]; then return; fi
  echo "Installing with apt-get: ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo "${as_root[@]}")
  # Another apt may be at work. Only `install` can wait for its lock by itself.
  local said deadline=$((SECONDS + 900))
  until said=$("${as_root[@]}" apt-get update -qq 2>&1); do
    echo "$said" >&2
    [[ $said == *"Could not get lock"* ]] && ((SECONDS < deadline)) || return 1
    echo "Waiting for the other apt to finish." >&2
    sleep 10
  done
  local known
  read -ra known <<<"$(known_to_apt "${missing[@]}")"
  ((${#known[@]} > 0)) || return 0
  "${as_root[@]}" apt-get -o DPkg::Lock::Timeout=900 install -y -qq --no-install-recommends "${known[@]}" >&2
}

# conda_environment NAME ARGUMENT... prints the folder of an environment, which micromamba makes from
# the arguments the first time. Delete the folder to get newer packages.
conda_environment() {
  local key folder argument
  key=$(for argument in "${@:2}"; do if [[ -f $argument ]]; then cat "$argument"; else echo "$argument"; fi; done | cksum)
  folder=${XDG_CACHE_HOME:-$HOME/.cache}/weft/$1-${key%% *}
  if [[ ! -e $folder/complete ]]; then
    echo "Making a conda environment in $folder" >&2
    rm -rf "$folder"
    micromamba create -y -q -p "$folder" -c conda-forge "${@:2}" >&2 || return
    touch "$folder/complete"
  fi
  echo "$folder"
}

cores() { nproc 2>/dev/null || getconf _NPROCESSORS_ONLN; }

# configure FOLDER [CMAKE OPTION...], from the top of the checkout.
configure() {
  local folder=$1 column compiler=${CXX:-c++}
  shift
  if ! command -v cmake >/dev/null || ! command -v "${compiler%% *}" >/dev/null ||
    ! { command -v ninja || command -v make; } >/dev/null; then
    echo "Weft needs a C++20 compiler, CMake, and Ninja or Make. To get them, use your system's command:" >&2
    for column in "${!package_managers[@]}"; do
      echo "  ${package_managers[column]} $(packages_for "$column" '^(compiler|cmake|ninja)[|]')" >&2
    done
    return 1
  fi
  if [[ ! -e $folder/CMakeCache.txt ]] && command -v ninja >/dev/null; then set -- -G Ninja "$@"; fi
  if in_conda; then set -- -DCMAKE_PREFIX_PATH="$CONDA_PREFIX" "$@"; fi
  cmake -S . -B "$folder" --log-level=NOTICE "$@" >&2
}

# build FOLDER TARGET [CMAKE OPTION...], likewise.
build() {
  configure "$1" "${@:3}" && cmake --build "$1" --target "$2" --parallel "$(cores)" >&2
}
