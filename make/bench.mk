# Benchmarks. Run them on a quiet machine.
.PHONY: bench bench-go bench-peer

BENCH ?= .

bench: bench-go bench-peer ## every Go benchmark, then the circuits beside the paper's on SEAL

bench-go: ## the Go benchmarks that match BENCH
	go test -p 1 -run '^$$' -bench '$(BENCH)' -timeout 30m ./...

bench-peer: tools/peer/node_modules ## the circuits beside the paper's on SEAL; needs npm
	go run ./tools/peer tools/peer/node_modules/.bin/node tools/peer/seal.js

tools/peer/node_modules: tools/peer/package.json
	cd tools/peer && npm install --no-audit --no-fund
	touch $@
