package crypto

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"
)

func multiply(matrix [][]float64, inputs []float64) (outputs []float64) {
	for vector := range slices.Chunk(inputs, len(matrix[0])) {
		for _, row := range matrix {
			outputs = append(outputs, floats.Dot(row, vector))
		}
	}
	return outputs
}

func TestLinearMatchesPlaintextInAnyShape(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := seeded(rapid.Uint64().Draw(t, "seed"))
		rows, cols := rapid.IntRange(1, 70).Draw(t, "rows"), rapid.IntRange(1, 130).Draw(t, "cols")
		bound := rapid.SampledFrom([]float64{0.25, 1, 4}).Draw(t, "bound")
		matrix := randomRows(random, rows, cols, rapid.Float64Range(0.01, 60).Draw(t, "largest output")/bound)
		circuit, err := NewLinear(matrix, rapid.IntRange(1, 5).Draw(t, "vectors"), bound)
		sides := newPair(t, circuit, err)
		inputs := randomVector(random, sides.info.Inputs, bound)
		if worst := largestError(sides.roundTrip(t, inputs), multiply(matrix, inputs)); worst > 1e-4 {
			t.Fatalf("error %g with %s", worst, sides.info.Parameters)
		}
	})
}

func TestLinearLargeMatrices(t *testing.T) {
	for _, c := range []struct {
		rows, cols      int
		norm, tolerance float64
	}{{100, 200, 15, 1e-4}, {100, 200, 250, 1e-3}, {2, 5000, 15, 2e-4}, {3000, 2, 15, 1e-3}} {
		random := seeded(3)
		matrix, inputs := randomRows(random, c.rows, c.cols, c.norm), randomVector(random, c.cols, 4)
		circuit, err := NewLinear(matrix, 1, 4)
		sides := newPair(t, circuit, err)
		worst := largestError(sides.roundTrip(t, inputs), multiply(matrix, inputs))
		t.Logf("%+v: error %.2g, %+v", c, worst, sides.info)
		if worst > c.tolerance {
			t.Errorf("%+v: error %g", c, worst)
		}
	}
}

// The inputs that share a row's signs give the largest output there is.
func TestLinearNeverWraps(t *testing.T) {
	for _, norm := range []float64{0.99, 1, 15.84, 16, 16.01, 1000, 16200} {
		row := randomRows(seeded(4), 1, monomials(2), norm)
		var inputs []float64
		for _, sign := range []float64{1, -1} {
			for _, weight := range row[0] {
				inputs = append(inputs, sign*math.Copysign(1, weight))
			}
		}
		circuit, err := NewLinear(row, 2, 1)
		if got := newPair(t, circuit, err).roundTrip(t, inputs); largestError(got, []float64{norm, -norm}) > 1e-4*norm {
			t.Errorf("got %v, want ±%g", got, norm)
		}
	}
}

func TestLinearRefusals(t *testing.T) {
	for want, matrix := range map[string][][]float64{
		"empty": {}, "row 2 has 1": {{1, 2}, {1}}, "not finite": {{math.NaN()}}, "scale them down": {{1e4, 1e4}},
	} {
		if _, err := NewLinear(matrix, 1, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func BenchmarkLinear(b *testing.B) {
	circuit, err := NewLinear(randomRows(seeded(1), 100, 200, 15), 1, 4)
	sides, inputs := newPair(b, circuit, err), randomVector(seeded(2), 200, 4)
	for b.Loop() {
		sides.roundTrip(b, inputs)
	}
}

func ExampleNewLinear() {
	circuit, _ := NewLinear([][]float64{{1, 2}, {0.5, -1}}, 1, 4)
	key := circuit.NewKey(Randomness{})
	request, _ := key.Encrypt([]float64{3, -1})

	// This side sees bytes only.
	evaluator, _ := circuit.NewEvaluator(key.Setup())
	reply, _ := evaluator.Evaluate(request)

	outputs, _ := key.Decrypt(reply)
	fmt.Printf("%.3f\n", outputs)
	// Output: [1.000 2.500]
}
