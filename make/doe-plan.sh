#!/usr/bin/env bash
# Usage: doe-plan.sh BRIDGE FOLDER RATE.json
# Writes and runs the study of the plan on the 16 DOE reference buildings, by set points and on the whole meter.
set -euo pipefail
bridge=$1 out=$2 rate=$(realpath "$3")
mkdir -p "$out"

. "$(dirname "$0")/doe-pair.sh"

{
	printf 'format_version = 2\ntrain = "never"\nset.controller.drives = "setpoints"\nset.run.warmup_days = 7\nset.run.days = 31\n'
	printf 'set.tariff.file = "%s"\nset.tariff.meter = "building"\nset.tariff.fuel_per_kwh = 0.03\n' "$rate"
	all_buildings
	pair "July in Fresno" public:fresno 2017-06-24 "" plan
	pair "January in Chicago" public:chicago 2016-12-25 "" plan
} >"$out/doe.toml"
"$bridge" study "$out/doe.toml" --out "$out/results"
