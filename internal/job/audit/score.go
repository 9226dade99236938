package audit

import (
	"math"
	"math/rand/v2"
	"slices"
)

// tally counts guesses by the truth (away, home) and by whether they were right.
type tally struct{ right, all [2]int }

func (t *tally) count(truth, guess bool) {
	kind := 0
	if truth {
		kind = 1
	}
	t.all[kind]++
	if guess == truth {
		t.right[kind]++
	}
}

// balancedAccuracy pools the chosen months. It is the mean of the hit rates at home
// and away, in per cent, so every blind guess scores 50. It is NaN without both.
func balancedAccuracy(months []tally, chosen []int) (accuracy float64) {
	for kind := range 2 {
		var right, all int
		for _, month := range chosen {
			right, all = right+months[month].right[kind], all+months[month].all[kind]
		}
		accuracy += 50 * float64(right) / float64(all)
	}
	return accuracy
}

// Estimate is a figure in per cent with its 95% interval.
type Estimate struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

// estimate bootstraps a statistic over whole months, since the steps within one are
// far from independent. It returns nil where the statistic does not exist.
func estimate(months int, statistic func(chosen []int) float64) *Estimate {
	const resamples = 2000
	chosen := make([]int, months)
	for i := range chosen {
		chosen[i] = i
	}
	value := statistic(chosen)
	if math.IsNaN(value) {
		return nil
	}
	random, values := rand.New(rand.NewPCG(1, 1)), []float64{value}
	for range resamples {
		for i := range chosen {
			chosen[i] = random.IntN(months)
		}
		if resampled := statistic(chosen); !math.IsNaN(resampled) {
			values = append(values, resampled)
		}
	}
	slices.Sort(values)
	tail := len(values) / 40
	return &Estimate{value, values[tail], values[len(values)-1-tail]}
}
