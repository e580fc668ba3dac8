#!/bin/sh
# Usage: sh try_install.sh PYTHON REQUIREMENT...
# Installs each wheel, sdist or URL in a clean environment, and uses it outside the checkout.
set -eu
python=$1
shift
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset PYTHONPATH
for requirement; do
    "$python" -m venv --clear "$scratch/env"
    GOPROXY=off "$scratch/env/bin/pip" install --quiet --disable-pip-version-check "$requirement"
    (cd "$scratch" && env/bin/python -) <<'PYTHON'
import importlib.metadata
import pathlib
import sys

import reshapeot as rot

folder = pathlib.Path(rot.__file__).parent
assert folder.is_relative_to(sys.prefix) and (folder / "py.typed").exists()
assert "Tag: py3-none-linux_" in importlib.metadata.distribution("reshapeot").read_text("WHEEL")
metric = rot.fit_metric([[0, 0]], [[2, 0]], alpha=3)
assert abs(rot.solve_sample([[0, 0]], [[2, 1]], metric=metric).value - 2) < 1e-12
PYTHON
    echo "ok: $requirement"
done
