# Sourced by the studies of the DOE buildings.

# Usage: pair NAME WEATHER FIRST-DAY KEYS [KIND]
# Prints the series of that name, and the thermostat's as its baseline.
pair() {
	for kind in thermostat ${5:-grhdp}; do
		if [ $kind = thermostat ]; then
			printf '\n[[series]]\nname = "thermostat, %s"\n' "$1"
		else
			printf '\n[[series]]\nname = "%s"\nbaseline = "thermostat, %s"\n' "$1" "$1"
		fi
		printf 'set.controller.kind = "%s"\nset.weather.file = "%s"\nset.run.start = "%s"\n%s\n' $kind "$2" "$3" "$4"
	done
}

# Prints the grid of all 16.
all_buildings() {
	printf 'grid.energyplus.file = [\n'
	printf '  "public:doe-%s",\n' full-service-restaurant hospital large-hotel large-office medium-office midrise-apartment \
		outpatient primary-school quick-service-restaurant secondary-school small-hotel small-office stand-alone-retail \
		strip-mall supermarket warehouse
	printf ']\n'
}
