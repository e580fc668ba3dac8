#!/bin/sh
# Usage: sh check.sh TARBALL [options of R CMD check]
# Checks the tarball outside the checkout and offline. A warning is a failure.
set -eu
tarball=$(realpath "$1")
shift
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# With an empty repository, the check of dependencies asks no server.
mkdir -p repository/src/contrib
touch repository/src/contrib/PACKAGES
echo "options(repos = c(CRAN = 'file://$scratch/repository'))" >profile.R

# In the C locale the check would ask for en_US.UTF-8, and warn where that is missing.
LC_ALL=C.UTF-8 GOPROXY=off R_PROFILE_USER=$scratch/profile.R _R_CHECK_TESTS_NLINES_=0 \
    R CMD check --no-manual "$@" "$tarball" || true
grep -h '^\[ FAIL' reshapeot.Rcheck/tests/*.Rout 2>/dev/null | tail -n 1
if ! grep -Eq '^Status: (OK|[0-9]+ NOTEs?)$' reshapeot.Rcheck/00check.log; then
    cat reshapeot.Rcheck/00install.out
    exit 1
fi
