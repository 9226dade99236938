package grhdp

import (
	"slices"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/sim"
)

// MaxCost caps a step's cost, so that the wild states of early exploration do not
// drown out those near the comfort band.
const MaxCost = 4

// Sample is one control step: the readings at its start and the flows during it.
type Sample struct {
	Air   []sim.Air
	Flows []float64
}

func (c Config) cost(zone sim.Zone, air sim.Air, flow float64) float64 {
	temp, co2 := zone.Comfort.Scale(air)
	co2, share := max(0, co2)/sim.ScaledCO2Limit, flow/zone.MaxFlow
	return min(MaxCost, temp*temp+c.CO2Weight*co2*co2+c.FlowWeight*share*share)
}

// transitions sums up consecutive samples, of which the last gives only its readings.
func (l *Learner) transitions(hold []Sample) []Transition {
	steps := len(hold) - 1
	inputs := controller.AppendInputs(nil, l.zones, hold[0].Air)
	nextInputs := controller.AppendInputs(nil, l.zones, hold[steps].Air)
	actions, costs := make([]float64, len(l.zones)), make([]float64, len(l.zones))
	for i, zone := range l.zones {
		for k, sample := range hold[:steps] {
			actions[i] += (2*min(max(sample.Flows[i]/zone.MaxFlow, 0), 1) - 1) / float64(steps)
			costs[i] += l.config.cost(zone, hold[k+1].Air[i], sample.Flows[i]) / float64(steps)
		}
	}
	var all []Transition
	for from, width := 0, l.nets()[Actor].Outputs; from < len(l.zones); from += width {
		first, end := controller.InputsPerZone*from, controller.InputsPerZone*(from+width)
		all = append(all, Transition{inputs[first:end], nextInputs[first:end], actions[from : from+width], costs[from : from+width]})
	}
	return all
}

// Observe takes the next step of exploration. decided tells that the flows were
// chosen at this step, which starts a new hold.
func (l *Learner) Observe(sample Sample, decided bool) {
	sample = Sample{slices.Clone(sample.Air), slices.Clone(sample.Flows)}
	l.state.Steps++
	if len(l.hold) == l.config.HoldSteps {
		l.state.Replay = append(l.state.Replay, l.transitions(append(l.hold, sample))...)
		l.hold = nil
	}
	switch {
	case decided:
		l.hold = []Sample{sample}
	case l.hold != nil:
		l.hold = append(l.hold, sample)
	}
}

// Interrupt tells that the next sample does not follow from the last: a simulation
// has ended or a sensor has failed.
func (l *Learner) Interrupt() { l.hold = nil }
