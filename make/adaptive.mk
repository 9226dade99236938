# The figures of docs/evidence.md. Each takes from minutes to an hour.
.PHONY: study-stock study-doe study-setpoints study-plan study-seeds

study-stock: build ## generated buildings for a year, in the weather files beneath HVACBRIDGE_TESTDATA
	bin/bridge study stock --weather "$(HVACBRIDGE_TESTDATA)"
	bin/bridge study stock-cases --weather "$(HVACBRIDGE_TESTDATA)"

study-doe: build ## the 16 DOE reference buildings; HVACBRIDGE_ENERGYPLUS names the Python environment that has them
	make/doe.sh bin/bridge studies/doe

study-setpoints: build ## builtin:setpoints on generated buildings, and on the DOE buildings with their own HVAC
	bin/bridge study stock-setpoints --weather "$(HVACBRIDGE_TESTDATA)"
	make/doe-setpoints.sh bin/bridge studies/doe-setpoints

study-plan: build ## the plan on generated buildings with heat pumps, and by set points on the DOE buildings
	bin/bridge study stock-heat-pump
	make/doe-plan.sh bin/bridge studies/doe-plan "$(HVACBRIDGE_TESTDATA)/tariffs/urdb-sce-tou-8-d.json"

SEEDS ?= 1 2 3 4 5 6 7 8 9 10
study-seeds: build ## the default run under a model trained from each of SEEDS
	for seed in $(SEEDS); do \
		bin/bridge train adaptive --seed $$seed --out studies/seeds/$$seed.json && \
		bin/bridge run --reproducible --model studies/seeds/$$seed.json --out studies/seeds/run-$$seed || exit 1; \
	done
