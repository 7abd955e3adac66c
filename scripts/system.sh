#!/bin/sh
# Install what pip cannot, where it is missing, and say so first.
#
#   system.sh build     a C++ compiler, and Python's headers and venv module; fails without them
#   system.sh prolog    SWI-Prolog; without it, says what will not work and goes on
#   system.sh browser   Chromium and Graphviz, for the tests of pages and exports; likewise
#   system.sh wasm      a current SWI-Prolog from npm, in build/wasm, for the tests of compiled modules; likewise
#   system.sh compilers g++ and clang++, which both check the headers; fails without them
#   system.sh node      npx, which runs the linter of scripts and styles; fails without it
set -eu
python=${PYTHON:-python3}

have() { command -v "$1" >/dev/null 2>&1; }

# install WHAT DEBIAN_PACKAGES HOMEBREW_PACKAGES
install() {
    if have apt-get; then
        sudo=""
        [ "$(id -u)" = 0 ] || sudo=sudo
        echo "$1 is missing. Installing it with: $sudo apt-get install $2" >&2
        # shellcheck disable=SC2086
        $sudo apt-get update -qq &&
            $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $2 >/dev/null
    elif have brew && [ -n "$3" ]; then
        echo "$1 is missing. Installing it with: brew install $3" >&2
        brew install "$3"
    else
        return 1
    fi
}

fail() {
    echo "$1" >&2
    exit 1
}

case $1 in
build)
    if [ "$(uname)" = Darwin ] && ! xcode-select -p >/dev/null 2>&1; then
        echo "A C++ compiler is missing. Installing it with: xcode-select --install" >&2
        xcode-select --install
        fail "Run this again once that has finished."
    fi
    have c++ || install "A C++ compiler" g++ "" || fail "Please install a C++17 compiler."
    "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null ||
        install "Python 3.11 or later" python3 python ||
        fail "Please install Python 3.11 or later, and name it: make PYTHON=python3.13"
    "$python" -c 'import ensurepip, os, sysconfig; os.stat(sysconfig.get_path("include") + "/Python.h")' 2>/dev/null ||
        install "A part of Python" "python3-dev python3-venv" python ||
        fail "Please install Python's headers and its venv module."
    ;;
prolog)
    have swipl || install SWI-Prolog swi-prolog-nox swi-prolog ||
        echo "SWI-Prolog could not be installed, so the prolog-* strategies will not run." \
            "The Python strategies need nothing more. See https://www.swi-prolog.org/download/stable" >&2
    ;;
browser)
    have chromium || have google-chrome || install Chromium chromium "" ||
        echo "Chromium could not be installed, so the tests of pages will be skipped." >&2
    have dot || install Graphviz graphviz graphviz || echo "Graphviz could not be installed." >&2
    ;;
wasm)
    version=8.0.5
    grep -qs "\"version\": \"$version\"" build/wasm/node_modules/swipl-wasm/package.json || {
        { have npm || install Node.js npm node; } &&
            echo "Installing swipl-wasm $version in build/wasm" >&2 &&
            npm install --silent --no-save --ignore-scripts --prefix build/wasm "swipl-wasm@$version"
    } || echo "swipl-wasm could not be installed, so the tests in a current SWI-Prolog will be skipped." >&2
    ;;
compilers)
    have g++ || install GCC g++ "" || fail "Please install g++."
    have clang++ || install Clang clang "" || fail "Please install clang++."
    ;;
node)
    have npx || install Node.js npm node || fail "Please install Node.js."
    ;;
esac
