package wiring

import (
	"cmp"
	"math"

	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Port is one position in the simulator's list of inputs or outputs.
type Port struct {
	// Name is for messages: "living.temp".
	Name   string
	Signal Signal
	// Zone is the zone's index, for a signal that belongs to one.
	Zone int
	Unit Unit
	// CoolUnit, if set, replaces Unit for the cooler's part of a ZonePower. The two
	// differ where the unit is a share of the largest power.
	CoolUnit Unit
}

// String returns the name with the unit: "living.temp [C]".
func (p Port) String() string {
	if p.Signal.Quantity() == Number {
		return p.Name
	}
	return p.Name + " [" + p.Unit.Name + "]"
}

// WithUnit returns the port with the unit that find gives for the actuators of its
// zone. air holds the air's density and the zone's volume.
//
// Deprecated: It serves only this module.
func (p Port) WithUnit(zone sim.Zone, air Supply, find func(Quantity, Supply) (Unit, error)) (Port, error) {
	of := func(actuator sim.Actuator) (Unit, error) {
		// A missing actuator gives 0, in a unit that must not divide by 0.
		air.MaxFlow, air.MaxPower = cmp.Or(zone.Limit(sim.Fan), 1), cmp.Or(zone.Limit(actuator), 1)
		return find(p.Signal.Quantity(), air)
	}
	var err, coolErr error
	if p.Signal == ZonePower {
		p.CoolUnit, coolErr = of(sim.Cooler)
	}
	if p.Signal == ZoneCool {
		p.Unit, err = of(sim.Cooler)
	} else {
		p.Unit, err = of(sim.Heater)
	}
	return p, cmp.Or(err, coolErr)
}

// output returns the simulator's value for the port's part of a command.
func (p Port) output(command sim.Command, zones []sim.Zone) float64 {
	switch actuators := p.Signal.row().Actuators; {
	case p.Signal.row().IsSetpoint():
		comfort := zones[p.Zone].Comfort
		asked := command.Setpoints(p.Zone, sim.Band{Min: comfort.MinTemp, Max: comfort.MaxTemp})
		if p.Signal == ZoneHeatSetpoint {
			return p.Unit.Theirs(asked.Min)
		}
		return p.Unit.Theirs(asked.Max)
	case p.Signal == ZonePower:
		net := command.At(sim.Heater, p.Zone) - command.At(sim.Cooler, p.Zone)
		return p.unitFor(net).Theirs(net)
	case len(actuators) > 0:
		return p.Unit.Theirs(command.At(actuators[0], p.Zone))
	case p.Signal == Sent && command.Sent:
		return 1
	}
	return 0
}

// command is the reverse of output.
func (p Port) command(value float64, into *sim.Command) {
	set := func(actuator sim.Actuator, amount float64) {
		perUnit := 1e6
		if actuator == sim.Fan {
			perUnit = 1e12
		}
		into.Of(actuator)[p.Zone] = math.Round(amount*perUnit) / perUnit
	}
	switch actuators := p.Signal.row().Actuators; {
	case p.Signal.row().IsSetpoint():
		*p.Signal.row().In(&signal.Frame{Command: *into}, p.Zone) = math.Round(p.Unit.Ours(value)*1e6) / 1e6
	case p.Signal == ZonePower:
		net := p.unitFor(value).Ours(value)
		set(sim.Heater, max(net, 0))
		set(sim.Cooler, max(-net, 0))
	case len(actuators) > 0:
		set(actuators[0], p.Unit.Ours(value))
	case p.Signal == Sent:
		into.Sent = value != 0
	}
}

func (p Port) unitFor(signedPower float64) Unit {
	if signedPower < 0 {
		return cmp.Or(p.CoolUnit, p.Unit)
	}
	return p.Unit
}
