package crypto

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
)

type trainingPair struct {
	key       *TrainingKey
	evaluator *TrainingEvaluator
}

func newTrainingPair(t testing.TB, pass Pass) trainingPair {
	circuit, err := NewTraining(pass)
	check(t, err)
	key := circuit.NewKey(Reproducible(1))
	evaluator, err := circuit.NewEvaluator(key.Setup())
	check(t, err)
	return trainingPair{key, evaluator}
}

func (p trainingPair) run(
	t testing.TB, network Network, inputs, signals [][]float64,
) (outputs, slopes [][]float64, gradient []float64) {
	request, err := p.key.EncryptInputs(0, inputs)
	check(t, err)
	check(t, p.evaluator.Load(0, request))
	reply, err := p.evaluator.Forward(0, network)
	check(t, err)
	outputs, err = p.key.DecryptOutputs(0, network, reply)
	check(t, err)
	reply, err = p.evaluator.Slopes(0, 1)
	check(t, err)
	slopes, err = p.key.DecryptSlopes(0, network, 1, reply)
	check(t, err)
	request, err = p.key.EncryptErrors(0, signals)
	check(t, err)
	reply, err = p.evaluator.Backward(0, request)
	check(t, err)
	gradient, err = p.key.DecryptGradient(0, network, reply)
	check(t, err)
	return outputs, slopes, gradient
}

func compareWithPlaintext(t *testing.T, pass Pass, network Network, inputs, signals [][]float64) {
	t.Helper()
	outputs, slopes, gradient := newTrainingPair(t, pass).run(t, network, inputs, signals)
	activation := map[Quintic]nn.Activation{tanh: nn.PolyTanh, sigmoid: nn.PolySigmoid}[network.Hidden.Activation]
	net, err := nn.FromRows(network.Hidden.Rows, network.Output.Rows, activation)
	check(t, err)
	work, want, byInput := net.NewPass(), make([]float64, len(net.Params)), make([]float64, net.Inputs)
	var outputError, slopeError float64
	for row, input := range inputs {
		outputError = max(outputError, largestError(outputs[row], net.Forward(work, input)))
		for output := range net.Outputs {
			single := make([]float64, net.Outputs)
			single[output] = 1
			net.Backward(work, single, nil, byInput)
			slopeError = max(slopeError, math.Abs(slopes[row][output]-byInput[1+output]))
		}
		if row < len(signals) {
			net.Backward(work, signals[row], want, nil)
		}
	}
	size, gradientError := floats.Norm(network.Output.Rows[0], 1), floats.Distance(gradient, want, 2)/floats.Norm(want, 2)
	t.Logf("%+v: outputs off by %.2g, slopes by %.2g, the gradient by %.2g of itself",
		pass, outputError, slopeError, gradientError)
	if outputError > 2e-4*size || slopeError > 5e-4*size || gradientError > 1e-3 {
		t.Error("too far from plaintext")
	}
}

func TestTrainingMatchesPlaintext(t *testing.T) {
	for _, c := range []struct {
		pass                   Pass
		activation             Quintic
		outputNorm, signalSize float64
	}{
		{Pass{3, 16, 1, 512}, sigmoid, 20, 0.1},
		{Pass{2, 8, 1, 100}, tanh, 6, 1e-4},
		{Pass{4, 21, 3, 300}, sigmoid, 0.01, 300}, // padded units, two chunks, several outputs
		{Pass{2, 1, 1, 5}, tanh, 1, 1},
	} {
		random, p := seeded(1), c.pass
		network := Network{
			Hidden: Layer{randomRows(random, p.Units, p.Inputs+1, 3/(1-c.activation.C0)), c.activation},
			Output: Layer{Rows: randomRows(random, p.Outputs, p.Units+1, c.outputNorm)},
		}
		var inputs, signals [][]float64
		for range p.Rows {
			inputs, signals = append(inputs, randomVector(random, p.Inputs, 1)),
				append(signals, randomVector(random, p.Outputs, c.signalSize))
		}
		compareWithPlaintext(t, p, network, inputs, signals[:p.Rows-2])
	}
}

// Every slot at the edge of its range with the same sign gives the largest coefficient.
func TestTrainingNeverWraps(t *testing.T) {
	pass := Pass{2, 2, 1, 2 * trainingDegree / 2}
	network := Network{
		Hidden: Layer{[][]float64{{1.5, 1.5, 0}, {1.5, 1.5, 0}}, tanh}, Output: Layer{Rows: [][]float64{{50, 50, 50}}},
	}
	var inputs, signals [][]float64
	for range pass.Rows {
		inputs, signals = append(inputs, []float64{1.1, 1.1}), append(signals, []float64{7})
	}
	compareWithPlaintext(t, pass, network, inputs, signals)
}

func TestTrainingRefusals(t *testing.T) {
	sides, network := newTrainingPair(t, Pass{2, 2, 1, 4}), randomNetwork(1, 2, 2, 1, 1)
	_, forwardErr := sides.evaluator.Forward(0, network)
	_, slopesErr := sides.evaluator.Slopes(0, 0)
	_, backwardErr := sides.evaluator.Backward(0, nil)
	for _, err := range []error{forwardErr, slopesErr, backwardErr} {
		if !errors.Is(err, errOutOfOrder) {
			t.Errorf("before a load: %v", err)
		}
	}
	for _, rows := range [][][]float64{nil, {{0, 2}}, {{0}}, {{0, math.NaN()}}, {{0, 0}, {0, 0}, {0, 0}, {0, 0}, {0, 0}}} {
		if _, err := sides.key.EncryptInputs(0, rows); err == nil {
			t.Errorf("%v was encrypted", rows)
		}
	}
	request, err := sides.key.EncryptInputs(0, [][]float64{{0, 0}})
	check(t, err)
	for name, message := range damaged(request) {
		if err := sides.evaluator.Load(0, message); !errors.Is(err, ErrMalformed) {
			t.Errorf("inputs %s: got %v", name, err)
		}
	}
	check(t, sides.evaluator.Load(0, request))
	network.Hidden.Rows[0][0] = 9
	for _, misfit := range []Network{network, randomNetwork(1, 2, 3, 1, 1), {}} {
		if _, err := sides.evaluator.Forward(0, misfit); err == nil {
			t.Errorf("%v was run", misfit)
		}
	}
	for _, pass := range []Pass{{}, {1, 1 << 20, 1, 1}, {100, 8192, 1, 1000}} {
		if _, err := NewTraining(pass); err == nil {
			t.Errorf("%+v was accepted", pass)
		}
	}
}

func TestRoundIsUnbiasedAndOnItsGrid(t *testing.T) {
	values := make([]float64, 10000)
	floats.AddConst(-0.3, values)
	rounded := newTrainingPair(t, Pass{1, 1, 1, 1}).key.Round(values, 0.25)
	for _, value := range rounded {
		if value != -0.25 && value != -0.5 {
			t.Fatalf("got %g", value)
		}
	}
	if mean := stat.Mean(rounded, nil); math.Abs(mean+0.3) > 0.004 {
		t.Errorf("mean %g", mean)
	}
}
