#!/bin/sh
# Installs the committed source in each supported way, and uses it from an empty folder:
# try-install.sh TARGET-FOLDER
set -eu
project=$(cd "$(dirname "$0")/../../.." && pwd)
target=$(realpath "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_TARGET_DIR="$target/try-install"

try() {
    cd "$(mktemp -d -p "$work")"
    cp "$project/fixtures/captures/hello-4bit.sr" .
    "$2" run --bench virtual --module WH1602B >/dev/null 2>&1
    "$2" check hello-4bit.sr --module WH1602B >/dev/null
    echo "Works: $1"
}

dpkg-deb --extract "$target"/deb/lcdhil_*.deb "$work/deb"
try "the Debian package" "$work/deb/usr/bin/lcdhil"

for features in "" hardware; do
    cargo install --quiet --locked --git "file://$project" lcdhil --features "$features" --root "$work/git$features"
    try "cargo install --git ${features:+--features $features}" "$work/git$features/bin/lcdhil"
done

cd "$project"
cargo package --quiet --locked --workspace --exclude lcdhil-standin --exclude lcdhil-perf --no-verify
mkdir "$work/crates" "$work/crates/.cargo"
cd "$work/crates"
for crate in "$CARGO_TARGET_DIR"/package/*.crate; do tar xzf "$crate"; done
# The packaged crates stand in for their published selves.
echo "[patch.crates-io]" >.cargo/config.toml
for folder in lcdhil-[a-z]*; do echo "${folder%-*}.path = '$folder'" >>.cargo/config.toml; done
cargo install --quiet --path lcdhil-[0-9]* --features hardware --root "$work/packaged"
try "the packaged crates" "$work/packaged/bin/lcdhil"
