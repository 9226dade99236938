package grhdp

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/sim"
)

// MaxCost caps a step's cost, so that the wild states of early exploration do not
// drown out those near the comfort band.
const MaxCost = 4

// baseCost keeps W above zero. Where a critic's error takes W below, descending
// W²/2 would seek the zero crossing in place of the minimum.
const baseCost = 0.3

// Sample is one control step: the readings at its start and the flows during it.
type Sample struct {
	Air   []sim.Air
	Flows []float64
}

func (c Config) cost(zone sim.Zone, air sim.Air, flow float64) float64 {
	temp, co2 := zone.Comfort.Scale(air)
	co2, share := max(0, co2)/sim.ScaledCO2Limit, flow/zone.MaxFlow
	return min(MaxCost, baseCost+temp*temp+c.CO2Weight*co2*co2+c.FlowWeight*share*share)
}

// transition sums up a range of zones over consecutive samples, of which the last
// gives only its readings.
func (l *Learner) transition(hold []Sample, fromZone, toZone int) Transition {
	steps, zones := len(hold)-1, l.zones[fromZone:toZone]
	result := Transition{
		FirstZone:  fromZone,
		Inputs:     controller.AppendInputs(nil, zones, hold[0].Air[fromZone:]),
		NextInputs: controller.AppendInputs(nil, zones, hold[steps].Air[fromZone:]),
		Actions:    make([]float64, len(zones)), Costs: make([]float64, len(zones)),
	}
	for i, zone := range zones {
		var shares, costs float64
		for k, sample := range hold[:steps] {
			flow := sample.Flows[fromZone+i]
			shares += min(max(flow/zone.MaxFlow, 0), 1)
			costs += l.config.cost(zone, hold[k+1].Air[fromZone+i], flow)
		}
		result.Actions[i], result.Costs[i] = 2*shares/float64(steps)-1, costs/float64(steps)
	}
	return result
}

// Observe takes the next step of exploration. decided tells that the flows were
// chosen at this step, which starts a new hold.
func (l *Learner) Observe(sample Sample, decided bool) {
	sample = Sample{slices.Clone(sample.Air), slices.Clone(sample.Flows)}
	for i, handicap := range l.state.Handicaps {
		sample.Flows[i] *= handicap
	}
	l.state.Steps++
	if len(l.hold) == l.config.HoldSteps {
		l.hold = append(l.hold, sample)
		for from, width := 0, l.nets()[Actor].Outputs; from < len(l.zones); from += width {
			l.state.Replay = append(l.state.Replay, l.transition(l.hold, from, from+width))
		}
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

// MeanFlowShares returns each zone's mean flow in the later half of its
// experience, as a share of its largest flow. A zone with no experience has NaN.
//
// Deprecated: It serves only this module.
func (l *Learner) MeanFlowShares() []float64 {
	history := make([][]float64, len(l.zones))
	for _, transition := range l.state.Replay {
		for i, action := range transition.Actions {
			zone := transition.FirstZone + i
			history[zone] = append(history[zone], (action+1)/2)
		}
	}
	means := make([]float64, len(l.zones))
	for zone, shares := range history {
		means[zone] = stat.Mean(shares[len(shares)/2:], nil)
	}
	return means
}
