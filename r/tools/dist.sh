#!/bin/sh
# Usage: sh r/tools/dist.sh OUTPUT, from the root of the checkout
# Builds a source tarball that needs neither the checkout nor a Go module proxy.
set -eu
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
go=$(sh capi/find-go.sh)

mkdir "$stage/core"
tar -c --exclude='*_test.go' --exclude=testdata go.mod go.sum LICENSE capi core include |
    tar -x -C "$stage/core"
(cd "$stage/core" && GOWORK=off "$go" mod vendor)

cp -R r "$stage/reshapeot"
# Packed, since R's checks object to the long paths and hidden files of a vendor tree.
tar -czf "$stage/reshapeot/tools/core.tar.gz" --owner=0 --group=0 -C "$stage/core" .
(cd "$stage" && R CMD build --no-manual reshapeot)
mkdir -p "$(dirname "$1")"
# By name, so that it fails if DESCRIPTION and the header disagree on the version.
mv "$stage/$(basename "$1")" "$1"
