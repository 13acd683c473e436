#!/bin/sh
# Installs those of the named Debian or Ubuntu packages that are missing.
set -eu

if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu, so install the equivalents of these yourself: $*" >&2
    exit 0
fi

missing=
for package in "$@"; do
    if [ "$package" = chromedriver ]; then
        # Each distribution has its own package for it, and hosted runners bring one.
        command -v chromedriver >/dev/null && continue
        if grep -qi '^ID.*ubuntu' /etc/os-release; then package=chromium-chromedriver; else package=chromium-driver; fi
    fi
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

as_root=
[ "$(id -u)" = 0 ] || as_root=sudo
echo "Installing${as_root:+ with sudo}:$missing" >&2
$as_root apt-get update -qq
# shellcheck disable=SC2086 # one word for each package
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends $missing >/dev/null
