// Package sim defines the building as a controller sees it.
//
// A [Plant] is anything that takes a [Command] and answers with measurements one
// control step later: the built-in house, a simulator on the socket, an FMU or
// EnergyPlus. Running and training need nothing else from it, which is what makes
// them model-free.
//
// Temperatures are in °C, CO2 in ppm, flows in kg/s and powers in W throughout.
package sim

import (
	"context"
	"errors"
	"time"
)

// ErrEnded is returned by [Plant.Step] after an observation marked Last. A plant
// that cannot know its last step in advance may also end a simulation with it.
var ErrEnded = errors.New("the simulation has ended")

// Plant is a building under control. It is not safe for concurrent use.
//
// The slices of an Observation belong to the plant and are valid until its next
// call. A plant that holds resources also implements [io.Closer].
type Plant interface {
	// Reset starts a simulation and returns its first observation. A plant with
	// a clock of its own blocks until the next simulation begins.
	Reset(ctx context.Context) (Observation, error)

	// Step applies the command for one control step and returns the observation
	// at its end. It does not keep or change the command's slices.
	Step(ctx context.Context, command Command) (Observation, error)
}

// Air is the state of one zone's air.
type Air struct {
	Temp float64 // °C
	CO2  float64 // ppm
}

// Observation is what a plant reports between two control steps.
type Observation struct {
	// Time is the simulated instant, in the building's standard time.
	Time time.Time
	// Measured holds the sensor readings by zone (x in the paper). It is all that
	// a controller or trigger may see. A failed sensor reads NaN.
	Measured []Air
	// Actual holds the state without sensor noise, or is nil where that is unknown.
	Actual []Air
	// Occupants holds the people in each zone during the coming step, or is nil.
	Occupants []float64
	// OutdoorTemp is NaN where it is unknown.
	OutdoorTemp float64
	// StepsLeft counts the control steps that follow, or is 0 where that is unknown.
	StepsLeft int
	// Last marks the end of the simulation: no step follows.
	Last bool

	// Humidity holds each zone's relative humidity in %, or is nil.
	Humidity []float64
	// Meters tells of the step that has ended. A plant that has any gives them from its first observation on.
	Meters Meters
	// Observed holds the values that the user has named, in the order of their names.
	Observed []Named
}

// Meters holds means over one control step. Each is nil where the plant does not measure it.
type Meters struct {
	// Flows, Heat and Cool hold what each zone was given, in kg/s and W.
	Flows, Heat, Cool []float64
	// Electric and Fuel are what the whole HVAC took, in W.
	Electric, Fuel *float64
	// Discomfort is how far each zone was outside its band, in K, from a plant that takes shorter steps of its own.
	Discomfort []float64
}

// Named is a value that has a name of the user's.
type Named struct {
	Name  string
	Value float64
}

// Command is what the building applies during one control step.
type Command struct {
	// Flows holds the supply air flow by zone, in kg/s (u in the paper).
	Flows []float64
	// Sent tells whether this step's measurement went to the controller.
	// Simulators can plot it; it has no physical effect.
	Sent bool
	// Heat and Cool hold what each zone's heater and cooler are given, in W and
	// both positive. Nil means off.
	Heat, Cool []float64

	// HeatSetpoint and CoolSetpoint hold those of zones that take set points, in °C. Nil means the band's end.
	// The loop has validated them by [Band.Admit], and a plant takes them as they are.
	HeatSetpoint, CoolSetpoint []float64
	// Act holds the actuators that the user has named. NaN leaves one to the plant's own control.
	Act []Named
}
