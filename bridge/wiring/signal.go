package wiring

import (
	"github.com/hvacbridge/hvacbridge/internal/signal"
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
)

// The set points, and the meters: what a zone was given, and what the whole HVAC took.
const (
	ZoneHeatSetpoint  = Signal(signal.HeatSetpoint)
	ZoneCoolSetpoint  = Signal(signal.CoolSetpoint)
	ZoneDeliveredFlow = Signal(signal.DeliveredFlow)
	ZoneDeliveredHeat = Signal(signal.DeliveredHeat)
	ZoneDeliveredCool = Signal(signal.DeliveredCool)
	Electric          = Signal(signal.Electric)
	Fuel              = Signal(signal.Fuel)
)

func (s Signal) row() *signal.Row { return signal.ID(s).Row() }

// Name returns what a wiring calls the signal: after "ZONE.", if it belongs to one.
func (s Signal) Name() string { return s.row().Name }

// Quantity returns what the signal measures.
func (s Signal) Quantity() Quantity { return s.row().Quantity }
