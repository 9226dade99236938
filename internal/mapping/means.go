package mapping

import (
	"github.com/hvacbridge/hvacbridge/bridge/wiring"
	"github.com/hvacbridge/hvacbridge/internal/signal"
)

// Means averages the meters among a simulator's inputs, over those of its steps that make a control step.
// Its zero value is ready.
type Means struct {
	sums  []float64
	steps float64
}

// Add takes the inputs of one of the simulator's steps.
func (m *Means) Add(inputs []float64) {
	if m.sums == nil {
		m.sums = make([]float64, len(inputs))
	}
	for i, value := range inputs {
		m.sums[i] += value
	}
	m.steps++
}

// Settle puts the means in place of the meters among the last inputs, and starts anew. Before any step they are 0.
func (m *Means) Settle(ports []wiring.Port, inputs []float64) {
	for i, port := range ports {
		switch {
		case signal.ID(port.Signal).Row().Role != signal.Meter:
		case m.steps == 0:
			inputs[i] = 0
		default:
			inputs[i] = m.sums[i] / m.steps
		}
	}
	clear(m.sums)
	m.steps = 0
}
