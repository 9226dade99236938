package scenarios

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge/wiring"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
)

// External groups the tables that attach an outside simulator as the plant.
type External struct {
	Simulator Simulator `toml:"simulator" doc:"How a simulator on the socket, such as a TRNSYS deck, is wired to the zones."`
	FMU       FMU       `toml:"fmu" needs:"plant=FMU" doc:"An FMU as the building."`

	EnergyPlus EnergyPlus `toml:"energyplus" doc:"An EnergyPlus model as the building."`
	BOPTEST    BOPTEST    `toml:"boptest,omitempty" doc:"A test case of BOPTEST as the building. The tables under [fmu] map its signals."`
	Band       Band       `toml:"band,omitempty" doc:"A comfort band that follows a table."`
}

// Simulator is the table [simulator].
type Simulator struct {
	Inputs  []string `toml:"inputs" doc:"What the simulator sends, in its order: ZONE.temp, ZONE.co2, ZONE.occupants, ZONE.humidity, outdoor_temp or unused, and the meters electric, fuel, ZONE.delivered_flow, ZONE.delivered_heat and ZONE.delivered_cool. The default is every temperature, then every CO2 level. A zone whose CO2 is left out is controlled on temperature alone."`
	Outputs []string `toml:"outputs" doc:"What the simulator gets back, in its order: ZONE.flow, ZONE.heat, ZONE.cool, ZONE.power (heating less cooling), ZONE.heat_setpoint, ZONE.cool_setpoint, sent or unused. The default is the flows, the heaters and the coolers of the zones that have them, or else the heating and the cooling set points, then sent."`
	CO2     bool     `toml:"co2" default:"true" doc:"false controls every zone on temperature alone, for a simulator with no CO2 state."`

	TempUnit       string  `toml:"temp_unit" default:"C" doc:"C, K or F."`
	CO2Unit        string  `toml:"co2_unit" default:"ppm" doc:"ppm, mol/mol or kg/kg."`
	FlowUnit       string  `toml:"flow_unit" default:"kg/hr" doc:"kg/hr, kg/s, m3/h, m3/s, L/s, cfm, 1/h (air changes of the zone's floor_area_m2 × height_m), or a fraction or % of its max_flow_kg_s."`
	PowerUnit      string  `toml:"power_unit" default:"kJ/hr" doc:"kJ/hr, W, kW, Btu/h, or a fraction or % of the zone's max_heat_w or max_cool_w."`
	AirDensityKgM3 float64 `toml:"air_density_kg_m3" default:"1.2" range:"0.3..2" doc:"Converts flows by volume, for an FMU too."`

	InitialFlowFraction float64 `toml:"initial_flow_fraction" default:"0" range:"0..1" doc:"The share of each zone's largest flow that applies during the simulator's first control step, before any measurement."`
	TimeZero            string  `toml:"time_zero" default:"2001-01-01" doc:"The date that the simulator's time 0 stands for in the record. Like a TRNSYS year, 2001 starts on a Monday and has 365 days."`
	ReconnectS          float64 `toml:"reconnect_s" default:"10" range:"0.01..86400" doc:"How long a simulator whose connection has closed may take to come back. One that is merely paused is awaited without limit."`
}

// TimeZeroDate returns midnight of TimeZero.
func (s Simulator) TimeZeroDate() time.Time {
	date, _ := time.Parse(time.DateOnly, s.TimeZero) // checkExternal has refused a bad one.
	return date
}

// Wiring resolves the table [simulator] for the scenario's zones.
func (s *Scenario) Wiring() (*wiring.Wiring, error) {
	keys := s.Simulator
	return wiring.New(s.ControlZones(), wiring.Layout{
		Inputs: keys.Inputs, Outputs: keys.Outputs,
		TempUnit: keys.TempUnit, CO2Unit: keys.CO2Unit, FlowUnit: keys.FlowUnit, AirDensity: keys.AirDensityKgM3,
		PowerUnit: keys.PowerUnit, Volumes: s.Volumes(),
	})
}

// StatesStep reports whether the control step was chosen. If not, a simulator on the socket may bring its own.
//
// Deprecated: It serves only this module.
func (s *Scenario) StatesStep() bool {
	return s.origins.Document == nil || s.Run.StepS != Default().Run.StepS || s.States("run.step_s")
}

// Volumes returns the air of each zone, in m³.
func (s *Scenario) Volumes() []float64 {
	volumes := make([]float64, len(s.Zones))
	for i := range s.Zones {
		volumes[i] = s.Zones[i].FloorAreaM2 * s.Zones[i].HeightM
	}
	return volumes
}

// measuresCO2 reports whether the named zone's CO2 level reaches the controller.
func (s *Scenario) measuresCO2(zone string) bool {
	keys := s.Simulator
	if s.mapsVariables() && s.FMU.Zones[zone].CO2 == "" || s.RunsWholeModel() && s.EnergyPlus.Zones[zone].CO2 == "" {
		return false
	}
	return keys.CO2 && (len(keys.Inputs) == 0 || slices.Contains(keys.Inputs, zone+".co2"))
}

func (s *Scenario) checkExternal() error {
	keys := s.Simulator
	if _, err := time.Parse(time.DateOnly, keys.TimeZero); err != nil {
		return settings.Errorf("simulator.time_zero", "%q is not a date; write it as 2001-01-01", keys.TimeZero)
	}
	if i := slices.IndexFunc(keys.Inputs, func(name string) bool { return strings.HasSuffix(name, ".co2") }); i >= 0 &&
		!keys.CO2 {
		return settings.Errorf("simulator.co2", "it is false, and simulator.inputs has %q; remove one of the two",
			keys.Inputs[i])
	}
	_, err := s.Wiring()
	return cmp.Or(s.checkBOPTEST(), s.checkFMU(), s.checkBand(), err)
}

// checkMapped refuses a mapping for a zone that is not there.
func (s *Scenario) checkMapped(table string, names iter.Seq[string]) error {
	indexes := s.ZoneIndexes()
	for _, name := range slices.Sorted(names) {
		if _, found := indexes[name]; !found {
			return settings.Errorf(table+name, "no [[zones]] table has the name %q%s",
				name, fault.Suggest(name, slices.Sorted(maps.Keys(indexes))))
		}
	}
	return nil
}
