#!/usr/bin/env bash
# Usage: doe-setpoints.sh BRIDGE FOLDER
# Writes and runs the study of the 16 DOE reference buildings by set points, with their own HVAC.
set -euo pipefail
bridge=$1 out=$2
mkdir -p "$out"

. "$(dirname "$0")/doe-pair.sh"

# Usage: week NAME CITY FIRST-DAY TARIFF
week() { pair "$1" "public:$2" "$3" "set.tariff.file = \"builtin:$4\""; }

{
	printf 'format_version = 2\ntrain = "never"\nset.controller.drives = "setpoints"\nset.tariff.fuel_per_kwh = 0.03\n'
	printf 'set.run.warmup_days = 2\nset.run.days = 7\n'
	all_buildings
	week "July in Fresno" fresno 2017-07-13 peak
	week "January in Chicago" chicago 2017-01-19 peak
	week "July at a flat price" fresno 2017-07-13 flat
} >"$out/doe.toml"
"$bridge" study "$out/doe.toml" --out "$out/results"
