#!/bin/sh
# Runs Python on the package's source, with the program from bin/ and the tools of requirements-dev.txt.
set -eu
env=bin/python-env

skip() {
	echo "SKIPPED: the Python package's checks need $1" >&2
	[ "${CI:-}" != true ]
	exit
}

if ! cmp -s python/requirements-dev.txt $env/installed; then
	"${PYTHON:-python3}" -c 'import sys; sys.exit(sys.version_info < (3, 10))' || skip "Python 3.10 or later"
	"${PYTHON:-python3}" -m venv $env || skip "Python's module venv"
fi
python=$env/bin/python
[ -d $env/bin ] || python=$env/Scripts/python
if ! cmp -s python/requirements-dev.txt $env/installed; then
	$python -m pip install --quiet --disable-pip-version-check -r python/requirements-dev.txt || skip "the packages in python/requirements-dev.txt"
	cp python/requirements-dev.txt $env/installed
fi
HVACBRIDGE_PROGRAM=$PWD/bin/bridge$(go env GOEXE) PYTHONPATH=$PWD/python/src exec $python "$@"
