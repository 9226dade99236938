#!/bin/sh
# Runs the Windows build under Wine: run, then serve with simulate, which must agree.
set -eu
root=$PWD
scratch=$(mktemp -d)
export WINEPREFIX="$scratch/prefix" WINEDEBUG=-all WINEDLLOVERRIDES="mscoree=;mshtml=" LC_ALL=C.UTF-8
trap 'wineserver -k || true; wineserver -w; rm -rf "$scratch"' EXIT

wineboot --init
shim=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
[ -e "$shim" ] || x86_64-w64-mingw32-gcc -Wall -Wextra -Werror -shared -o "$shim" make/processprng.c -ladvapi32

work="$scratch/Büro décks"
mkdir "$work"
CGO_ENABLED=0 GOOS=windows GOARCH=amd64 go build -o "$work/" ./cmd/bridge
cd "$work"

wine bridge.exe --version
wine bridge.exe run --reproducible --out direct
wine bridge.exe init trnsys deck

wine bridge.exe serve deck --reproducible --once --out served --listen tcp://127.0.0.1:0 --url-file url &
server=$!
while [ ! -e url ] && kill -0 $server; do sleep 0.1; done
wine bridge.exe simulate --connect "$(cat url)"
wait $server
grep -q '"complete": true' served/summary.json
cmp direct/trace.csv served/trace.csv
echo "Under $(wine --version), run and serve left the same trace."
