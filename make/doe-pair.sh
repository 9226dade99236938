# Sourced by the studies of the DOE buildings.

# Usage: pair NAME WEATHER FIRST-DAY KEYS
# Prints the series of that name, and the thermostat's as its baseline.
pair() {
	for kind in thermostat grhdp; do
		if [ $kind = thermostat ]; then
			printf '\n[[series]]\nname = "thermostat, %s"\n' "$1"
		else
			printf '\n[[series]]\nname = "%s"\nbaseline = "thermostat, %s"\n' "$1" "$1"
		fi
		printf 'set.controller.kind = "%s"\nset.weather.file = "%s"\nset.run.start = "%s"\n%s\n' $kind "$2" "$3" "$4"
	done
}
