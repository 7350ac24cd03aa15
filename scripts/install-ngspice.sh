#!/bin/sh
# Makes ngspice's shared library available to the virtual environment named by $1.
set -eu
venv=$1

found() { "$venv/bin/python" -P "$(dirname "$0")/../sim/engines/ngspice_library.py" "$@"; }

as_root() {
    apt-get update -qq || true # one stale source must not stop us
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends libngspice0
}

# Without root: fetch the packages with lists of our own, and unpack the libraries into the environment.
into_venv() {
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
    mkdir -p "$work/lists/partial" "$work/cache/archives/partial"
    set -- -qq -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work/cache" -o Debug::NoLocking=1
    apt-get "$@" update 2>/dev/null || true
    (cd "$work" && apt-get "$@" download libngspice0 libgomp1) || return 1
    for package in "$work"/*.deb; do dpkg-deb -x "$package" "$work/root"; done
    cp -L "$work"/root/usr/lib/*/libngspice.so.0 "$work"/root/usr/lib/*/libgomp.so.1 "$venv/lib/"
}

if ! found >/dev/null 2>&1 && [ -z "${NGSPICE_LIBRARY_PATH:-}" ]; then
    echo "Installing ngspice's shared library"
    if command -v apt-get >/dev/null; then
        { [ "$(id -u)" = 0 ] && as_root; } || into_venv || true
    elif [ "$(uname)" = Darwin ] && command -v brew >/dev/null; then
        brew install libngspice || true
    fi
fi
found >/dev/null # or else it says what to install, and fails
