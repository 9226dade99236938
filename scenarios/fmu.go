package scenarios

import (
	"maps"

	"github.com/hvacbridge/hvacbridge/fmu"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
)

// FMU is the table [fmu].
type FMU struct {
	File   string   `toml:"file" path:"true" doc:"An FMI 2.0 or 3.0 co-simulation FMU to run in place of the built-in house. It is native code, so name only one that you trust."`
	StepS  int      `toml:"step_s" default:"0" range:"0..3600" doc:"The FMU's communication step, which must divide run.step_s. 0 means run.step_s."`
	StartS *float64 `toml:"start_s" range:"-1000000000000..1000000000000" doc:"The FMU's time at the start. The default is the time from 1 January to run.start, in a year of 365 days."`

	Zones      map[string]fmu.ZoneVariables `toml:"zones" doc:"Each zone's variables, as [fmu.zones.NAME]."`
	Weather    fmu.WeatherVariables         `toml:"weather" doc:"The FMU's inputs that are fed the scenario's weather."`
	Meters     fmu.MeterVariables           `toml:"meters,omitempty" doc:"The FMU's variables that hold the power which its HVAC takes."`
	Parameters map[string]any               `toml:"parameters" doc:"Values for parameters, start values and constant inputs, by variable name and in the FMU's own units."`
	Units      map[string]string            `toml:"units" doc:"The unit of a mapped variable, by its name, where the FMU declares none or a wrong one."`
	FullScale  map[string]float64           `toml:"full_scale" doc:"In place of a unit, the value that an actuator's input has at the actuator's limit: for example a radiator's water flow at max_heat_w."`
	Ranges     map[string][2]float64        `toml:"ranges,omitempty" doc:"In place of a unit, an input's values with its actuator off and at its limit, in the FMU's own unit: for example [293.15, 353.15] for a supply temperature from 20 to 80 °C."`
}

// mapsVariables reports whether [fmu] joins the zones to the plant.
func (s *Scenario) mapsVariables() bool { return s.FMU.File != "" || s.BOPTEST.Case != "" }

func (s *Scenario) checkFMU() error {
	keys := s.FMU
	if !s.mapsVariables() {
		if len(keys.Zones) > 0 {
			return settings.Errorf("fmu.zones", `no FMU is named; add file = "building.fmu" under [fmu]`)
		}
		return nil
	}
	if keys.StepS != 0 && s.Run.StepS%keys.StepS != 0 {
		return settings.Errorf("fmu.step_s", "%d s does not divide the control step of %d s; change it or run.step_s",
			keys.StepS, s.Run.StepS)
	}
	if err := s.checkMapped("fmu.zones.", maps.Keys(keys.Zones)); err != nil {
		return err
	}
	for _, zone := range s.ControlZones() {
		name := zone.Name
		if variables, found := keys.Zones[name]; !found {
			return settings.Errorf("fmu.file", "zone %q has no [fmu.zones.%s]; bridge fmu info prints a mapping to start from",
				name, name)
		} else if err := variables.Check(zone); err != nil {
			return settings.Errorf("fmu.zones."+name, "%v", err)
		}
	}
	return nil
}
