package pretrain

import (
	"math"
	"math/rand/v2"
	"slices"
)

// The evolution strategy lowers a noisy cost that has no gradient.
// Each generation tries pairs of opposite steps on the same random cases, so that their
// noise cancels, and moves along the steps by how much each helped:
//
//	w ← w − rate · Σ (cost(w + s) − cost(w − s)) · s / (pairs · the differences' RMS)
//
// gonum's CMA-ES compares trials across generations, so it needs the same cases throughout.

// mirroredTrials returns pairs of points around weights. Each weight's step has the standard deviation in spreads.
func mirroredTrials(weights, spreads []float64, pairs int, random *rand.Rand) (trials [][]float64) {
	for range pairs {
		plus, minus := slices.Clone(weights), slices.Clone(weights)
		for i, spread := range spreads {
			step := spread * random.NormFloat64()
			plus[i], minus[i] = plus[i]+step, minus[i]-step
		}
		trials = append(trials, plus, minus)
	}
	return trials
}

// descend moves weights by the costs of their [mirroredTrials].
func descend(weights []float64, trials [][]float64, costs []float64, rate float64) {
	pairs, square := len(trials)/2, 0.0
	for pair := range pairs {
		gain := costs[2*pair] - costs[2*pair+1]
		square += gain * gain / float64(pairs)
	}
	if !(square > 0) {
		return
	}
	for pair := range pairs {
		gain := (costs[2*pair] - costs[2*pair+1]) / math.Sqrt(square)
		for i := range weights {
			weights[i] -= rate * gain * (trials[2*pair][i] - trials[2*pair+1][i]) / 2 / float64(pairs)
		}
	}
}
