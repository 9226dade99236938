package crypto

import (
	"fmt"
	"math"
	"slices"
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
			if worst := largestError(newPair(t, circuit, err).roundTrip(t, values),
				plainOutputs(t, network, values)); worst > 2e-5 {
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
		"this one has 8": randomNetwork(1, 8, 4, 4, 1), "no copies": randomNetwork(1, 2, 4, 1, 0), "does not fit": misfit,
		"empty": {},
	} {
		if _, err := NewExpanded(network); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func jointNetworks(copies int, widths ...int) (networks []Network) {
	for i, width := range widths {
		networks = append(networks, randomNetwork(uint64(i+1), width, 8, 1, copies))
	}
	return networks
}

func TestExpandedJointMatchesPlaintext(t *testing.T) {
	testJoinedMatchesPlaintext(t, NewExpandedJoint, 1, 4, 6, 7, 200)
}

// 257 copies make two groups of unequal size, and 700 three.
func TestExpandedSlicedMatchesPlaintext(t *testing.T) {
	testJoinedMatchesPlaintext(t, NewExpandedSliced, 1, 32, 256, 257, 700)
}

func TestExpandedSlicedHasFewRepliesAndRefusesDamage(t *testing.T) {
	circuit, err := NewExpandedSliced(jointNetworks(400, 5, 2)...)
	check(t, err)
	// Two groups and two networks give four replies, each of at most 32 bits a number.
	if info := circuit.Info(); info.ReplyBytes > 4*(2048+200)*4 || info.RequestBytes > 400*(252+21)*6 {
		t.Errorf("%+v", info)
	}
	circuit, err = NewExpandedSliced(jointNetworks(33, 5, 2)...)
	testDamageIsRefused(t, circuit, err)
	testRandomness(t, circuit)
}

func testJoinedMatchesPlaintext(t *testing.T, build func(...Network) (Circuit, error), counts ...int) {
	eachPath(t, func(t *testing.T) {
		for _, widths := range [][]int{{5, 2}, {2, 6}, {3}, {1, 6, 4, 6}} {
			for _, copies := range counts {
				networks := jointNetworks(copies, widths...)
				networks[0].Output.Activation.C0 += 3 // each network has its own last activation
				circuit, err := build(networks...)
				random := seeded(1)
				var inputs, want []float64
				for range copies {
					for _, network := range networks {
						vector := randomVector(random, network.Hidden.inputs(), 1)
						inputs = append(inputs, vector...)
						want = append(want, plainOutputs(t, network, vector)[0]+network.Output.Activation.C0-sigmoid.C0)
					}
				}
				if worst := largestError(newPair(t, circuit, err).roundTrip(t, inputs), want); worst > 2e-5 {
					t.Errorf("%v inputs, %d copies: error %g", widths, copies, worst)
				}
			}
		}
	})
}

func TestExpandedJointSizeHoldsForTheLargestWeights(t *testing.T) {
	for _, row := range [][]float64{{3, 0, 0, 0, 0, 0}, {0.6, 0.6, 0.6, 0.6, 0.6, 0}} {
		first := Network{Layer{[][]float64{row}, tanh}, Layer{[][]float64{{6, 0}}, sigmoid}, 4}
		second := Network{Layer{[][]float64{{3, 0, 0}}, tanh}, first.Output, 4}
		circuit, err := NewExpandedJoint(first, second)
		sides, ones := newPair(t, circuit, err), slices.Repeat([]float64{1}, 28)
		want := slices.Repeat(append(plainOutputs(t, first, ones[:5]), plainOutputs(t, second, ones[:2])...), 4)
		if worst := largestError(sides.roundTrip(t, ones), want); worst > 2e-5 ||
			sides.info.RequestBytes+sides.info.ReplyBytes > 16000 {
			t.Errorf("error %g with %+v", worst, sides.info)
		}
	}
}

func TestExpandedJointRefusals(t *testing.T) {
	huge := jointNetworks(1, 2)
	huge[0].Hidden.Rows[0][0] = 1e100
	for want, networks := range map[string][]Network{
		"no network": nil, "network 2: the expanded circuit takes": jointNetworks(1, 2, 7),
		"too many":          jointNetworks(1, 6, 6, 6, 6, 6),
		"has 2 outputs":     {randomNetwork(1, 2, 2, 2, 1)},
		"must have 1 and 3": append(jointNetworks(3, 2), jointNetworks(4, 2)...), "not finite": huge,
	} {
		if _, err := NewExpandedJoint(networks...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	circuit, err := NewExpandedJoint(jointNetworks(4, 5, 2)...)
	testDamageIsRefused(t, circuit, err)
	testRandomness(t, circuit)
}

func FuzzExpandedJoint(f *testing.F) {
	circuit, err := NewExpandedJoint(jointNetworks(7, 5, 2)...)
	fuzzCircuit(f, circuit, err)
}

func benchmarkJoined(b *testing.B, build func(...Network) (Circuit, error), sizes ...[2]int) {
	for _, size := range sizes {
		b.Run(fmt.Sprintf("inputs=%d+2/zones=%d", size[0], size[1]), func(b *testing.B) {
			circuit, err := build(jointNetworks(size[1], size[0], 2)...)
			sides := newPair(b, circuit, err)
			inputs := randomVector(seeded(1), sides.info.Inputs, 1)
			for b.Loop() {
				sides.roundTrip(b, inputs)
			}
			b.ReportMetric(float64(sides.info.RequestBytes), "B-up")
			b.ReportMetric(float64(sides.info.ReplyBytes), "B-down")
		})
	}
}

func BenchmarkExpandedJoint(b *testing.B) {
	benchmarkJoined(b, NewExpandedJoint, [2]int{5, 4}, [2]int{6, 4}, [2]int{5, 32}, [2]int{5, 400})
}

func BenchmarkExpandedSliced(b *testing.B) {
	benchmarkJoined(b, NewExpandedSliced, [2]int{5, 32}, [2]int{5, 400})
}

func BenchmarkExpanded(b *testing.B) {
	for _, size := range [][2]int{{2, 4}, {2, 40}, {2, 100}, {2, 400}, {5, 4}, {5, 100}, {6, 4}, {6, 100}} {
		b.Run(fmt.Sprintf("inputs=%d/zones=%d", size[0], size[1]), func(b *testing.B) {
			benchmarkNetwork(b, randomNetwork(1, size[0], 8, 1, size[1]), NewExpanded)
		})
	}
}
