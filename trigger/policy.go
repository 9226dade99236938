package trigger

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
	"github.com/hvacbridge/hvacbridge/sim"
)

// PolicyWeights is a trained policy as a model file stores it. Each row holds one
// unit's weights followed by its bias.
type PolicyWeights struct {
	Hidden [][]float64 `json:"hidden"`
	Output [][]float64 `json:"output"`
}

// Check returns an error unless the weights have a policy's shape.
func (w PolicyWeights) Check() error {
	_, err := w.network()
	return err
}

func (w PolicyWeights) network() (*nn.Net, error) {
	net, err := nn.FromRows(w.Hidden, w.Output, nn.ReLU)
	if err != nil {
		return nil, err
	}
	if net.Inputs != featuresPerZone || net.Outputs != 1 {
		return nil, fmt.Errorf("a policy has %d inputs and 1 output, not %d and %d", featuresPerZone, net.Inputs, net.Outputs)
	}
	return net, nil
}

// Policy is the learned trigger. One network gives each zone's odds of needing a
// send, and it sends when they add up to more than even. So any one zone can ask,
// however many are calm, and the same weights serve any number of zones.
type Policy struct {
	zones       []sim.Zone
	maxGapSteps int
	net         *nn.Net
	passes      []*nn.Pass
	features    []float64
	logits      []float64
}

// NewPolicy binds trained weights to a building's zones. The policy sends at least
// once in maxGapSteps steps (T_s in the paper).
func NewPolicy(weights PolicyWeights, zones []sim.Zone, maxGapSteps int) (*Policy, error) {
	net, err := weights.network()
	if err != nil {
		return nil, fmt.Errorf("trigger: %w", err)
	}
	return newPolicy(net, zones, maxGapSteps), nil
}

func newPolicy(net *nn.Net, zones []sim.Zone, maxGapSteps int) *Policy {
	policy := &Policy{zones: slices.Clone(zones), maxGapSteps: maxGapSteps, net: net, logits: make([]float64, len(zones))}
	for range zones {
		policy.passes = append(policy.passes, net.NewPass())
	}
	return policy
}

// Send takes the more likely decision.
func (p *Policy) Send(state State) bool {
	if state.StepsSinceSend >= p.maxGapSteps {
		return true
	}
	p.features = appendFeatures(p.features[:0], p.zones, state)
	return p.logit(p.features) > 0
}

// logit returns the log-odds of sending.
func (p *Policy) logit(features []float64) float64 {
	for i, pass := range p.passes {
		p.logits[i] = p.net.Forward(pass, features[i*featuresPerZone:])[0]
	}
	return floats.LogSumExp(p.logits)
}

// addGradient adds weight times the gradient of the last logit to gradient.
func (p *Policy) addGradient(gradient []float64, logit, weight float64) {
	for i, pass := range p.passes {
		p.net.Backward(pass, []float64{weight * math.Exp(p.logits[i]-logit)}, gradient, nil)
	}
}

const featuresPerZone = 7

// appendFeatures describes each zone by its readings, their change since the last
// send, the size of that change, and the steps since then. All are of order 1.
func appendFeatures(features []float64, zones []sim.Zone, state State) []float64 {
	// Far outside its training a network may say anything, so inputs stop there.
	limit := func(x, bound float64) float64 { return min(max(x, -bound), bound) }
	for i, zone := range zones {
		temp, co2 := zone.Comfort.Scale(state.Air[i])
		lastTemp, lastCO2 := zone.Comfort.Scale(state.LastSent[i])
		tempChange, co2Change := limit(2*(temp-lastTemp), 4), limit(2*(co2-lastCO2), 4)
		features = append(features, limit(2*temp, 3), limit(2*co2, 3), tempChange, co2Change,
			math.Abs(tempChange), math.Abs(co2Change), limit(float64(state.StepsSinceSend)/24, 3))
	}
	return features
}
