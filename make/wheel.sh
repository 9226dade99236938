#!/bin/sh
# Installs this machine's wheel as a user would: no checkout, no Go and no Gymnasium.
set -eu
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
unset HVACBRIDGE_PROGRAM PYTHONPATH

"${PYTHON:-python3}" -m venv "$folder/env"
export PYTHON="$folder/env/bin/python"
make dist PLATFORMS="$(go env GOOS)-$(go env GOARCH)"
"$PYTHON" -m pip install --quiet --disable-pip-version-check dist/*.whl
cp examples/python/quickstart.py "$folder"

cd "$folder"
PATH=$folder/env/bin hvac-bridge --version
PATH=$folder/env/bin python -c 'import hvacbridge, importlib.util; assert not importlib.util.find_spec("gymnasium")'
PATH=$folder/env/bin python quickstart.py
test -s comparison.html
