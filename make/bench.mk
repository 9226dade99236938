# Benchmarks, and the assembly that they measure. Run them on a quiet machine.
.PHONY: bench bench-go bench-releases bench-peer generate check-arithmetic

BENCH ?= .
PEER_ENV := bin/peer-env

bench: bench-go bench-releases bench-peer ## every Go benchmark, then those beside the releases and beside TenSEAL

bench-go: ## the Go benchmarks that match BENCH
	go test -p 1 -run '^$$' -bench '$(BENCH)' -skip AgainstRelease -timeout 30m ./...

bench-releases: build bin/release-da7bf03/bin/bridge bin/release-5376e94/bin/bridge bin/release-5526cff/bin/bridge ## whole runs beside the released programs; on Linux
	go test ./internal/job/runs -run '^$$' -bench AgainstRelease -benchtime 5x

bin/release-%/bin/bridge:
	mkdir -p bin/release-$*
	git archive $* | tar -x -C bin/release-$*
	go build -C bin/release-$* -o bin/ ./cmd/bridge

bench-peer: $(PEER_ENV)/installed ## the circuits beside the paper's on TenSEAL; needs Python 3.10 or later, with venv
	go run ./tools/peer $(PEER_ENV)/bin/python tools/peer/on_tenseal.py

$(PEER_ENV)/installed: tools/peer/requirements.txt
	python3 -m venv $(PEER_ENV)
	$(PEER_ENV)/bin/pip install --quiet --requirement $<
	touch $@

generate: ## the assembly of crypto/internal/modular
	go generate ./crypto/...

# The tests of crypto take each path that the processor has, so they are not repeated here.
check-arithmetic: ## the generated files are current, and the portable code builds without them
	set -e; fresh=$$(mktemp -d); trap 'rm -r "$$fresh"' EXIT; \
	go run -C crypto/internal/modular/gen . -out "$$fresh/kernels_amd64.s" -stubs "$$fresh/kernels_amd64.go" -pkg modular; \
	for file in "$$fresh"/*; do \
		diff -q -I '^// Code generated' "$$file" crypto/internal/modular/ || { echo 'Run make generate.'; exit 1; }; \
	done
	cd crypto/internal/modular/gen && go mod tidy -diff && golangci-lint run
	GOARCH=arm64 go build ./...
	GOARCH=arm64 go vet ./crypto/...
	go vet -tags purego ./crypto/...
