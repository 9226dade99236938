package weather

import (
	"regexp"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/input/timetable"
	"github.com/hvacbridge/hvacbridge/internal/input/units"
)

// A table may also have these, from which a record's quantities are worked out.
const (
	humidity = quantityCount + iota
	directHorizontal
	tableQuantityCount
)

// names adds the forms in which EnergyPlus and BOPTEST write a quantity.
func names(list, energyPlus, boptest string) []string {
	all := strings.Fields(list)
	if energyPlus != "" {
		all = append(all, "Environment:Site "+energyPlus, "Site "+energyPlus, boptest, "weaSta_reaWea"+boptest+"_y")
	}
	return all
}

var (
	temperature = []units.Quantity{units.Temperature}
	radiation   = []units.Quantity{units.Irradiance, units.Irradiation}
	share       = []units.Quantity{units.Share}

	aboutAValue = `source|uncert|flag|status|quality|max|min$|min[cfk]$|std`
)

// wants lists each quantity's columns: ours, then those of TMY3, NSRDB, SAM, PVGIS,
// pvlib and Open-Meteo. Case, punctuation and a unit at the end do not matter.
var wants = [tableQuantityCount]timetable.Want{
	dryBulb: {
		Key: "dry_bulb", Own: []string{"dry_bulb_c", "dry_bulb_f", "dry_bulb_k", "outdoor_c"}, Quantities: temperature,
		Unit: "C", Needed: true,
		Names: names("dry_bulb dry_bulb_temp dry_bulb_temperature tdry temperature_2m t2m outdoor_temp outdoor_temperature outdoor_air_temperature "+
			"outside_temp outside_temperature ambient_temperature t_amb t_out", "Outdoor Air Drybulb Temperature", "TDryBul"),
		Vague: strings.Fields("temp_air air_temp air_temperature temperature temp"),
		Like:  regexp.MustCompile(`temp|drybulb|^oat|^t(a|air|ext|oa)?$|(outdoor|outside|ambient|exterior|aussen|außen)[cf]?$`),
		Doubt: regexp.MustCompile(`indoor|inside|room|co2|setpoint|thermostat`),
		Unlike: regexp.MustCompile(`dew|wet|soil|ground|sky|apparent|feels|surface|module|cell|water|indoor|inside|room|zone|supply|return|setpoint|` +
			aboutAValue),
	},
	dewPoint: {
		Key: "dew_point", Own: []string{"dew_point_c", "dew_point_f", "dew_point_k"}, Quantities: temperature,
		Unit: "C", Like: regexp.MustCompile(`dew`),
		Names: names("dew_point dew_point_temperature tdew temp_dew dew_point_2m dwpt", "Outdoor Air Dewpoint Temperature",
			"TDewPoi"),
	},
	windSpeed: {
		Key: "wind_speed", Own: []string{"wind_speed_m_s"}, Quantities: []units.Quantity{units.Speed}, Unit: "m/s",
		Like:  regexp.MustCompile(`windspeed`),
		Names: names("wind_speed wspd wind_speed_10m ws10m wind", "Wind Speed", "winSpe"),
	},
	cloudCover: {
		Key: "cloud", Own: []string{"cloud_tenths"}, Names: []string{"opqcld"}, Quantities: share, Unit: "tenths",
	},
	infrared: {
		Key: "infrared", Own: []string{"infrared_w_m2"}, Quantities: radiation, Unit: "W/m2",
		Names: names("infrared ghi_infrared IR(h)", "Horizontal Infrared Radiation Rate per Area", "HHorIR"),
	},
	global: {
		Key: "ghi", Own: []string{"ghi_w_m2"}, Quantities: radiation, Unit: "W/m2",
		Like: regexp.MustCompile(`global|swdwn|ssrd|solarrad`),
		Names: append(strings.Fields("ghi gh G(h) global_horizontal global_horizontal_irradiance global_horizontal_radiation "+
			"global_horizontal_solar_radiation shortwave_radiation"), "HGloHor", "weaSta_reaWeaHGloHor_y"),
	},
	direct: {
		Key: "dni", Own: []string{"dni_w_m2"}, Quantities: radiation, Unit: "W/m2",
		Names: names("dni Gb(n) direct_normal direct_normal_irradiance direct_normal_radiation",
			"Direct Solar Radiation Rate per Area", "HDirNor"),
	},
	diffuse: {
		Key: "dhi", Own: []string{"dhi_w_m2"}, Quantities: radiation, Unit: "W/m2",
		Names: names("dhi Gd(h) diffuse_horizontal diffuse_horizontal_irradiance diffuse_horizontal_radiation diffuse_radiation",
			"Diffuse Solar Radiation Rate per Area", "HDifHor"),
	},
	humidity: {
		Key: "relative_humidity", Own: []string{"relative_humidity_pct"}, Quantities: share, Unit: "%",
		Names: names("relative_humidity rh rhum relative_humidity_2m humidity", "Outdoor Air Relative Humidity", "relHum"),
	},
	directHorizontal: {
		Key: "direct_horizontal", Names: []string{"direct_horizontal", "direct_radiation"}, Quantities: radiation,
		Unit: "W/m2",
	},
}

// dropSpares keeps a column that would go unused from raising a warning or a refusal.
func dropSpares(file *timetable.File) {
	has := func(q quantity) bool { return file.Has(wants[q].Key) }
	if has(dewPoint) {
		file.Skip(wants[humidity].Key)
	}
	if has(global) || has(direct) {
		file.Skip(wants[directHorizontal].Key)
	}
}

// followFormat gives the quantities the units and the further names that a format defines.
func followFormat(file *timetable.File, format string) {
	also := func(q quantity, names ...string) { file.Wants[q].Names = slices.Concat(file.Wants[q].Names, names) }
	switch format {
	case "CSV", timetable.TRNSYS, timetable.EnergyPlus, "Open-Meteo":
		return
	case "SAM", "NSRDB":
		also(global, "global")
		also(direct, "beam", "dn")
		also(diffuse, "diffuse", "df")
	case "PVGIS":
		// A level plane's irradiance is the horizontal one.
		if slope := strings.Fields(file.Note("slope")); len(slope) > 0 && slope[0] == "0" {
			also(global, "G(i)")
			also(directHorizontal, "Gb(i)")
			also(diffuse, "Gd(i)")
		}
	case timetable.BOPTEST:
		file.Wants[dryBulb].Unit, file.Wants[dewPoint].Unit, file.Wants[humidity].Unit = "K", "K", "fraction"
	}
	for i := range file.Wants {
		file.Wants[i].UnitFrom = "the " + format + " format"
	}
}
