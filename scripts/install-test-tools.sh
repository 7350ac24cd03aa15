#!/bin/sh
# Installs the programs that the tests hold polebench against: stand-alone ngspice, and a browser for the pages.
set -eu

missing=
command -v ngspice >/dev/null || missing="ngspice"
command -v chromium >/dev/null && command -v chromedriver >/dev/null || missing="$missing chromium chromium-driver"
[ -n "$missing" ] || exit 0

if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
    echo "The tests need these programs; on Debian: sudo apt-get install $missing" >&2
    exit 1
fi
echo "Installing $missing"
apt-get update -qq || true # one stale source must not stop us
# shellcheck disable=SC2086
DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
