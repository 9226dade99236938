// Package controller turns measurements into commands: supply air, heating and cooling.
//
// The main [Controller] is the [Actor], a small neural network that package grhdp
// trains and package cloud evaluates on ciphertext. [PI] and [Constant] are
// plaintext baselines to compare it with.
//
// A controller is asked only at the steps when the trigger sends, so requests
// arrive at uneven intervals and its commands are held in between.
package controller

import (
	"context"
	"fmt"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/internal/plan/programme"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Controller answers measurements with commands. It is not safe for concurrent use.
// One that holds resources also implements [io.Closer].
type Controller interface {
	Control(ctx context.Context, request Request) (Reply, error)
}

// Request is one sent measurement. A controller does not keep or change its slices.
type Request struct {
	// Air holds a plausible reading for every zone.
	Air []sim.Air
	// Flows holds the flows applied since the previous request, in kg/s.
	Flows []float64
	// Elapsed is the simulated time since the previous request. It is 0 for the
	// first request of a simulation, which tells a controller to forget its state.
	Elapsed time.Duration
	// Heat and Cool hold the powers applied since the previous request, in W, or are nil.
	Heat, Cool []float64
	// Time is the simulated instant, and OutdoorTemp is NaN where the plant does not give it.
	Time        time.Time
	OutdoorTemp float64
	// Bands holds each zone's present and coming band. Nil means those of its Comfort.
	Bands []sim.Outlook
	// Estimates holds what the building has worked out about each zone, or is nil.
	Estimates []sim.Estimate
	// FlowResolution is the least flow that an actuator gives, in kg/s, or 0 where that is unknown.
	FlowResolution float64
	Terms

	// HeatSetpoint and CoolSetpoint hold those in force, in °C, or are nil.
	HeatSetpoint, CoolSetpoint []float64
	sim.Circumstances
}

// Terms says how cautious an answer must be. The adaptive actor heeds them, from model format 3 on. Its fields are:
//
//   - SendCost float64 is the price of a send. 0 counts as 1.
//   - Hold time.Duration is how long the answer must last whatever the rooms do. It is 0 under a trigger that
//     watches their limits.
//   - ExtraMargin float64 moves the aim so many K further inside the band.
//   - CO2Margin float64 ventilates for a limit that is lower by this share of its height above outdoor air.
type Terms = adaptive.Terms

// Reply is a controller's answer and what it cost.
type Reply struct {
	// Flows holds a flow for every zone, in kg/s. It is valid until the next request.
	// A reply that has Heat or Cool may leave it nil, for no air.
	Flows []float64
	// BytesUp and BytesDown count what was serialised for this request.
	BytesUp, BytesDown int
	// SetupBytes counts handshakes and keys exchanged since the previous reply.
	SetupBytes int
	// EncryptionError is the largest difference from the same computation on
	// plaintext, as a fraction of the output's range.
	EncryptionError float64
	// Fallback marks commands that the building chose because the cloud did not answer.
	Fallback bool
	// Heat and Cool hold a power for every zone, in W, and are valid as long as Flows. Nil means off.
	Heat, Cool []float64
	// WrongAnswer tells that the cloud did answer, wrongly, and that Fallback is for this reason.
	WrongAnswer bool
	// ProviderModel is the SHA-256 by which a cloud named an actor of its own that answered.
	ProviderModel string

	// HeatSetpoint and CoolSetpoint answer for zones that take set points, in °C. Nil follows that end of the band.
	HeatSetpoint, CoolSetpoint []float64
	// InsideBand tells that they are K inside the band's ends instead. The building then follows the band
	// between sends, moves there by a ramp, and keeps the two apart.
	InsideBand bool
	// Act sets actuators that the user has named. One that is left out, or NaN, is left to the plant.
	Act []sim.Named
	// Plan answers in place of a command where controller.kind is "plan". It is of use only within this module.
	Plan *programme.Plan
}

// ReplyOf returns the reply that asks for a command, and shares its slices.
func ReplyOf(command sim.Command) Reply {
	return Reply{
		Flows: command.Flows, Heat: command.Heat, Cool: command.Cool,
		HeatSetpoint: command.HeatSetpoint, CoolSetpoint: command.CoolSetpoint, Act: command.Act,
	}
}

// Command returns what the reply asks for.
func (r Reply) Command() sim.Command {
	return sim.Command{
		Flows: r.Flows, Heat: r.Heat, Cool: r.Cool, HeatSetpoint: r.HeatSetpoint, CoolSetpoint: r.CoolSetpoint, Act: r.Act,
	}
}

// Applied returns the command that has been held since the previous request.
func (r Request) Applied() sim.Command {
	return sim.Command{Flows: r.Flows, Heat: r.Heat, Cool: r.Cool, HeatSetpoint: r.HeatSetpoint, CoolSetpoint: r.CoolSetpoint}
}

// Outlook returns the bands of the zone that has this index.
func (r Request) Outlook(index int, zone sim.Zone) sim.Outlook {
	if index < len(r.Bands) {
		return r.Bands[index]
	}
	return zone.Outlook(r.Time)
}

// Func makes a [Controller] of a function.
type Func func(Request) Reply

// Control calls the function.
func (f Func) Control(_ context.Context, request Request) (Reply, error) { return f(request), nil }

// Check returns an error unless the request has a reading for each of the zones.
func (r Request) Check(zones int) error {
	if len(r.Air) != zones {
		return fmt.Errorf("the controller serves %d zones and got readings for %d", zones, len(r.Air))
	}
	return nil
}

// Limited is a [Controller] that cannot drive every actuator, and leaves the others off.
type Limited interface {
	Drives(actuator sim.Actuator) bool
}

// CheckEstimates is [Request.Check] for a controller that also needs each zone's estimate.
func (r Request) CheckEstimates(zones int) error {
	if err := r.Check(zones); err != nil || len(r.Estimates) == zones {
		return err
	}
	return fmt.Errorf("the controller needs estimates for %d zones, as bridge.Loop makes them, and got %d",
		zones, len(r.Estimates))
}
