package bridge

import (
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/stage"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Step is one finished control step. It is valid until its observer returns.
type Step struct {
	// Index counts from 0.
	Index  int
	Scored bool
	// Start is the plant's observation at the step's start.
	Start sim.Observation
	// Readings holds what the trigger and the controller were shown. A zone marked in Faulty had a sensor that
	// gave no plausible reading, or was found frozen. A scenario's loop then shows the building's prediction.
	// Where there is none, and in a loop that a program has filled in, the zone shows its last sent reading
	// and keeps its command. A CO2 sensor that has never read counts as absent, and not as faulty.
	Readings []sim.Air
	Faulty   []bool
	Sent     bool
	// Flows holds the flows applied during the step, in kg/s.
	Flows []float64
	// Reply and ControlTime are zero unless the controller was asked.
	Reply       controller.Reply
	ControlTime time.Duration
	// Heat and Cool hold the powers applied during the step, in W.
	Heat, Cool []float64
	// Bands holds each zone's bands at the step's start.
	Bands []sim.Outlook
	// Estimates holds what the building knew of each zone then, or is nil.
	Estimates []sim.Estimate

	// HeatSetpoint and CoolSetpoint hold those applied during the step, in °C, or are nil. Act is as in a [sim.Command].
	HeatSetpoint, CoolSetpoint []float64
	Act                        []sim.Named
	// Used holds the plant's meters over the step. Estimated tells that its electricity is from [Loop.Equipment].
	Used      sim.Meters
	Estimated bool
	// Price is that of a kWh during the step, or nil.
	Price *float64
	// Amended tells what the building made otherwise of the controller's answer.
	Amended Amendments

	// On a simulated network, Lost tells that this step's send will have no answer. Otherwise its Reply arrives
	// RoundTrip after the step's start.
	Lost      bool
	RoundTrip time.Duration
}

// Amendments counts the zones whose part of an answer was not applied as it came.
type Amendments struct {
	// Refused counts set points that were crossed or absurd.
	Refused int
	// Cut counts, by [sim.Actuator], amounts well outside the range, and Absent those for an actuator that is not there.
	Cut, Absent [len(sim.Actuators)]int
	// Modelled counts the zones whose model was good enough to plan by, under a controller that plans.
	Modelled int
}

// NewStep returns a step with room for so many zones.
func NewStep(zones int) *Step {
	command := sim.NewCommand(zones)
	return &Step{
		Readings: make([]sim.Air, zones), Faulty: make([]bool, zones), Bands: make([]sim.Outlook, zones),
		Flows: command.Flows, Heat: command.Heat, Cool: command.Cool,
	}
}

// Command returns what was applied during the step, and shares the step's slices.
func (s *Step) Command() sim.Command {
	return sim.Command{
		Flows: s.Flows, Heat: s.Heat, Cool: s.Cool, Sent: s.Sent,
		HeatSetpoint: s.HeatSetpoint, CoolSetpoint: s.CoolSetpoint, Act: s.Act,
	}
}

// Delivered returns what an actuator gave a zone: by the plant's meter where it has one that reads, or else by the command.
func (s *Step) Delivered(actuator sim.Actuator, zone int) float64 {
	switch actuator {
	case sim.Fan:
		return stage.Delivered(s.Used.Flows, s.Flows, zone)
	case sim.Heater:
		return stage.Delivered(s.Used.Heat, s.Heat, zone)
	case sim.Cooler:
		return stage.Delivered(s.Used.Cool, s.Cool, zone)
	}
	return 0
}
