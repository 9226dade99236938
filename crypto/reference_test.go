package crypto

import (
	"testing"

	"github.com/tuneinsight/lattigo/v5/core/rlwe"
	"github.com/tuneinsight/lattigo/v5/schemes/ckks"

	"github.com/hvacbridge/hvacbridge/crypto/internal/security"
)

// reference is the paper's circuit as it describes it, on Lattigo's stock evaluator:
// Algorithm 1 (the diagonal method) for each layer, then the quintic term by term.
// It shares no code with the layered circuit. Layer sizes must be powers of two.
type reference struct {
	testing.TB
	network   Network
	params    ckks.Parameters
	encoder   *ckks.Encoder
	encryptor *rlwe.Encryptor
	decryptor *rlwe.Decryptor
	evaluator *ckks.Evaluator
	diagonals [2][]*rlwe.Plaintext // by layer
}

func newReference(t testing.TB, network Network) *reference {
	params, err := ckks.NewParametersFromLiteral(ckks.ParametersLiteral{
		LogN: 14, LogQ: []int{50, 40, 40, 40, 40, 40, 40, 40, 40}, LogP: []int{50}, LogDefaultScale: 40,
	})
	check(t, err)
	check(t, security.Check(params.N(), params.LogQP()))
	generator := rlwe.NewKeyGenerator(params)
	secret, public := generator.GenKeyPairNew()
	keys := rlwe.NewMemEvaluationKeySet(generator.GenRelinearizationKeyNew(secret),
		generator.GenGaloisKeyNew(params.GaloisElement(1), secret))
	r := &reference{
		TB: t, network: network, params: params, encoder: ckks.NewEncoder(params),
		encryptor: rlwe.NewEncryptor(params, public), decryptor: rlwe.NewDecryptor(params, secret),
		evaluator: ckks.NewEvaluator(params, keys),
	}
	for i, layer := range []Layer{network.Hidden, network.Output} {
		for j := range layer.inputs() {
			r.diagonals[i] = append(r.diagonals[i], r.encode(8-4*i, func(slot int) float64 {
				return layer.Rows[slot%len(layer.Rows)][(slot+j)%layer.inputs()]
			}))
		}
	}
	return r
}

func (r *reference) slots(valueAt func(slot int) float64) []float64 {
	values := make([]float64, r.params.MaxSlots())
	for slot := range values {
		values[slot] = valueAt(slot)
	}
	return values
}

func (r *reference) encode(level int, valueAt func(slot int) float64) *rlwe.Plaintext {
	plain := ckks.NewPlaintext(r.params, level)
	check(r, r.encoder.Encode(r.slots(valueAt), plain))
	return plain
}

func (r *reference) rescaled(product *rlwe.Ciphertext, err error) *rlwe.Ciphertext {
	check(r, err)
	check(r, r.evaluator.Rescale(product, product))
	product.Scale = r.params.DefaultScale() // within 1e-5 of the truth
	return product
}

func (r *reference) linear(layer Layer, diagonals []*rlwe.Plaintext, x *rlwe.Ciphertext) *rlwe.Ciphertext {
	sum, err := r.evaluator.MulNew(x, diagonals[0])
	check(r, err)
	for _, diagonal := range diagonals[1:] {
		check(r, r.evaluator.Rotate(x, 1, x))
		check(r, r.evaluator.MulThenAdd(x, diagonal, sum))
	}
	sum = r.rescaled(sum, nil)
	check(r, r.evaluator.Add(sum, r.slots(func(slot int) float64 {
		return layer.Rows[slot%len(layer.Rows)][layer.inputs()]
	}), sum))
	return sum
}

func (r *reference) quintic(q Quintic, x *rlwe.Ciphertext) *rlwe.Ciphertext {
	e := r.evaluator
	square := r.rescaled(e.MulRelinNew(x, x))
	sum := r.rescaled(e.MulRelinNew(r.rescaled(e.MulNew(x, q.C5)), r.rescaled(e.MulRelinNew(square, square))))
	check(r, e.Add(sum, r.rescaled(e.MulRelinNew(r.rescaled(e.MulNew(x, q.C3)), square)), sum))
	check(r, e.Add(sum, r.rescaled(e.MulNew(x, q.C1)), sum))
	check(r, e.Add(sum, q.C0, sum))
	return sum
}

func (r *reference) roundTrip(inputs []float64) []float64 {
	value, err := r.encryptor.EncryptNew(r.encode(8, func(slot int) float64 { return inputs[slot%len(inputs)] }))
	check(r, err)
	for i, layer := range []Layer{r.network.Hidden, r.network.Output} {
		value = r.quintic(layer.Activation, r.linear(layer, r.diagonals[i], value))
	}
	outputs := make([]float64, len(r.network.Output.Rows))
	check(r, r.encoder.Decode(r.decryptor.DecryptNew(value), outputs))
	return outputs
}

func TestLayeredAgreesWithAlgorithm1(t *testing.T) {
	network, inputs := randomNetwork(9, 8, 16, 4, 1), randomVector(seeded(9), 8, 1)
	want := newReference(t, network).roundTrip(inputs)
	if worst := largestError(want, plainOutputs(t, network, inputs)); worst > 1e-4 {
		t.Fatalf("the reference itself is off by %g", worst)
	}
	circuit, err := derivedLayered(network)
	if worst := largestError(newPair(t, circuit, err).roundTrip(t, inputs), want); worst > 1e-3 {
		t.Errorf("layered differs by %g", worst)
	}
}

// BenchmarkAlgorithm1 is to be read beside BenchmarkLayered/8-16-4. It leaves out serialisation.
func BenchmarkAlgorithm1(b *testing.B) {
	subject, inputs := newReference(b, randomNetwork(1, 8, 16, 4, 1)), randomVector(seeded(1), 8, 1)
	for b.Loop() {
		subject.roundTrip(inputs)
	}
}
