# Shared by the scripts here: where the project is, and how to get what it needs.
# shellcheck shell=bash
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

build_packages=(g++ make cmake libboost-dev libcli11-dev libeigen3-dev libfmt-dev libhwy-dev
  libpcap-dev libpcg-cpp-dev libtbb-dev nlohmann-json3-dev tao-pegtl-dev zlib1g-dev)
test_packages=(doctest-dev librapidcheck-dev clang libclang-rt-dev pybind11-dev python3-dev python3-jsonschema
  python3-numpy python3-matplotlib python3-pandas locales strace)

# Installs those of the Debian packages that are missing.
need_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so see to these packages yourself: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || as_root=(sudo)
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" </dev/null >&2
}

# build FOLDER TARGETS [CMAKE OPTION...]. Only errors reach the terminal; the rest goes to FOLDER/build.log.
build() {
  local folder=$root/$1 targets
  read -r -a targets <<<"$2"
  shift 2
  mkdir -p "$folder"
  [[ -e $folder/libslotq_model.a ]] || echo "Building in $folder; the first time takes a few minutes." >&2
  if (($#)) || [[ ! -e $folder/cmake_install.cmake ]]; then
    cmake -S "$root" -B "$folder" -DCMAKE_BUILD_TYPE=Release "$@" >"$folder/build.log"
  fi
  cmake --build "$folder" --target "${targets[@]}" --parallel "$(nproc)" >>"$folder/build.log"
}
