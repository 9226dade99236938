// Package fmuvars holds the tables that map an FMU's variables, so that a scenario
// can be read without the FMI importer.
package fmuvars

import (
	"errors"
	"fmt"

	"github.com/hvacbridge/hvacbridge/bridge/wiring"
	"github.com/hvacbridge/hvacbridge/sim"
)

// ZoneVariables names one zone's variables in the FMU.
type ZoneVariables struct {
	Temp      string `toml:"temp" doc:"The variable that holds the zone's air temperature. It may be a local one. Required."`
	CO2       string `toml:"co2,omitempty" doc:"The variable that holds its CO2 level. Without one, the zone is controlled on temperature alone."`
	Flow      string `toml:"flow,omitempty" doc:"The input that takes its supply air flow. Required, unless max_flow_kg_s is 0."`
	Occupants string `toml:"occupants,omitempty" doc:"An input that is fed the zone's people, from its schedule or the occupancy file."`
	Heat      string `toml:"heat,omitempty" doc:"The input that takes its heater's power, or a share of max_heat_w such as a valve's opening."`
	Cool      string `toml:"cool,omitempty" doc:"The input that takes its cooler's power, as a positive number."`
	Power     string `toml:"power,omitempty" doc:"One input for both, in place of heat and cool: heating is positive, and cooling negative."`
}

// Outputs returns a port, named after its variable, for each actuator that is mapped.
func (v ZoneVariables) Outputs(zone int) (ports []wiring.Port) {
	for signal, name := range [...]string{wiring.ZoneFlow: v.Flow, wiring.ZoneHeat: v.Heat, wiring.ZoneCool: v.Cool, wiring.ZonePower: v.Power} {
		if name != "" {
			ports = append(ports, wiring.Port{Name: name, Signal: wiring.Signal(signal), Zone: zone})
		}
	}
	return ports
}

// Check refuses variables that do not fit the zone's actuators.
func (v ZoneVariables) Check(zone sim.Zone) error {
	const missing = "name the FMU's variable for %s, or give the zone %s = 0"
	switch {
	case v.Temp == "":
		return errors.New("name the FMU's variable for temp")
	case zone.MaxFlow > 0 && v.Flow == "":
		return fmt.Errorf(missing, "flow", "max_flow_kg_s")
	case zone.MaxHeat > 0 && v.Heat+v.Power == "":
		return fmt.Errorf(missing, "heat or power", "max_heat_w")
	case zone.MaxCool > 0 && v.Cool+v.Power == "":
		return fmt.Errorf(missing, "cool or power", "max_cool_w")
	}
	return (&wiring.Wiring{Zones: []sim.Zone{zone}, Outputs: v.Outputs(0)}).CheckActuators()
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
