# shellcheck shell=bash
# How the scripts get their tools. Large ones are kept outside the checkout, so that a second clone finds them.

cache=${SEMRUN_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/semrun}

# Installs Debian packages.
apt_install() {
  local as_root=()
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$@" >/dev/null
}

# Puts packages of conda-forge on the PATH. Usage: use_conda FOLDER PACKAGE...
use_conda() {
  local prefix=$cache/$1
  shift
  if [ "$(cat "$prefix/installed" 2>/dev/null)" != "$*" ]; then
    if ! command -v micromamba >/dev/null; then
      echo "This needs $*. Install that, or install micromamba, with which this script will." >&2
      return 1
    fi
    micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "$@"
    echo "$*" >"$prefix/installed"
  fi
  PATH=$prefix/bin:$PATH
}

# Makes cargo able to build for a target. Sets `target_folder` to the folder to build in.
use_rust_target() {
  : "${target_folder:=${CARGO_TARGET_DIR:-$PWD/target}}"
  if [ -d "$(rustc --print target-libdir --target "$1")" ] || rustup target add "$1"; then
    return
  fi
  echo "rustup cannot add $1, so Rust comes from conda-forge." >&2
  use_conda rust rust=1.96 rust-std-{wasm32-unknown-unknown,aarch64-apple-darwin,x86_64-pc-windows-msvc}
  # The two compilers would replace each other's work.
  target_folder=$target_folder/conda
}

# Installs the npm packages of a folder, and Node 20 if there is none so new.
use_npm_packages() {
  if ! node -e 'process.exit(parseInt(process.versions.node) < 20 ? 1 : 0)' 2>/dev/null; then
    use_conda node nodejs=20
  fi
  if [ ! "$1/node_modules" -nt "$1/package-lock.json" ]; then
    (cd "$1" && npm ci --no-audit --no-fund --ignore-scripts)
  fi
}

# Makes a virtual environment for Python.
make_venv() {
  python3 -c 'import ensurepip' 2>/dev/null || apt_install python3-venv
  python3 -m venv "$@"
}

# Sets CHROMIUM to a browser that the tests can drive.
use_chromium() {
  if ! CHROMIUM=${CHROMIUM:-$(command -v chromium || command -v google-chrome)}; then
    apt_install chromium fonts-dejavu-core
    CHROMIUM=$(command -v chromium)
  fi
  export CHROMIUM
}

# Sets FIREFOX, and the WebDriver servers GECKODRIVER and WEBKIT_DRIVER. Installs xvfb-run too.
use_other_browsers() {
  hash WebKitWebDriver xvfb-run xauth 2>/dev/null || apt_install webkit2gtk-driver xvfb xauth
  command -v firefox-esr firefox >/dev/null || apt_install firefox-esr
  command -v geckodriver >/dev/null || use_conda geckodriver geckodriver
  FIREFOX=$(command -v firefox-esr || command -v firefox)
  GECKODRIVER=$(command -v geckodriver)
  WEBKIT_DRIVER=$(command -v WebKitWebDriver)
  export FIREFOX GECKODRIVER WEBKIT_DRIVER
}
