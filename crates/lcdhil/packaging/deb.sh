#!/bin/sh
# Builds the Debian package: deb.sh BINARY OUT-FOLDER
set -eu
umask 022
here=$(dirname "$0")
project=$here/../../..
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
root=$work/root

"$here/stage.sh" "$1" "$root" /usr
strip "$root/usr/bin/lcdhil"
mkdir -p "$root/DEBIAN" "$root/usr/share/doc/lcdhil" "$work/debian" "$2"
cp -r "$project/README.md" "$project/docs" "$root/usr/share/doc/lcdhil"
echo "lcdhil is under the GNU GPL, version 3 or later: /usr/share/common-licenses/GPL-3" >"$root/usr/share/doc/lcdhil/copyright"

# dpkg-shlibdeps insists on a source package.
echo "Source: lcdhil" >"$work/debian/control"
libraries=$(cd "$work" && dpkg-shlibdeps -O root/usr/bin/lcdhil 2>/dev/null)

cat >"$root/DEBIAN/control" <<CONTROL
Package: lcdhil
Version: $("$1" --version | cut -d ' ' -f 2)
Architecture: $(dpkg --print-architecture)
Maintainer: ${DEB_MAINTAINER:-The lcdhil developers}
Installed-Size: $(du -sk "$root/usr" | cut -f 1)
Depends: ${libraries#shlibs:Depends=}
Recommends: sigrok-firmware-fx2lafw
Section: electronics
Priority: optional
Description: test bench for HD44780 and ST7066U character LCD modules
 Drives a module through an FTDI bridge, captures its bus with a logic
 analyser, and judges both against the datasheet.
CONTROL
rm -f "$2"/lcdhil_*.deb
dpkg-deb --root-owner-group --build "$root" "$2"
