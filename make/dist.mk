# Release archives, and a check of the Windows build.

VERSION ?= $(shell sed -n 's/^var Version = "\(.*\)"/\1/p' internal/base/version/version.go)
PLATFORMS ?= windows-amd64 linux-amd64 linux-arm64 darwin-amd64 darwin-arm64

.PHONY: dist wine

dist: ## Build an archive and a Python wheel for each platform in dist/, with checksums
	sh make/dist.sh $(VERSION) $(PLATFORMS)

wine: ## Check the Windows build under Wine (needs wine, mingw-w64 and zip)
	sh make/wine.sh
