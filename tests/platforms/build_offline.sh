#!/bin/sh
# Usage: sh tests/platforms/build_offline.sh PYTHON SDIST R_TARBALL
# Builds both with no module proxy and no writable home; as nobody, if started by root.
# PYTHON has hatchling.
set -eu
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
go=$(sh capi/find-go.sh)
tar -xzf "$2" -C "$scratch"
cp "$3" "$scratch/r.tar.gz"
mkdir "$scratch/library"

user=
if [ "$(id -u)" = 0 ]; then
    chown -R nobody "$scratch"
    # The right to read stands in for tools that are installed for everyone. It allows no writing.
    user="setpriv --reuid nobody --regid nogroup --clear-groups --inh-caps +dac_read_search --ambient-caps +dac_read_search"
fi
bare() { $user env -i PATH="$(dirname "$go"):/usr/bin:/bin" HOME=/nonexistent GOPROXY=off LC_ALL=C.UTF-8 "$@"; }

python=$PWD/$1
cd "$scratch"/reshapeot-*/
bare "$python" -m hatchling build --target wheel >/dev/null
bare "$python" -m zipfile -e dist/*.whl ../unpacked
cd ../unpacked
bare "$python" -c 'import reshapeot as rot; assert rot.solve([[2]]).value == 2 and "unpacked" in rot.__file__'
echo "ok: the sdist"
bare R CMD INSTALL --library=../library ../r.tar.gz >/dev/null
bare R_LIBS="$scratch/library" Rscript -e 'stopifnot(reshapeot::solve_cost(matrix(2))$value == 2)'
echo "ok: the R tarball"
