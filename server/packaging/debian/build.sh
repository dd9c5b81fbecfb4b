#!/bin/sh
# Makes a package in OUTPUT of what make install has put in WORK/debian/cmaesd.
#   build.sh WORK OUTPUT
set -eu
umask 022

here=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$2"
output=$(cd "$2" && pwd)
cd "$1"
root=debian/cmaesd

strip $root/usr/bin/*
gzip -9n $root/usr/share/man/man*/*
install -D -m 644 "$here/../cmaesd.default" $root/etc/default/cmaesd
install -D -t $root/DEBIAN "$here/postinst" "$here/prerm" "$here/postrm"
echo /etc/default/cmaesd >$root/DEBIAN/conffiles
(cd $root && find usr -type f -exec md5sum {} + | sort -k 2 >DEBIAN/md5sums)

# dpkg-shlibdeps runs only in what looks like a source package.
echo 'Source: cmaesd' >debian/control
libraries=$(dpkg-shlibdeps --warnings=0 -O $root/usr/bin/*)
version=$($root/usr/bin/cmaesd --version)

cat >$root/DEBIAN/control <<END
Package: cmaesd
Version: ${version#cmaesd }
Architecture: $(dpkg --print-architecture)
Maintainer: cmaesd
Installed-Size: $(du -sk $root | cut -f 1)
Depends: ${libraries#shlibs:Depends=}, init-system-helpers, systemd | systemd-sysusers
Section: science
Priority: optional
Description: black-box optimisation service
 Clients ask which settings to try and tell the results, as JSON over HTTP;
 it finds the best settings with CMA-ES. This package has the daemon, its
 web page, and the command-line client cmaes.
END
dpkg-deb --root-owner-group --build $root "$output"
