package wiring

import (
	"github.com/hvacbridge/hvacbridge/internal/part/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Signal is what a port carries.
type Signal int

// The signals. Those whose names start with Zone belong to one.
const (
	ZoneTemp Signal = iota
	ZoneCO2
	ZoneOccupants
	ZoneFlow
	OutdoorTemp
	Sent
	Unused
	ZoneHeat
	ZoneCool
	// ZonePower is the heater's power less the cooler's.
	ZonePower
	signalCount
)

// zoneRows finds a zone's signals in the table of signals. ZonePower joins two rows.
var zoneRows = map[Signal]signal.ID{
	ZoneTemp: signal.Temp, ZoneCO2: signal.CO2, ZoneOccupants: signal.Occupants,
	ZoneFlow: signal.Flow, ZoneHeat: signal.Heat, ZoneCool: signal.Cool,
}

var commanded = [signalCount][]sim.Actuator{
	ZoneFlow: {sim.Fan}, ZoneHeat: {sim.Heater}, ZoneCool: {sim.Cooler}, ZonePower: {sim.Heater, sim.Cooler},
}

// Name returns what a wiring calls the signal: after "ZONE.", if it belongs to one.
func (s Signal) Name() string {
	if id, listed := zoneRows[s]; listed {
		return id.Row().Name
	}
	return map[Signal]string{ZonePower: "power", OutdoorTemp: "outdoor_temp", Sent: "sent", Unused: "unused"}[s]
}

// Quantity returns what the signal measures.
func (s Signal) Quantity() Quantity {
	if id, listed := zoneRows[s]; listed {
		return id.Row().Quantity
	}
	return map[Signal]Quantity{ZonePower: Power, OutdoorTemp: Temperature}[s]
}

func (s Signal) ofZone() bool { return s != OutdoorTemp && s != Sent && s != Unused }

func (s Signal) actuators() []sim.Actuator {
	if s < 0 || s >= signalCount {
		return nil
	}
	return commanded[s]
}

// largest returns the most that a zone's actuator gives.
func largest(zone sim.Zone, actuator sim.Actuator) float64 {
	_, high := signal.OfActuator(actuator).Row().Limits(zone)
	return high
}
