GO ?= go

.PHONY: build install test lint fuzz models reproduce
.DEFAULT_GOAL := build
# Tests leave the user's own cache alone.
test: export HVACBRIDGE_CACHE = $(CURDIR)/bin/cache

build:
	$(GO) build -o bin/ ./cmd/bridge

# On Linux the name "bridge" belongs to iproute2.
BINDIR ?= $(or $(shell $(GO) env GOBIN),$(shell $(GO) env GOPATH)/bin)
install:
	$(GO) build -o "$(BINDIR)/hvac-bridge$(shell $(GO) env GOEXE)" ./cmd/bridge

# gotestsum runs go test, and ends with each test that was skipped and what it needs.
test:
	$(GO) run gotest.tools/gotestsum@v1.13.0 --format pkgname --format-hide-empty-pkg -- ./...

lint:
	$(GO) vet ./...
	GOOS=windows $(GO) vet ./...
	GOOS=darwin $(GO) build ./...
	golangci-lint run ./...
	flake8 .
	mypy --strict --python-version 3.10 $$(git ls-files '*.py' | grep -v -e /testdata/ -e '^python/' -e '^examples/python/' -e '^examples/follow-up/')

# A count of inputs, since Go before 1.27 can fail at the end of a duration with nothing found (go.dev/issue/75804).
FUZZTIME ?= 20000x
fuzz:
	@git grep -E '^func Fuzz' -- '*_test.go' | sed -E 's|^(.*)/[^/]*:func (Fuzz[A-Za-z0-9]*).*|\1 \2|' | \
	while read -r folder target; do $(GO) test ./$$folder -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 200x || exit 1; done

# The weights of earlier releases stay as they were.
MODELS ?= $(filter-out %-5526cff adaptive-format2 adaptive-thrifty setpoints,$(basename $(notdir $(wildcard scenarios/models/*.json))))
models: build
	for name in $(MODELS); do \
		scenario=$$(case $$name in fresno-july) echo per-zone;; private) echo per-zone-private;; *) echo $$name;; esac); \
		bin/bridge train $$scenario --set name=$$name --out bin/$$name.json && mv bin/$$name.json scenarios/models/ || exit 1; \
	done
	$(GO) run ./tools/setpoints scenarios/models/setpoints.json

reproduce: build
	bin/bridge study paper

include make/*.mk
