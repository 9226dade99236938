package trigger

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/controller/controllertest"
	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
	"github.com/hvacbridge/hvacbridge/sim"
)

func TestPolicyGradientMatchesFiniteDifferences(t *testing.T) {
	const advantage, entropyBonus = 1.7, 0.3
	zones, net := controllertest.Zones(2), nn.New(featuresPerZone, 6, 1, nn.ReLU)
	net.Randomize(rng.New(1, "test").Rand, 1, 1)
	features := appendFeatures(nil, zones, State{
		Air:      []sim.Air{{Temp: 24, CO2: 700}, {Temp: 22.8, CO2: 450}},
		LastSent: []sim.Air{{Temp: 23, CO2: 600}, {Temp: 23.1, CO2: 520}}, StepsSinceSend: 9,
	})
	for _, sent := range []bool{false, true} {
		want := fd.Gradient(nil, func(params []float64) float64 {
			varied := *net
			varied.Params = params
			chance := nn.Logistic(newPolicy(&varied, zones, 99).logit(features))
			if !sent {
				chance = 1 - chance
			}
			return advantage*math.Log(chance) + entropyBonus*(chance*math.Log(chance)+(1-chance)*math.Log(1-chance))
		}, net.Params, &fd.Settings{Formula: fd.Central})

		policy, got := newPolicy(net, zones, 99), make([]float64, len(net.Params))
		logit := policy.logit(features)
		policy.addGradient(got, logit, lossSlope(logit, sent, advantage, entropyBonus))
		if !floats.EqualApprox(got, want, 1e-7) {
			t.Errorf("sent %t:\n got %v\nwant %v", sent, got, want)
		}
	}
}
