#!/bin/sh
# Usage: installed.sh PREFIX, in an empty folder.
# Builds the examples and the code in the docs against an installed copy, as a
# user would, and runs them.
set -eu
prefix=$1
root=$(cd "$(dirname "$0")/../.." && pwd)
strict="-Wall -Wextra -Werror -pedantic"
export PKG_CONFIG_PATH="$prefix/lib/pkgconfig"
flags="$(pkg-config --cflags --libs reshapeot) -Wl,-rpath,$prefix/lib"

nm -D --defined-only "$prefix/lib/libreshapeot.so" | cut -d ' ' -f 3 | LC_ALL=C sort >exported.txt
diff "$root/tests/c/symbols.txt" exported.txt
sed -n 's/^[a-z][a-z_ ]*[ *]\(reshapeot_[a-z_]*\)(.*/\1/p' "$prefix/include/reshapeot.h" | LC_ALL=C sort | diff - exported.txt
readelf -d "$prefix/lib/libreshapeot.so" >dynamic.txt
grep -q 'SONAME.*\[libreshapeot.so.0\]' dynamic.txt
grep -q NODELETE dynamic.txt
echo "ok symbols"

# The code blocks of a page, in order, are one program; its text block is the output.
blocks() { awk -v fence="\`\`\`$1" '/^```/ { inside = $0 == fence; next } inside' "$root/docs/$2"; }
blocks c c.md >page.c
blocks cpp cpp.md >page.cpp
${CC:-cc} -std=c99 $strict page.c $flags -o page_c
${CXX:-c++} -std=c++17 $strict page.cpp $flags -o page_cpp
for language in c cpp; do
    "./page_$language" >printed.txt
    blocks text "$language.md" | diff - printed.txt
done
echo "ok docs"

mkdir c cpp
${CC:-cc} -std=c99 $strict "$root/examples/c/match.c" $flags -o c/match
cmake -S "$root/examples/cpp" -B cpp -DCMAKE_PREFIX_PATH="$prefix" -DCMAKE_CXX_FLAGS="$strict" >cmake.log
cmake --build cpp >>cmake.log
data=$root/tests/c/data
for language in c cpp; do
    (
        cd "$language"
        ./match "$data/x.npy" "$data/y.npy" "$data/tracked_source.npy" "$data/tracked_target.npy" >printed.txt
        grep -qx 'value 0.089109' printed.txt # 9 / 101
        cmp mapped.npy "$data/mapped.npy"
        cmp attributions.npy "$data/attributions.npy"
        if ./match metric.npz "$data/y.npy" "$data/x.npy" "$data/y.npy" 2>error.txt; then exit 1; fi
        grep -q 'a .npz archive, not a .npy' error.txt
    )
done
cmp c/metric.npz cpp/metric.npz
echo "ok examples"
