package crypto

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
)

var (
	tanh    = Quintic{C1: 0.868359, C3: -0.125130, C5: 0.00756455}
	sigmoid = Quintic{C0: 0.5, C1: tanh.C1 / 4, C3: tanh.C3 / 16, C5: tanh.C5 / 64}
)

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

func randomVector(random *rand.Rand, count int, bound float64) []float64 {
	vector := make([]float64, count)
	for i := range vector {
		vector[i] = bound * (2*random.Float64() - 1)
	}
	return vector
}

// randomRows returns rows whose L1 norm is exactly norm.
func randomRows(random *rand.Rand, rows, cols int, norm float64) [][]float64 {
	matrix := make([][]float64, rows)
	for i := range matrix {
		matrix[i] = randomVector(random, cols, 1)
		floats.Scale(norm/floats.Norm(matrix[i], 1), matrix[i])
	}
	return matrix
}

func randomNetwork(seed uint64, inputs, hidden, outputs, copies int) Network {
	random := seeded(seed)
	return Network{
		Layer{randomRows(random, hidden, inputs+1, 3), tanh},
		Layer{randomRows(random, outputs, hidden+1, 6), sigmoid}, copies,
	}
}

// plainOutputs is the plaintext twin, by code that shares nothing with this package.
func plainOutputs(t testing.TB, network Network, inputs []float64) []float64 {
	t.Helper()
	net, err := nn.FromRows(network.Hidden.Rows, network.Output.Rows, nn.PolyTanh)
	check(t, err)
	var outputs []float64
	for first := 0; first < len(inputs); first += net.Inputs {
		for _, logit := range net.Forward(net.NewPass(), inputs[first:]) {
			output, _ := nn.Sigmoid(logit)
			outputs = append(outputs, output)
		}
	}
	return outputs
}

func check(t interface{ Fatal(...any) }, err error) {
	if err != nil {
		t.Fatal(err)
	}
}

// pair is both sides of a circuit.
type pair struct {
	info      Info
	key       Key
	evaluator Evaluator
}

func newPair(t interface{ Fatal(...any) }, circuit Circuit, err error) pair {
	check(t, err)
	key := circuit.NewKey(Reproducible(1))
	evaluator, err := circuit.NewEvaluator(key.Setup())
	check(t, err)
	return pair{circuit.Info(), key, evaluator}
}

func (p pair) roundTrip(t interface{ Fatal(...any) }, inputs []float64) []float64 {
	request, err := p.key.Encrypt(inputs)
	check(t, err)
	reply, err := p.evaluator.Evaluate(request)
	check(t, err)
	outputs, err := p.key.Decrypt(reply)
	check(t, err)
	return outputs
}

func largestError(got, want []float64) float64 { return floats.Distance(got, want, math.Inf(1)) }

// benchmarkNetwork times encrypt + evaluate + decrypt, with serialisation.
func benchmarkNetwork(b *testing.B, network Network, build func(Network) (Circuit, error)) {
	circuit, err := build(network)
	sides, random := newPair(b, circuit, err), seeded(2)
	var inputs, want [16][]float64
	for i := range inputs {
		inputs[i] = randomVector(random, sides.info.Inputs, 1)
		want[i] = plainOutputs(b, network, inputs[i])
	}
	worst := 0.0
	for i := 0; b.Loop(); i = (i + 1) % len(inputs) {
		worst = max(worst, largestError(sides.roundTrip(b, inputs[i]), want[i]))
	}
	b.ReportMetric(worst*1e6, "error-ppm")
	b.ReportMetric(float64(sides.info.RequestBytes), "B-up")
	b.ReportMetric(float64(sides.info.ReplyBytes), "B-down")
	b.ReportMetric(float64(sides.info.SetupBytes), "B-keys")
}
