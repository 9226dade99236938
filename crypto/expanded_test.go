package crypto

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

func TestExpandedMatchesPlaintext(t *testing.T) {
	for _, copies := range []int{1, 4, 97, 98, 400} {
		for seed := range uint64(10) {
			network := randomNetwork(seed, 2, 1+int(seed), 1+int(seed%2), copies)
			circuit, err := NewExpanded(network)
			sides := newPair(t, circuit, err)
			inputs := randomVector(seeded(seed), 2*copies, 1)
			inputs[0], inputs[1] = 1, -1
			if worst := largestError(sides.roundTrip(t, inputs), plainOutputs(t, network, inputs)); worst > 2e-5 {
				t.Errorf("%d copies, seed %d: error %g", copies, seed, worst)
			}
		}
	}
}

func TestExpandedTakesUpToSixInputs(t *testing.T) {
	for inputs := 1; inputs <= 6; inputs++ {
		for _, copies := range []int{1, 4, 5, 300} {
			network := randomNetwork(uint64(copies), inputs, 8, 1+copies%2, copies)
			if copies == 4 { // all of the output's range on one unit gives the largest coefficients
				network.Output.Rows[0] = []float64{6, 0, 0, 0, 0, 0, 0, 0, 0}
			}
			circuit, err := NewExpanded(network)
			values := randomVector(seeded(1), inputs*copies, 1)
			for i := range inputs { // a corner, where every monomial is ±1
				values[i] = math.Copysign(1, network.Hidden.Rows[0][i])
			}
			if worst := largestError(newPair(t, circuit, err).roundTrip(t, values), plainOutputs(t, network, values)); worst > 2e-5 {
				t.Errorf("%d inputs, %d copies: error %g", inputs, copies, worst)
			}
		}
	}
}

// All of both rows' range on one unit gives the largest coefficients.
func TestExpandedSizesHoldForTheLargestWeights(t *testing.T) {
	network := Network{Layer{[][]float64{{1.5, 1.5, 0}}, tanh}, Layer{[][]float64{{6, 0}}, sigmoid}, 4}
	circuit, err := NewExpanded(network)
	sides := newPair(t, circuit, err)
	if sides.info.RequestBytes > 900 || sides.info.ReplyBytes > 7500 || sides.info.SetupBytes != 0 {
		t.Errorf("sizes: %+v", sides.info)
	}
	corners := []float64{1, 1, -1, -1, 1, -1, 0, 0}
	if worst := largestError(sides.roundTrip(t, corners), plainOutputs(t, network, corners)); worst > 2e-5 {
		t.Errorf("error %g", worst)
	}
}

func TestExpandedRefusesOtherNetworks(t *testing.T) {
	misfit := randomNetwork(1, 2, 4, 1, 1)
	misfit.Hidden.Rows = misfit.Hidden.Rows[1:]
	for want, network := range map[string]Network{
		"this one has 8": randomNetwork(1, 8, 4, 4, 1), "no copies": randomNetwork(1, 2, 4, 1, 0), "does not fit": misfit, "empty": {},
	} {
		if _, err := NewExpanded(network); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func BenchmarkExpanded(b *testing.B) {
	for _, size := range [][2]int{{2, 4}, {2, 40}, {2, 100}, {2, 400}, {5, 4}, {5, 100}, {6, 4}, {6, 100}} {
		b.Run(fmt.Sprintf("inputs=%d/zones=%d", size[0], size[1]), func(b *testing.B) {
			benchmarkNetwork(b, randomNetwork(1, size[0], 8, 1, size[1]), NewExpanded)
		})
	}
}
