#!/bin/sh
# Usage: sh tests/platforms/try_wheel.sh WHEEL, from the root of the checkout
# Runs the Python tests on an installed wheel, in a copy without the source, and with an empty PATH.
set -eu
scratch=$(mktemp -d)
trap '/bin/rm -rf "$scratch"' EXIT
python3 -m venv "$scratch/env"
"$scratch/env/bin/pip" install --quiet --disable-pip-version-check --no-compile "$1[test]"
tar -c README.md pyproject.toml docs examples tests/python tests/released core/metric/testdata | tar -x -C "$scratch"
cd "$scratch"
unset PYTHONPATH PYTHONDONTWRITEBYTECODE
export PATH="$scratch/env/bin" OMP_NUM_THREADS=1 RESHAPEOT_NUM_THREADS=0
python -m pytest -q -m 'not alone and not checkout' --numprocesses 2 --dist worksteal
python -m pytest -q -m alone
