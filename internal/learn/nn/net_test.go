package nn

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"
)

func TestBackwardMatchesFiniteDifferences(t *testing.T) {
	for _, activation := range []Activation{PolyTanh, PolySigmoid, ReLU} {
		net := New(3, 5, 2, activation)
		net.Randomize(rand.New(rand.NewPCG(1, 2)), 1, 1)
		input, weights := []float64{0.3, -0.8, 0.5}, []float64{0.7, -1.3}
		loss := func(params, input []float64) float64 {
			probe := *net
			probe.Params = params
			return floats.Dot(probe.Forward(probe.NewPass(), input), weights)
		}
		pass, paramGrad, inputGrad := net.NewPass(), make([]float64, len(net.Params)), make([]float64, 3)
		net.Forward(pass, input)
		net.Backward(pass, weights, paramGrad, inputGrad)

		central := &fd.Settings{Formula: fd.Central}
		wantParams := fd.Gradient(nil, func(p []float64) float64 { return loss(p, input) }, net.Params, central)
		wantInputs := fd.Gradient(nil, func(x []float64) float64 { return loss(net.Params, x) }, input, central)
		if !floats.EqualApprox(paramGrad, wantParams, 1e-7) || !floats.EqualApprox(inputGrad, wantInputs, 1e-7) {
			t.Errorf("activation %d:\n got %v %v\nwant %v %v", activation, paramGrad, inputGrad, wantParams, wantInputs)
		}
	}
}

func TestPolynomialsFollowTheirFunctions(t *testing.T) {
	for x := -TanhRange; x <= TanhRange; x += 0.01 {
		tanh, _ := Tanh(x)
		sigmoid, _ := Sigmoid(2 * x)
		if math.Abs(tanh-math.Tanh(x)) > 0.07 || math.Abs(sigmoid-Logistic(2*x)) > 0.035 {
			t.Fatalf("at %g: tanh %g, sigmoid %g", x, tanh, sigmoid)
		}
	}
}

func TestProjectL1FindsTheNearestPointOfTheBall(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		row := rapid.SliceOfN(rapid.Float64Range(-5, 5), 1, 9).Draw(t, "row")
		projected := slices.Clone(row)
		ProjectL1(projected, 3)
		if norm := floats.Norm(projected, 1); norm > 3+1e-9 {
			t.Fatalf("norm %g", norm)
		}
		// A projection onto a convex set makes an obtuse angle with each of its corners.
		away := floats.SubTo(make([]float64, len(row)), row, projected)
		if corner := 3 * floats.Norm(away, math.Inf(1)); corner > floats.Dot(away, projected)+1e-9 {
			t.Fatalf("%v is not the nearest point to %v", projected, row)
		}
	})
}

func TestAdamFindsTheBottomOfABowl(t *testing.T) {
	var adam Adam
	point := []float64{4, -3}
	for range 2000 {
		adam.Step(point, []float64{point[0] - 1, 100 * (point[1] - 2)}, 0.01)
	}
	if !floats.EqualApprox(point, []float64{1, 2}, 0.02) {
		t.Errorf("ended at %v", point)
	}
}

func TestFromRows(t *testing.T) {
	net := New(2, 3, 1, ReLU)
	net.Randomize(rand.New(rand.NewPCG(3, 4)), 1, 1)
	hidden, output := net.Rows()
	if again, err := FromRows(hidden, output, ReLU); err != nil || !slices.Equal(again.Params, net.Params) {
		t.Errorf("round trip: %v, %v", again, err)
	}
	for name, rows := range map[string][2][][]float64{
		"empty": {nil, output}, "ragged": {{{1, 2, 3}, {1}, {1, 2, 3}}, output},
		"short output": {hidden, {{1}}}, "NaN": {hidden, {{1, 2, math.NaN(), 4}}},
	} {
		if _, err := FromRows(rows[0], rows[1], ReLU); err == nil {
			t.Errorf("%s rows were accepted", name)
		}
	}
}
