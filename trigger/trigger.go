// Package trigger decides, at the building and on plaintext, at which steps a
// measurement is worth sending to the controller.
//
// [Adaptive] is the default trigger. [Policy] is the paper's, and [Learner] trains it.
// [Always], [Periodic] and [Delta] are the classical ones to compare them with.
package trigger

import (
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/sim"
)

// Trigger decides whether to send. It is asked at every step but the first, whose
// measurement is always sent. It does not keep or change the state's slices.
type Trigger interface {
	Send(state State) bool
}

// State is all that a trigger knows.
type State struct {
	// Air holds the present readings by zone (x in the paper).
	Air []sim.Air
	// LastSent holds the readings that the present flows answer (z).
	LastSent []sim.Air
	// StepsSinceSend is 1 at the step after a send (N). On a simulated network it counts from the answer's
	// arrival, unless the trigger is [Clocked].
	StepsSinceSend int
	// Time is the simulated instant.
	Time time.Time
	// Bands holds each zone's present and coming band, and Held the command that a
	// send would replace.
	Bands []sim.Outlook
	Held  sim.Command
	// Estimates holds what the building has worked out about each zone, or is nil.
	Estimates []sim.Estimate
	// OutdoorTemp is NaN where the plant does not give it.
	OutdoorTemp float64
	// SendCost is the price of a send. 0 counts as 1.
	SendCost float64
	sim.Circumstances
	// Latency is how long an answer may take on a simulated network, repeats included, by those so far. It is 0 on a perfect one.
	Latency time.Duration
}

// Func makes a [Trigger] of a function.
type Func func(State) bool

// Send calls the function.
func (f Func) Send(state State) bool { return f(state) }

// Clocked is a [Trigger] that may send by the clock alone. If it does, the loop keeps to its
// times even while sensors fail and return, so that those times show nothing of the building. A send that
// a simulated network has lost is repeated, unless the trigger is also a [Holder].
type Clocked interface {
	ByClock() bool
}

// Holder is a [Trigger] that does not watch the zones' limits. The controller is told how long
// its answer must last unwatched, at this control step.
type Holder interface {
	Hold(step time.Duration) time.Duration
}

// Always sends at every step.
type Always struct{}

// Send returns true.
func (Always) Send(State) bool { return true }

// Hold implements [Holder].
func (Always) Hold(step time.Duration) time.Duration { return step }

// Periodic sends by the clock, so its send times say nothing about the occupants.
type Periodic struct {
	PeriodSteps int
}

// Send returns true once a period.
func (p Periodic) Send(state State) bool { return state.StepsSinceSend >= p.PeriodSteps }

// ByClock implements [Clocked].
func (Periodic) ByClock() bool { return true }

// Hold implements [Holder].
func (p Periodic) Hold(step time.Duration) time.Duration { return time.Duration(p.PeriodSteps) * step }

// Delta sends when any reading has moved far enough from the last one sent.
type Delta struct {
	Temp float64 // K
	CO2  float64 // ppm
	// MaxGapSteps forces a send at least once in this many steps.
	MaxGapSteps int
}

// Hold implements [Holder]. A room is let drift about as far as it does in an hour.
func (Delta) Hold(time.Duration) time.Duration { return time.Hour }

// Send compares each zone's readings with the thresholds.
func (d Delta) Send(state State) bool {
	for i, air := range state.Air {
		last := state.LastSent[i]
		if math.Abs(air.Temp-last.Temp) >= d.Temp || math.Abs(air.CO2-last.CO2) >= d.CO2 {
			return true
		}
	}
	return state.StepsSinceSend >= d.MaxGapSteps
}
