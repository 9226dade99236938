// Package fmu connects the bridge to the Functional Mock-up Interface, both ways.
//
// [Open] makes an FMI 2.0 or 3.0 co-simulation FMU a [sim.Plant]. An FMU is native
// code, and runs with the user's rights in a child process for each simulation. That
// child is this same program, started again, which this package takes over before main. [Export] writes the
// bridge as an FMU, which is a thin client of the simulator socket. docs/fmi.md describes both.
package fmu

import (
	"context"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/fmi"
	"github.com/hvacbridge/hvacbridge/internal/mapping"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/weather"
)

// Config describes an FMU as a plant. Errors name the keys of a scenario's [fmu] table.
type Config struct {
	File  string
	Zones []sim.Zone
	// Variables holds each zone's variables, in the order of Zones.
	Variables []ZoneVariables
	Weather   WeatherVariables
	Meters    MeterVariables
	// Parameters holds numbers, booleans and strings by variable name, in the FMU's own units.
	Parameters map[string]any
	// Units gives a variable's unit where the FMU declares none, or a wrong one.
	Units      map[string]string
	AirDensity float64 // kg/m³
	// FullScale gives the value that an actuator's input has at the actuator's limit, in place of a unit.
	FullScale map[string]float64
	// Ranges gives an input's values with its actuator off and at its limit, in the FMU's own unit.
	Ranges map[string][2]float64
	// Volumes holds the air of each zone in m³, which a flow in air changes needs.
	Volumes []float64

	// Step is the control step, and Substeps the count of the FMU's steps in it.
	Step     time.Duration
	Substeps int
	// Start is the FMU's time at the start, in seconds. Nil means the time since
	// 1 January in a year of 365 days, as building models expect.
	Start *float64

	Surroundings Surroundings
	// Service, if not nil, stands in place of the file.
	//
	// Deprecated: It serves only this module.
	Service fmi.Service
}

// ZoneVariables names one zone's variables in the FMU, with the keys of [fmu.zones.NAME].
type ZoneVariables = mapping.ZoneVariables

// MeterVariables names the FMU's variables that hold the power which its HVAC takes.
type MeterVariables struct {
	Electric string `toml:"electric,omitempty" sum:"true" doc:"The variable for electricity, or a list of several to add up. Without one, it is estimated by [equipment]."`
	Fuel     string `toml:"fuel,omitempty" sum:"true" doc:"The same for fuel."`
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

// Surroundings gives an FMU its period, weather, occupants and sensor noise, which
// is the difference between an observation's Measured and Actual. The house of
// sim/reference is one.
type Surroundings interface {
	Reset(ctx context.Context) (sim.Observation, error)
	// Weather returns the weather of the simulation that Reset began.
	Weather() *weather.Series
	// Skip returns the observation one control step later.
	Skip() sim.Observation
}
