#!/bin/sh
# Usage: sh capi/build.sh OUTPUT [go build flags]
# Builds the shared library. Make, the Python wheel and the R package all come
# here. It needs go.mod, go.sum, capi/, core/ and include/, and honours GO and CC.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
output=$1
shift
go=$(sh "$root/capi/find-go.sh")

# Go writes a header of its own beside the library, so build out of the way.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp "$root/capi/exports.map" "$scratch"
link="-Wl,-soname,libreshapeot.so.0 -Wl,--version-script=$scratch/exports.map -Wl,-z,nodelete"
link="$link -Wl,--wrap=pthread_create" # see startup.c

# Go's cache does not watch headers outside the package, so a checksum stands in.
header=$(cksum <"$root/include/reshapeot.h" | cut -d ' ' -f 1)
(
    cd "$root"
    unset GOROOT
    CGO_ENABLED=1 CGO_CPPFLAGS="${CGO_CPPFLAGS:-} -DRESHAPEOT_HEADER_CHECKSUM=$header" GOWORK=off \
        "$go" build -buildmode=c-shared -buildvcs=false -trimpath \
        -ldflags "-s -w -buildid= -extldflags '$link'" -o "$scratch/libreshapeot.so" "$@" ./capi
)
# A new file, so that processes which have the old one mapped are unharmed.
mkdir -p "$(dirname "$output")"
install -m 755 "$scratch/libreshapeot.so" "$output.$$"
mv -f "$output.$$" "$output"
