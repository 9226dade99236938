// Package signal is the one table of what a zone measures and is given. The trace,
// the simulator's wiring, the FMU mapping, the report and the studies all read it.
package signal

import (
	"math"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/input/units"
	"github.com/hvacbridge/hvacbridge/sim"
)

// ID is a signal's place in the table, which is the order of a zone's columns in the trace.
type ID int

// The signals.
const (
	Temp ID = iota
	CO2
	Flow
	Occupants
	MeasuredTemp
	MeasuredCO2
	Heat
	Cool
	MinTemp
	MaxTemp
	Count
)

// Signal is a row of the table.
type Signal struct {
	// Name follows "ZONE." in a wiring, and is the key in an FMU's mapping. It is
	// empty for what no simulator exchanges.
	Name string
	// Label and Unit are for people, and Column ends the name of the trace's column.
	Label, Unit, Column string
	Quantity            units.Quantity
	// In returns where a step holds the signal. The step must have all its slices.
	In func(step *bridge.Step, zone int) *float64
	// Limits returns the range that the signal should keep, or is nil where it has none.
	Limits func(zone sim.Zone) (low, high float64)
	// Only, if not nil, tells which zones have the signal.
	Only func(zone sim.Zone) bool
}

var table = [Count]Signal{
	Temp: {
		Name: "temp", Label: "Temperature", Unit: "°C", Column: "_temp_c", Quantity: units.Temperature,
		In:     func(s *bridge.Step, i int) *float64 { return &s.Start.Actual[i].Temp },
		Limits: func(z sim.Zone) (float64, float64) { return z.Comfort.MinTemp, z.Comfort.MaxTemp },
	},
	CO2: {
		Name: "co2", Label: "CO₂", Unit: "ppm", Column: "_co2_ppm", Quantity: units.CO2,
		In:     func(s *bridge.Step, i int) *float64 { return &s.Start.Actual[i].CO2 },
		Limits: func(z sim.Zone) (float64, float64) { return math.Inf(-1), z.Comfort.MaxCO2 },
	},
	Flow: {
		Name: "flow", Label: "Supply air", Unit: "kg/s", Column: "_flow_kg_s", Quantity: units.Flow,
		In: func(s *bridge.Step, i int) *float64 { return &s.Flows[i] }, Limits: upTo(sim.Fan),
	},
	Occupants: {
		Name: "occupants", Label: "Occupants", Unit: "people", Column: "_occupants", Quantity: units.Number,
		In: func(s *bridge.Step, i int) *float64 { return &s.Start.Occupants[i] },
	},
	MeasuredTemp: {
		Label: "Measured temperature", Unit: "°C", Column: "_temp_measured_c", Quantity: units.Temperature,
		In: func(s *bridge.Step, i int) *float64 { return &s.Start.Measured[i].Temp },
	},
	MeasuredCO2: {
		Label: "Measured CO₂", Unit: "ppm", Column: "_co2_measured_ppm", Quantity: units.CO2,
		In: func(s *bridge.Step, i int) *float64 { return &s.Start.Measured[i].CO2 },
	},
	Heat: {
		Name: "heat", Label: "Heating", Unit: "W", Column: "_heat_w", Quantity: units.Power,
		In: func(s *bridge.Step, i int) *float64 { return &s.Heat[i] }, Limits: upTo(sim.Heater), Only: with(sim.Heater),
	},
	Cool: {
		Name: "cool", Label: "Cooling", Unit: "W", Column: "_cool_w", Quantity: units.Power,
		In: func(s *bridge.Step, i int) *float64 { return &s.Cool[i] }, Limits: upTo(sim.Cooler), Only: with(sim.Cooler),
	},
	MinTemp: {
		Label: "Lower limit", Unit: "°C", Column: "_min_temp_c", Quantity: units.Temperature,
		In: func(s *bridge.Step, i int) *float64 { return &s.Bands[i].Now.Min }, Only: scheduled,
	},
	MaxTemp: {
		Label: "Upper limit", Unit: "°C", Column: "_max_temp_c", Quantity: units.Temperature,
		In: func(s *bridge.Step, i int) *float64 { return &s.Bands[i].Now.Max }, Only: scheduled,
	},
}

// FaultColumn ends the name of the column that flags a zone's failed sensor. In the
// trace it follows MeasuredCO2.
const FaultColumn = "_sensor_fault"

func upTo(actuator sim.Actuator) func(sim.Zone) (float64, float64) {
	return func(z sim.Zone) (float64, float64) { return math.Inf(-1), z.Limit(actuator) }
}

func with(actuator sim.Actuator) func(sim.Zone) bool {
	return func(z sim.Zone) bool { return z.Limit(actuator) > 0 }
}

func scheduled(z sim.Zone) bool { return z.Schedule != nil }

// Row returns the signal's description.
func (id ID) Row() *Signal { return &table[id] }

// Title returns the label with its unit: "Supply air (kg/s)".
func (id ID) Title() string { return table[id].Label + " (" + table[id].Unit + ")" }

// Of returns the signals that a zone has, in the table's order.
func Of(zone sim.Zone) (ids []ID) {
	for id := range Count {
		if only := table[id].Only; only == nil || only(zone) {
			ids = append(ids, id)
		}
	}
	return ids
}

// OfActuator returns the signal that commands an actuator.
func OfActuator(actuator sim.Actuator) ID {
	return [...]ID{sim.Fan: Flow, sim.Heater: Heat, sim.Cooler: Cool}[actuator]
}

// NewStep returns a step in which every signal has a place.
func NewStep(zones int) *bridge.Step {
	step := bridge.NewStep(zones)
	step.Start = sim.Observation{Measured: make([]sim.Air, zones), Actual: make([]sim.Air, zones), Occupants: make([]float64, zones)}
	return step
}
