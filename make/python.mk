# The Python package. Its checks run in a virtual environment of their own, in bin/.

.PHONY: test-python lint-python check-wheel bench-python

test: test-python
lint: lint-python

test-python: build ## Run the Python package's tests, where Python is present
	@sh make/python.sh -m pytest -q -ra python

lint-python: ## Check the types of the Python package and its examples
	@sh make/python.sh -m mypy --config-file python/pyproject.toml python/src python/*.py examples/python examples/follow-up

bench-python: build bin/release-5376e94/bin/bridge ## Time the environments; ARGS="MODEL.idf WEATHER.epw" times EnergyPlus
	@sh make/python.sh python/benchmark.py $(ARGS)

check-wheel: ## Build this machine's wheel, and run the first example from it outside the checkout
	sh make/wheel.sh
