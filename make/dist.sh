#!/bin/sh
# Usage: dist.sh VERSION OS-ARCH...
set -eu
version=$1
shift
rm -rf dist
mkdir dist

for platform; do
	name=hvacbridge-$version-$platform
	folder=dist/$name
	mkdir "$folder"
	CGO_ENABLED=0 GOOS=${platform%-*} GOARCH=${platform#*-} go build -trimpath -o "$folder/" \
		-ldflags "-s -w -X github.com/hvacbridge/hvacbridge/internal/base/version.Version=$version" ./cmd/bridge
	cp -R README.md SECURITY.md CITATION.cff LICENSE docs examples "$folder"

	# The program contains its dependencies, whose licences ask to go with it.
	GOOS=${platform%-*} go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/bridge | sort -u |
		while read -r module source; do
			printf '\n==== %s\n\n' "$module"
			find "$source" -maxdepth 1 -type f \( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' \) -exec cat {} +
		done >"$folder/THIRD-PARTY-LICENSES.txt"

	HVACBRIDGE_WHEEL_FROM=$PWD/$folder HVACBRIDGE_WHEEL_PLATFORM=$platform HVACBRIDGE_WHEEL_VERSION=$version \
		"${PYTHON:-python3}" -m pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir dist ./python

	case $platform in
	windows-*) (cd dist && zip -qr "$name.zip" "$name") ;;
	*) tar -czf "$folder.tar.gz" -C dist "$name" ;;
	esac
	rm -r "$folder"
done

cd dist
if command -v sha256sum >/dev/null; then sha256sum hvacbridge-*; else shasum -a 256 hvacbridge-*; fi >SHA256SUMS
cat SHA256SUMS
