// Package triggertest holds the conformance suite that every [trigger.Trigger] passes.
package triggertest

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// TestTrigger checks a deployed trigger that serves this many zones and promises a
// send at least once in maxGapSteps steps.
func TestTrigger(t *testing.T, subject trigger.Trigger, zones, maxGapSteps int) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 1))
	readings := func() []sim.Air {
		air := make([]sim.Air, zones)
		for i := range air {
			air[i] = sim.Air{Temp: 23.5 + random.NormFloat64()/2, CO2: 500 + 300*random.Float64()}
		}
		return air
	}
	for range 200 {
		air, lastSent := readings(), readings()
		state := trigger.State{
			Air: slices.Clone(air), LastSent: slices.Clone(lastSent), StepsSinceSend: 1 + random.IntN(maxGapSteps),
		}
		if first, second := subject.Send(state), subject.Send(state); first != second {
			t.Fatalf("two decisions for %+v, so a run could not be verified", state)
		}
		if !slices.Equal(state.Air, air) || !slices.Equal(state.LastSent, lastSent) {
			t.Fatal("Send changed the state")
		}
		if !subject.Send(trigger.State{Air: air, LastSent: air, StepsSinceSend: maxGapSteps}) {
			t.Fatalf("no send after %d steps at %+v", maxGapSteps, air)
		}
	}
}
