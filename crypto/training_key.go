package crypto

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/crypto/internal/ckks"
	"github.com/hvacbridge/hvacbridge/crypto/internal/sample"
	"github.com/hvacbridge/hvacbridge/crypto/internal/wire"
)

// TrainingKey is the key holder's side of a [Training]. It is not safe for concurrent use.
type TrainingKey struct {
	circuit *Training
	key     *ckks.Key
	random  sample.Stream // the key's
	setup   []byte
	slots   []float64
	// errorSizes holds, by pass, what its last errors were divided by.
	errorSizes []float64
}

// NewKey draws a secret key. Use it for this training alone.
func (c *Training) NewKey(random Randomness) *TrainingKey {
	stream := random.newStream()
	key := c.scheme.NewKey(stream)
	return &TrainingKey{
		c, key, stream, key.EvaluationKeys(trainingKeys), make([]float64, trainingDegree), make([]float64, len(c.passes)),
	}
}

// Setup returns the public evaluation key.
func (k *TrainingKey) Setup() []byte { return k.setup }

// EncryptInputs takes up to the pass's count of rows, with inputs within ±[TrainingInputBound].
func (k *TrainingKey) EncryptInputs(pass int, rows [][]float64) ([]byte, error) {
	c, p := k.circuit, k.circuit.passes[pass]
	if err := p.checkRows(rows, p.Inputs, TrainingInputBound); err != nil {
		return nil, err
	}
	return k.appendColumns(wire.NewMessage(wire.Request, c.inputBytes(p)), p, rows, trainingLevel, c.scales.input), nil
}

// EncryptErrors takes a loss's gradient by the outputs of the leading rows. Later
// rows add nothing to the gradient.
func (k *TrainingKey) EncryptErrors(pass int, rows [][]float64) ([]byte, error) {
	c, p := k.circuit, k.circuit.passes[pass]
	if err := p.checkRows(rows, p.Outputs, 1e100); err != nil {
		return nil, err
	}
	sum := 1e-12
	for _, row := range rows {
		sum += floats.Norm(row, 1)
	}
	// The chunks are added up under encryption, so all rows count towards one ciphertext's mean.
	k.errorSizes[pass] = sum / float64(trainingDegree/p.lanes)
	return k.appendColumns(wire.NewMessage(wire.Request, c.errorBytes(p)), p, rows, trainingLevel-1,
		c.scales.errors/k.errorSizes[pass]), nil
}

func (p passLayout) checkRows(rows [][]float64, width int, bound float64) error {
	if len(rows) < 1 || len(rows) > p.Rows {
		return fmt.Errorf("the pass takes 1 to %d rows and got %d", p.Rows, len(rows))
	}
	for _, row := range rows {
		if err := checkInputs(row, width, bound); err != nil {
			return err
		}
	}
	return nil
}

func (k *TrainingKey) appendColumns(message []byte, p passLayout, rows [][]float64, level int, scale float64) []byte {
	for _, chunk := range p.chunks {
		for column := range rows[0] {
			clear(k.slots)
			for row := range min(chunk.Count, len(rows)-chunk.First) {
				floats.AddConst(rows[chunk.First+row][column], k.slots[row*p.lanes:][:p.lanes])
			}
			message = k.key.AppendFresh(message, k.slots, level, scale)
		}
	}
	return message
}

// DecryptOutputs returns each row's outputs from the reply of [TrainingEvaluator.Forward].
func (k *TrainingKey) DecryptOutputs(pass int, network Network, reply []byte) ([][]float64, error) {
	t, err := k.circuit.trainee(pass, network)
	if err != nil {
		return nil, err
	}
	return k.sumUnits(t, reply, func(output int) (scale, constant float64) {
		weights := t.outputWeights(output)
		return k.circuit.scales.forward.Product / meanSize(weights) / t.lead,
			t.Output.weight(output, -1) + t.Hidden.Activation.C0*floats.Sum(weights)
	})
}

// DecryptSlopes returns each row's slopes from the reply of [TrainingEvaluator.Slopes].
func (k *TrainingKey) DecryptSlopes(pass int, network Network, firstInput int, reply []byte) ([][]float64, error) {
	t, err := k.circuit.trainee(pass, network)
	if err = errors.Join(err, t.checkSlopes(firstInput)); err != nil {
		return nil, err
	}
	return k.sumUnits(t, reply, func(output int) (scale, constant float64) {
		return k.circuit.scales.backward / meanSize(t.pathWeights(firstInput+output, output)) / t.lead * t.unit, 0
	})
}

func (k *TrainingKey) sumUnits(
	t trainee, reply []byte, encoding func(output int) (scale, constant float64),
) ([][]float64, error) {
	in, err := wire.Open(reply, wire.Reply, k.circuit.outputBytes(t.passLayout))
	if err != nil {
		return nil, err
	}
	sums := make([][]float64, t.Rows)
	for _, chunk := range t.chunks {
		for output := range t.Outputs {
			scale, constant := encoding(output)
			slots := k.key.ReadResult(&in, everySlot, scale)
			for row := range chunk.Count {
				sums[chunk.First+row] = append(sums[chunk.First+row], constant+floats.Sum(slots[row*t.lanes:][:t.Units]))
			}
		}
	}
	if in.Err != nil {
		return nil, in.Err
	}
	return sums, nil
}

// DecryptGradient returns the gradient, summed over the rows, from the reply of
// [TrainingEvaluator.Backward]: the hidden rows, then the output rows. No row's own
// gradient is in the reply. It must never reach the evaluator without noise, and a check that it is right.
func (k *TrainingKey) DecryptGradient(pass int, network Network, reply []byte) ([]float64, error) {
	c := k.circuit
	t, err := c.trainee(pass, network)
	if err != nil {
		return nil, err
	}
	in, err := wire.Open(reply, wire.Reply, c.gradientBytes(t.passLayout))
	if err != nil {
		return nil, err
	}
	scale := c.scales.backward / k.errorSizes[pass] / float64(trainingDegree/t.lanes)
	gradient := make([]float64, t.Units*(t.Inputs+1))
	for input := range t.Inputs + 1 {
		for unit, sum := range k.key.ReadResult(&in, t.meanOverRows(), scale/t.outputSize()/t.lead*t.unit)[:t.Units] {
			gradient[unit*(t.Inputs+1)+input] = sum
		}
	}
	for range t.Outputs {
		weights := slices.Clone(k.key.ReadResult(&in, t.meanOverRows(), scale/t.lead)[:t.Units])
		bias := floats.Sum(k.key.ReadResult(&in, t.meanOverRows(), scale)) / float64(t.lanes)
		floats.AddConst(t.Hidden.Activation.C0*bias, weights)
		gradient = append(append(gradient, weights...), bias)
	}
	if in.Err != nil {
		return nil, in.Err
	}
	return gradient, nil
}

// Round moves each value to one of the two multiples of step around it, at random and
// without bias. With a step well above the CKKS error, the result says next to nothing
// about that error, from which the key could be worked out (Li and Micciancio, 2021).
//
// Deprecated: Rounding hides nothing from an evaluator that answers wrongly. Release a result worked out on plaintext.
func (k *TrainingKey) Round(values []float64, step float64) []float64 {
	draws, rounded := make([]byte, 4*len(values)), make([]float64, len(values))
	k.random.Fill(draws)
	for i, value := range values {
		rounded[i] = step * math.Floor(value/step+float64(binary.LittleEndian.Uint32(draws[4*i:]))/(1<<32))
	}
	return rounded
}
