// Package wiring says what each number exchanged with a simulator means, and
// converts its unit. The simulator socket and the FMU importer both use it.
//
// Directions are the controller's: inputs are measurements, outputs are flows.
package wiring

import (
	"fmt"
	"math"

	"github.com/hvacbridge/hvacbridge/internal/input/units"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Signal is what a port carries.
type Signal int

// The signals. The first four belong to a zone.
const (
	ZoneTemp Signal = iota
	ZoneCO2
	ZoneOccupants
	ZoneFlow
	OutdoorTemp
	Sent
	Unused
)

// Quantity returns what the signal measures.
func (s Signal) Quantity() Quantity {
	switch s {
	case ZoneTemp, OutdoorTemp:
		return Temperature
	case ZoneCO2:
		return CO2
	case ZoneFlow:
		return Flow
	default:
		return Number
	}
}

// Port is one position in the simulator's list of inputs or outputs.
type Port struct {
	// Name is for messages: "living.temp".
	Name   string
	Signal Signal
	// Zone is the zone's index, for a signal that belongs to one.
	Zone int
	Unit Unit
}

// String returns the name with the unit: "living.temp [C]".
func (p Port) String() string {
	if p.Signal.Quantity() == Number {
		return p.Name
	}
	return p.Name + " [" + p.Unit.Name + "]"
}

// Wiring lists the ports in the simulator's order.
type Wiring struct {
	Zones           []sim.Zone
	Inputs, Outputs []Port
}

// NewObservation returns an observation for [Wiring.Observe] to fill. What no
// input carries stays unknown.
func (w *Wiring) NewObservation() sim.Observation {
	observation := sim.Observation{Measured: make([]sim.Air, len(w.Zones)), OutdoorTemp: math.NaN()}
	for i := range observation.Measured {
		observation.Measured[i] = sim.Air{Temp: math.NaN(), CO2: math.NaN()}
	}
	for _, port := range w.Inputs {
		if port.Signal == ZoneOccupants {
			observation.Occupants = make([]float64, len(w.Zones))
		}
	}
	return observation
}

// Observe converts the simulator's inputs into an observation.
func (w *Wiring) Observe(inputs []float64, into *sim.Observation) {
	for i, port := range w.Inputs {
		if field := port.in(into); field != nil {
			*field = port.Unit.Ours(inputs[i])
		}
	}
}

// AppendInputs is the reverse of [Wiring.Observe], for the simulator's side.
func (w *Wiring) AppendInputs(inputs []float64, observation sim.Observation) []float64 {
	for _, port := range w.Inputs {
		value := math.NaN()
		if field := port.in(&observation); field != nil {
			value = port.Unit.Theirs(*field)
		}
		inputs = append(inputs, value)
	}
	return inputs
}

// in returns the field of an observation that the port carries, or nil.
func (p Port) in(observation *sim.Observation) *float64 {
	switch {
	case p.Signal == ZoneTemp:
		return &observation.Measured[p.Zone].Temp
	case p.Signal == ZoneCO2:
		return &observation.Measured[p.Zone].CO2
	case p.Signal == ZoneOccupants && observation.Occupants != nil:
		return &observation.Occupants[p.Zone]
	case p.Signal == OutdoorTemp:
		return &observation.OutdoorTemp
	}
	return nil
}

// Check refuses a command that does not have one finite flow for each zone.
func (w *Wiring) Check(command sim.Command) error {
	if len(command.Flows) != len(w.Zones) {
		return fmt.Errorf("got %d flows for %d zones", len(command.Flows), len(w.Zones))
	}
	for i, flow := range command.Flows {
		if math.IsNaN(flow) || math.IsInf(flow, 0) {
			return fmt.Errorf("the flow for %s is %v", w.Zones[i].Name, flow)
		}
	}
	return nil
}

// AppendOutputs converts a command into the simulator's outputs.
func (w *Wiring) AppendOutputs(outputs []float64, command sim.Command) []float64 {
	for _, port := range w.Outputs {
		value := 0.0
		if port.Signal == ZoneFlow {
			value = port.Unit.Theirs(command.Flows[port.Zone])
		} else if port.Signal == Sent && command.Sent {
			value = 1
		}
		outputs = append(outputs, value)
	}
	return outputs
}

// Command is the reverse of [Wiring.AppendOutputs], for the simulator's side. Flows
// are rounded to 1e-12 kg/s, which undoes the rounding error of the two conversions.
func (w *Wiring) Command(outputs []float64, into *sim.Command) {
	const perUnit = 1e12
	for i, port := range w.Outputs {
		switch port.Signal {
		case ZoneFlow:
			into.Flows[port.Zone] = math.Round(port.Unit.Ours(outputs[i])*perUnit) / perUnit
		case Sent:
			into.Sent = outputs[i] != 0
		}
	}
}

// Doubts describes each input that no room could have, with the unit in which it
// would make sense. A wrong unit or order is the commonest fault of a new coupling.
func (w *Wiring) Doubts(inputs []float64) []string {
	var doubts []string
	for i, port := range w.Inputs {
		if port.Signal != ZoneTemp && port.Signal != ZoneCO2 || port.plausible(port.Unit, inputs[i]) {
			continue
		}
		doubt := fmt.Sprintf("input %d, %v, is %.6g: no room has that, so the zone holds its flow; check the wiring", i+1, port, inputs[i])
		for _, other := range units.Of(port.Signal.Quantity(), Supply{}) {
			if inputs[i] != 0 && port.plausible(other, inputs[i]) {
				doubt += ", and whether the unit is " + other.Name
				break
			}
		}
		doubts = append(doubts, doubt)
	}
	return doubts
}

func (p Port) plausible(unit Unit, value float64) bool {
	air := sim.Air{Temp: unit.Ours(value)}
	if p.Signal == ZoneCO2 {
		air = sim.Air{CO2: unit.Ours(value)}
	}
	_, plausible := sim.Zone{NoCO2: p.Signal == ZoneTemp}.Reading(air)
	return plausible
}
