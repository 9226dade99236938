package trigger

import (
	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/internal/legacy"
	"github.com/hvacbridge/hvacbridge/sim"
)

// AdaptiveWeights is a trained [Adaptive] trigger, as a model file stores it.
// docs/adaptive-equations.md names the features that Temp and CO2 weigh.
type AdaptiveWeights struct {
	Temp []float64 `json:"temp"`
	CO2  []float64 `json:"co2"`
	// A model of format 2 has Waste, and a later one Saving.
	Waste  []float64        `json:"waste,omitempty"`
	Saving *adaptive.Saving `json:"saving,omitempty"`
}

// Check returns an error unless the weights have the trigger's shape.
func (w AdaptiveWeights) Check() error {
	_, err := w.wasteTest()
	return err
}

func (w AdaptiveWeights) wasteTest() (adaptive.WasteTest, error) {
	return legacy.WasteTest(adaptive.TriggerWeights{Temp: w.Temp, CO2: w.CO2, Saving: w.Saving}, w.Waste)
}

// Adaptive is the learned trigger of the adaptive actor. It sends for three reasons: a zone is
// about to leave its band, a zone is about to pass its CO2 limit, or the held commands have
// wasted the price of a send. It never sends for a zone whose actuators are at their limits.
type Adaptive struct{ inner *adaptive.Trigger }

// NewAdaptive binds trained weights to a building's zones. The trigger sends at least
// once in maxGapSteps steps, and at every step of a loop that makes no estimates.
func NewAdaptive(weights AdaptiveWeights, zones []sim.Zone, maxGapSteps int) (*Adaptive, error) {
	waste, err := weights.wasteTest()
	return &Adaptive{adaptive.NewTrigger(weights.Temp, weights.CO2, waste, zones, maxGapSteps)}, err
}

// Send weighs every reason in every zone.
func (a *Adaptive) Send(state State) bool {
	return a.inner.Send(adaptive.Moment{
		Time: state.Time, StepsSinceSend: state.StepsSinceSend, Air: state.Air, LastSent: state.LastSent,
		Held: state.Held, Estimates: state.Estimates, SendCost: state.SendCost, Latency: state.Latency,
	})
}
