# Benchmarks. Run them on a quiet machine.
.PHONY: bench bench-go bench-peer

BENCH ?= .

bench: bench-go bench-peer ## every Go benchmark, then the circuits beside the paper's on SEAL

bench-go: ## the Go benchmarks that match BENCH
	go test -p 1 -run '^$$' -bench '$(BENCH)' -timeout 30m ./...

bench-peer: internal/peer/node_modules ## the circuits beside the paper's on SEAL; needs npm
	go run ./internal/peer internal/peer/node_modules/.bin/node internal/peer/seal.js

internal/peer/node_modules: internal/peer/package.json
	cd internal/peer && npm install --no-audit --no-fund
	touch $@
