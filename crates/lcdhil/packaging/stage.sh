#!/bin/sh
# Copies the program and what goes with it: stage.sh BINARY DESTDIR PREFIX
set -eu
binary=$1 prefix=$3 to=$2$3
here=$(dirname "$0")

existing=$to
while [ ! -e "$existing" ]; do existing=$(dirname "$existing"); done
as_root=
if [ ! -w "$existing" ]; then
    echo "Installing into $to with sudo." >&2
    as_root=sudo
fi

put() { $as_root install -D -m "${2:-644}" /dev/stdin "$to/$1"; }

put bin/lcdhil 755 <"$binary"
put lib/udev/rules.d/60-lcdhil.rules <"$here/60-lcdhil.rules"
sed "s|@PREFIX@|$prefix|" "$here/lcdhil-soak@.service" | put lib/systemd/user/lcdhil-soak@.service
"$binary" generate man | gzip -9n | put share/man/man1/lcdhil.1.gz
"$binary" generate bash | put share/bash-completion/completions/lcdhil
"$binary" generate fish | put share/fish/vendor_completions.d/lcdhil.fish
if [ "$prefix" = /usr ]; then zsh=vendor-completions; else zsh=site-functions; fi
"$binary" generate zsh | put "share/zsh/$zsh/_lcdhil"
"$binary" generate schema | put share/lcdhil/record.schema.json
