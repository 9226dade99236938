#!/bin/sh
# Runs the Windows build under Wine: run, then serve with simulate, which must agree,
# and then an FMU of each version.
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

building=$root/internal/fmi/fmitest/building
for version in 2 3; do
	platform=$([ $version = 2 ] && echo win64 || echo x86_64-windows)
	mkdir -p "fmi$version/binaries/$platform" fmi$version/resources
	cp "$building/fmi$version.xml" fmi$version/modelDescription.xml
	cp "$building/supply.txt" fmi$version/resources
	x86_64-w64-mingw32-gcc -Wall -Wextra -Werror -shared -DFMI=$version -o "fmi$version/binaries/$platform/rooms.dll" "$building/building.c"
	(cd fmi$version && zip -qr "two rööms.fmu" modelDescription.xml binaries resources)
	wine bridge.exe fmu info "fmi$version/two rööms.fmu" --mapping >rooms.toml
	wine bridge.exe run rooms.toml --set run.days=2 --reproducible --out rooms$version
	wine bridge.exe run rooms.toml --set fmu.parameters.fault=error 2>&1 | grep 'the solver gave up at 15638400.0 s in room -1 of two'
done
cmp rooms2/trace.csv rooms3/trace.csv
echo "Under $(wine --version), run and serve left the same trace, and so did FMI 2 and FMI 3."
