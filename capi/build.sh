#!/bin/sh
# Usage: sh capi/build.sh OUTPUT [go build flags]
# Builds the shared library, into a folder if OUTPUT ends in a slash. Make, the Python wheel and
# the R package all come here. It needs go.mod, go.sum, capi/, core/ and include/, and honours
# GO, CC, GOOS and GOARCH. With NOTICES set, it writes the licences of what it linked there.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
output=$1
shift
go=$(sh "$root/capi/find-go.sh")
unset GOROOT
export CGO_ENABLED=1 GOWORK=off

# Go writes a header of its own beside the library, so build out of the way.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
scratch=$(cygpath -m "$scratch" 2>/dev/null || echo "$scratch")
cp "$root/capi/platform/exports.map" "$scratch"
system=$("$go" env GOOS)
. "$root/capi/platform/link.sh"
case $output in */) output=$output$name ;; esac

# A build machine may have no home to write to.
for variable in GOCACHE GOMODCACHE; do
    folder=$("$go" env $variable)
    if [ "${folder:-off}" = off ] || ! mkdir -p "$folder" 2>/dev/null || [ ! -w "$folder" ]; then
        export "$variable=$scratch/$variable" GOFLAGS="${GOFLAGS:-} -modcacherw"
    fi
done

# Go's cache does not watch headers outside the package, so a checksum stands in.
headers=$(cat "$root/include/reshapeot.h" "$root/capi/platform/platform.h" | cksum | cut -d ' ' -f 1)
(
    cd "$root"
    CGO_CPPFLAGS="${CGO_CPPFLAGS:-} $flags -DRESHAPEOT_HEADER_CHECKSUM=$headers" \
        "$go" build -buildmode=c-shared -buildvcs=false -trimpath \
        -ldflags "-s -w -buildid= -extldflags '$link'" -o "$scratch/$name" "$@" ./capi
)
mkdir -p "$(dirname "$output")"
if [ -n "${NOTICES:-}" ]; then
    (cd "$root" && sh capi/notices.sh "$go") >"$NOTICES"
fi
if [ -f "$scratch/$name.a" ]; then
    cp "$scratch/$name.a" "$output.a"
fi
# A new file, so that processes which have the old one mapped are unharmed.
install -m 755 "$scratch/$name" "$output.$$"
mv -f "$output.$$" "$output"
