// Package fmuvars holds the tables that map an FMU's variables, so that a scenario
// can be read without the FMI importer.
package fmuvars

// ZoneVariables names one zone's variables in the FMU.
type ZoneVariables struct {
	Temp      string `toml:"temp" doc:"The variable that holds the zone's air temperature. It may be a local one. Required."`
	CO2       string `toml:"co2,omitempty" doc:"The variable that holds its CO2 level. Without one, the zone is controlled on temperature alone."`
	Flow      string `toml:"flow" doc:"The input that takes its supply air flow. Required."`
	Occupants string `toml:"occupants,omitempty" doc:"An input that is fed the zone's people, from its schedule or the occupancy file."`
}

// WeatherVariables names the FMU's inputs that are fed the weather.
type WeatherVariables struct {
	OutdoorTemp       string `toml:"outdoor_temp,omitempty" doc:"The input for the dry-bulb temperature. If this names an output or a local variable, it is read for the record."`
	SkyTemp           string `toml:"sky_temp,omitempty" doc:"The input for the temperature of the sky as a black body."`
	WindSpeed         string `toml:"wind_speed,omitempty" doc:"The input for the wind speed."`
	GlobalHorizontal  string `toml:"global_horizontal,omitempty" doc:"The input for all sunlight on level ground."`
	DirectNormal      string `toml:"direct_normal,omitempty" doc:"The input for direct sunlight, facing the sun."`
	DiffuseHorizontal string `toml:"diffuse_horizontal,omitempty" doc:"The input for diffuse sunlight on level ground."`
}
