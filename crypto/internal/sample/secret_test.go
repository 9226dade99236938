package sample

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hvacbridge/hvacbridge/crypto/internal/modular"
)

const testDegree, testPrime = 32768, 65537

// checkRuns compares how often each run of one, two and three symbols occurs with what
// independent draws would give, by Pearson's test. Each symbol has its chance.
func checkRuns(t *testing.T, symbols []int, chances []float64) {
	t.Helper()
	for length := 1; length <= 3; length++ {
		for offset := range length {
			runs := (len(symbols) - offset) / length
			counts := make([]float64, int(math.Pow(float64(len(chances)), float64(length))))
			for run := range slices.Chunk(symbols[offset:][:runs*length], length) {
				cell := 0
				for _, symbol := range run {
					cell = cell*len(chances) + symbol
				}
				counts[cell]++
			}
			statistic := 0.0
			for cell, count := range counts {
				expected := float64(runs)
				for range length {
					expected, cell = expected*chances[cell%len(chances)], cell/len(chances)
				}
				statistic += (count - expected) * (count - expected) / expected
			}
			if (distuv.ChiSquared{K: float64(len(counts) - 1)}).Survival(statistic) < 1e-4 {
				t.Errorf("runs of %d from offset %d: χ² is %.0f over %d cells", length, offset, statistic, len(counts))
			}
		}
	}
}

func TestKeyCoefficientsAreUniformAndIndependent(t *testing.T) {
	p := newPrime(t, testDegree, testPrime, slices.Max(modular.Available()))
	var symbols []int
	for seed := range byte(32) {
		s := NewSecret([]*modular.Prime{p}, Seed{seed}.Expand()).Plus[0]
		p.Inverse(s, s)
		for _, residue := range s {
			coefficient := modular.Centred(residue, p.Q)
			if coefficient < -1 || coefficient > 1 {
				t.Fatalf("a coefficient of %d", coefficient)
			}
			symbols = append(symbols, int(coefficient+1))
		}
	}
	checkRuns(t, symbols, []float64{1.0 / 3, 1.0 / 3, 1.0 / 3})
}

// gaussianChances returns the chance of each integer from −19 to 19.
func gaussianChances() []float64 {
	chances, total := make([]float64, 39), 0.0
	for i := range chances {
		chances[i] = math.Exp(-float64((i-19)*(i-19)) / (2 * 3.2 * 3.2))
		total += chances[i]
	}
	for i := range chances {
		chances[i] /= total
	}
	return chances
}

func TestNoiseIsGaussianAndIndependent(t *testing.T) {
	const edge = 5 // the values beyond share a symbol with it
	chances := make([]float64, 2*edge+1)
	for i, chance := range gaussianChances() {
		chances[min(max(i-19, -edge), edge)+edge] += chance
	}
	for _, path := range modular.Available() {
		secret, noise := NewSecret([]*modular.Prime{newPrime(t, 2048, testPrime, path)}, Seed{1}.Expand()),
			make([]uint64, 2048)
		var symbols []int
		for range 1000 {
			secret.Noise(noise)
			for _, word := range noise {
				if int64(word) < -19 || int64(word) > 19 {
					t.Fatalf("noise of %d", int64(word))
				}
				symbols = append(symbols, min(max(int(word), -edge), edge)+edge)
			}
		}
		checkRuns(t, symbols, chances)
	}
}

func TestNoiseTableHasTheGaussiansChances(t *testing.T) {
	below := ^uint64(0)
	for i, want := range gaussianChances() {
		top := uint64(1<<63 - 1)
		if i < len(noiseThresholds) {
			top = noiseThresholds[i]
		}
		if got := math.Ldexp(float64(top-below), -63); math.Abs(got/want-1) > 1e-9 {
			t.Errorf("%d has chance %g, want %g", i-19, got, want)
		}
		below = top
	}
}
