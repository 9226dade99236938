package audit

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
)

// leak returns 30 transitions, and the gradients of 100 known batches of them with this noise.
func leak(noise float64) (attacker *rebuilder, clues []clue, replay []grhdp.Transition) {
	random := rand.New(rand.NewPCG(1, 1))
	networks := grhdp.Networks{
		Nets: [...]*nn.Net{
			nn.New(3, 8, 1, nn.PolySigmoid), nn.New(3, 8, 1, nn.PolySigmoid), nn.New(2, 4, 1, nn.PolyTanh),
		},
		GoalDiscount: 0.3,
	}
	for _, net := range networks.Nets {
		net.Randomize(random, 2, 1)
	}
	even := func() float64 { return 2*random.Float64() - 1 }
	for range 30 {
		replay = append(replay, grhdp.Transition{
			Inputs: []float64{even(), even()}, NextInputs: []float64{even(), even()}, Actions: []float64{even()},
			Costs: []float64{2 + even()},
		})
	}
	for range 100 {
		var batch []grhdp.Transition
		picks, _, _ := grhdp.Draw(nil, replay, 20, random)
		for _, pick := range picks {
			batch = append(batch, replay[pick])
		}
		sum, _ := grhdp.ClippedSum(networks, grhdp.GoalCritic, batch, math.Inf(1))
		for i := range sum {
			sum[i] += noise * random.NormFloat64()
		}
		clues, networks = append(clues, clue{networks, sum, noise, picks}), networks.Stepped(grhdp.GoalCritic, sum, 0.002)
	}
	return &rebuilder{clip: math.Inf(1), mean: []float64{0, 0, 0, 2}, spread: []float64{0.58, 0.58, 0.58, 0.58},
		transitions: len(replay)}, clues, replay
}

func TestKnownBatchesAreRebuiltUnlessNoiseHidesThem(t *testing.T) {
	for noise, want := range map[float64][2]float64{0: {0, 0.3}, 100: {0.9, 1.1}} {
		attacker, clues, replay := leak(noise)
		rebuilt, err := attacker.rebuild(t.Context(), clues)
		if err != nil {
			t.Fatal(err)
		}
		var miss, blind float64
		for i, transition := range replay {
			miss, blind = math.Hypot(miss, floats.Distance(rebuilt[i][:2], transition.Inputs, 2)),
				math.Hypot(blind, floats.Norm(transition.Inputs, 2))
		}
		t.Logf("noise %g: %.2f of the averages' error", noise, miss/blind)
		if miss/blind < want[0] || miss/blind > want[1] {
			t.Fail()
		}
	}
}
