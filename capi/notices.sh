#!/bin/sh
# Usage: sh capi/notices.sh GO, from the root
# Prints the licences of Go and of each module that the library links.
set -eu
go=$1

show() {
    found=
    for file in "$2"/LICENSE* "$2"/COPYING* "$2"/PATENTS "$2"/THIRD_PARTY_LICENSES/*; do
        if [ -f "$file" ]; then
            printf '\n==== %s: %s ====\n\n' "$1" "$(basename "$file")"
            cat "$file"
            found=yes
        fi
    done
    [ -n "$found" ]
}

echo "libreshapeot contains the following software."
# Distributions move Go's own licence, but its copy of golang.org/x/sys has the same one.
home=$("$go" env GOROOT)
show Go "$home" || show Go "$home/src/vendor/golang.org/x/sys"
"$go" list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}} {{.Dir}}{{end}}{{end}}' ./capi |
    sort -u | while read -r module version folder; do
        show "$module $version" "${folder:-vendor/$module}" || { echo "$module has no licence file" >&2; exit 1; }
    done
