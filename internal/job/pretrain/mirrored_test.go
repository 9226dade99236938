package pretrain

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestItFindsTheBottomOfANoisyBowl(t *testing.T) {
	random, weights, bottom := rand.New(rand.NewPCG(1, 1)), []float64{0, 0}, []float64{1, -20}
	for range 60 {
		trials := mirroredTrials(weights, []float64{0.1, 2}, 30, random)
		costs := make([]float64, len(trials))
		for pair := 0; pair < len(trials); pair += 2 {
			// The cases that a pair shares differ far more than its two trials do.
			cases := 100 * random.NormFloat64()
			for i := pair; i < pair+2; i++ {
				costs[i] = cases + math.Hypot(trials[i][0]-bottom[0], (trials[i][1]-bottom[1])/20)
			}
		}
		descend(weights, trials, costs, 0.5)
	}
	if math.Abs(weights[0]-bottom[0]) > 0.1 || math.Abs(weights[1]-bottom[1]) > 2 {
		t.Errorf("got %v, want %v", weights, bottom)
	}
}
