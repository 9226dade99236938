package trigger

import (
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/signal"
)

// Prices sends when a rise of the price comes into view, and when it has arrived. It goes by the clock
// and the public prices alone, so its send times say nothing about the building.
type Prices struct {
	// Step is the control step.
	Step time.Duration
	// MaxGapSteps forces a send at least once in this many steps.
	MaxGapSteps int
}

// Send compares the coming rise with that at the last send.
func (p Prices) Send(state State) bool {
	// A rise counts from slight on, and a change of it from marked on.
	const slight, marked = 0.2, 0.3
	now := signal.PriceRise(state.Ahead, state.Time)
	then := signal.PriceRise(state.Ahead, state.Time.Add(-time.Duration(state.StepsSinceSend)*p.Step))
	return math.Abs(now-then) >= marked || now < slight/2 && then >= slight || state.StepsSinceSend >= p.MaxGapSteps
}

// ByClock implements [Clocked].
func (Prices) ByClock() bool { return true }
