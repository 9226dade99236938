// Package wiring says what each number exchanged with a simulator means, and
// converts its unit. The simulator socket and the FMU importer both use it.
//
// Directions are the controller's: inputs are measurements, outputs are flows, powers and set points.
package wiring

import (
	"fmt"
	"math"
	"slices"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/input/units"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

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
		if list := port.Signal.row().List; list != nil {
			*list(&observation) = make([]float64, len(w.Zones))
		}
		port.Signal.row().Provide(&signal.Frame{Observation: &observation, Used: &observation.Meters}, len(w.Zones))
	}
	return observation
}

// Observe converts the simulator's inputs into an observation.
func (w *Wiring) Observe(inputs []float64, into *sim.Observation) {
	frame := signal.Frame{Observation: into, Used: &into.Meters}
	for i, port := range w.Inputs {
		if field := port.Signal.row().In(&frame, port.Zone); field != nil {
			*field = port.Unit.Ours(inputs[i])
		}
	}
}

// AppendInputs is the reverse of [Wiring.Observe], for the simulator's side.
func (w *Wiring) AppendInputs(inputs []float64, observation sim.Observation) []float64 {
	frame := signal.Frame{Observation: &observation, Used: &observation.Meters}
	for _, port := range w.Inputs {
		inputs = append(inputs, port.Unit.Theirs(port.Signal.row().Value(&frame, port.Zone)))
	}
	return inputs
}

// Check refuses a command that does not have one finite flow for each zone, and
// likewise its heating and cooling powers and its set points unless they are nil.
func (w *Wiring) Check(command sim.Command) error {
	for _, list := range [][]float64{command.HeatSetpoint, command.CoolSetpoint} {
		if list != nil && (len(list) != len(w.Zones) || slices.ContainsFunc(list, func(c float64) bool { return !num.Finite(c) })) {
			return fmt.Errorf("got the set points %v for %d zones", list, len(w.Zones))
		}
	}
	for _, actuator := range sim.Actuators {
		noun := signal.Commands[actuator].Noun
		amounts := command.Of(actuator)
		if len(amounts) != len(w.Zones) && (amounts != nil || signal.Commands[actuator].Always(w.Zones[0])) {
			return fmt.Errorf("got %d %ss for %d zones", len(amounts), noun, len(w.Zones))
		}
		for i, amount := range amounts {
			if !num.Finite(amount) {
				return fmt.Errorf("the %s for %s is %v", noun, w.Zones[i].Name, amount)
			}
		}
	}
	return nil
}

// AppendOutputs converts a command into the simulator's outputs.
func (w *Wiring) AppendOutputs(outputs []float64, command sim.Command) []float64 {
	for _, port := range w.Outputs {
		outputs = append(outputs, port.output(command, w.Zones))
	}
	return outputs
}

// Command is the reverse of [Wiring.AppendOutputs], for the simulator's side. Flows are
// rounded to 1e-12 kg/s and powers to 1e-6 W, which undoes the rounding error of the two
// conversions. It makes room for the powers where the command has none.
func (w *Wiring) Command(outputs []float64, into *sim.Command) {
	for i, port := range w.Outputs {
		if port.Signal.Quantity() == Power && (into.Heat == nil || into.Cool == nil) {
			into.Heat, into.Cool = make([]float64, len(w.Zones)), make([]float64, len(w.Zones))
		}
		if port.Signal.row().IsSetpoint() && into.HeatSetpoint == nil {
			for _, zone := range w.Zones {
				into.HeatSetpoint = append(into.HeatSetpoint, zone.Comfort.MinTemp)
				into.CoolSetpoint = append(into.CoolSetpoint, zone.Comfort.MaxTemp)
			}
		}
		port.command(outputs[i], into)
	}
}

// CheckActuators refuses outputs that leave out an actuator of a zone, or that command a
// heater or cooler which the zone lacks.
//
// Deprecated: It serves only this module.
func (w *Wiring) CheckActuators() error {
	wired := make([][]signal.ID, len(w.Zones))
	for _, port := range w.Outputs {
		row := port.Signal.row()
		if drives := w.Zones[port.Zone].Setpoints; row.Role == signal.Command && row.IsSetpoint() != drives {
			return fmt.Errorf("%q needs controller.drives = %q", port.Name, map[bool]string{true: "actuators", false: "setpoints"}[drives])
		}
		if row.Quantity == Power && !row.Serves(w.Zones[port.Zone]) {
			return fmt.Errorf("%q would always be 0; give the zone %s", port.Name, row.LimitKeys())
		}
		if !row.Building {
			wired[port.Zone] = append(wired[port.Zone], row.ID)
		}
	}
	for i, zone := range w.Zones {
		if zone.Setpoints && wired[i] == nil {
			return fmt.Errorf("%s has no set point; add its heat_setpoint, its cool_setpoint or both", zone.Name)
		}
		if row := signal.Unserved(zone, wired[i]); row != nil {
			signed := ""
			if row.Quantity == Power {
				signed = fmt.Sprintf(" or %q", zone.Name+"."+ZonePower.Name())
			}
			return fmt.Errorf("%q is missing; add it%s, or give the zone %s = 0", zone.Name+"."+row.Name, signed, row.LimitKey)
		}
	}
	return nil
}

// Doubts describes each input that no room could have, with the unit in which it
// would make sense. A wrong unit or order is the commonest fault of a new coupling.
func (w *Wiring) Doubts(inputs []float64) []string {
	var doubts []string
	for i, port := range w.Inputs {
		if port.Signal.row().Role != signal.Reading || port.plausible(port.Unit, inputs[i]) {
			continue
		}
		doubt := fmt.Sprintf("input %d, %v, is %.6g: no room has that, so it is not used; check the wiring",
			i+1, port, inputs[i])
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
