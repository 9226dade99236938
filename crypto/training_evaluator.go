package crypto

import (
	"errors"

	"github.com/hvacbridge/hvacbridge/crypto/internal/ckks"
	"github.com/hvacbridge/hvacbridge/crypto/internal/wire"
)

var errOutOfOrder = errors.New("a pass must be loaded, then run forward, then backward")

// TrainingEvaluator is the untrusted side of a [Training]. It keeps each pass's inputs
// and its last forward state, as ciphertext. It is not safe for concurrent use.
type TrainingEvaluator struct {
	circuit *Training
	machine *ckks.Machine
	encoder *ckks.Encoder
	passes  []passState
	// Working space.
	first, second ckks.Ciphertext
	plain         ckks.Poly
}

type passState struct {
	loaded bool
	chunks []chunkState
	// ran is the network of the last forward pass on these inputs, if there was one.
	ran *trainee
	// The working space of a backward pass.
	errors []ckks.Ciphertext
	sums   []ckks.Wide
}

type chunkState struct {
	inputs []ckks.Ciphertext
	// t is the units' weighted sum, quartic is (t² − 1)² + beta, and slope is that of t·quartic.
	t, quartic, slope ckks.Ciphertext
}

// NewEvaluator takes the bytes of [TrainingKey.Setup].
func (c *Training) NewEvaluator(setup []byte) (*TrainingEvaluator, error) {
	m, err := c.scheme.NewMachine(setup, trainingKeys)
	if err != nil {
		return nil, err
	}
	e := &TrainingEvaluator{
		circuit: c, machine: m, encoder: m.NewEncoder(),
		first: m.NewCiphertext(2), second: m.NewCiphertext(1), plain: m.NewPoly(trainingLevel),
	}
	for _, p := range c.passes {
		state := passState{errors: c.newCiphertexts(p.Outputs, trainingLevel-1)}
		for range p.gradients() {
			state.sums = append(state.sums, m.NewWide(0))
		}
		for range p.chunks {
			state.chunks = append(state.chunks, chunkState{
				c.newCiphertexts(p.Inputs, trainingLevel), m.NewCiphertext(trainingLevel), m.NewCiphertext(0), m.NewCiphertext(0),
			})
		}
		e.passes = append(e.passes, state)
	}
	return e, nil
}

func (c *Training) newCiphertexts(count, level int) []ckks.Ciphertext {
	all := make([]ckks.Ciphertext, count)
	for i := range all {
		all[i] = c.scheme.NewCiphertext(level)
	}
	return all
}

// encode returns a plaintext that is valid until the next call.
func (e *TrainingEvaluator) encode(lanes []float64, level int, scale float64) ckks.Poly {
	return e.encoder.Plain(e.plain[:level+1], lanes, scale)
}

// Load takes the bytes of [TrainingKey.EncryptInputs].
func (e *TrainingEvaluator) Load(pass int, request []byte) error {
	in, err := wire.Open(request, wire.Request, e.circuit.inputBytes(e.circuit.passes[pass]))
	if err != nil {
		return err
	}
	state := &e.passes[pass]
	for _, chunk := range state.chunks {
		for _, input := range chunk.inputs {
			e.machine.ReadFresh(&in, input)
		}
	}
	state.loaded, state.ran = in.Err == nil, nil
	return in.Err
}

// Forward runs a network on the loaded inputs. Several networks may run on them in turn.
func (e *TrainingEvaluator) Forward(pass int, network Network) ([]byte, error) {
	c, m, state := e.circuit, e.machine, &e.passes[pass]
	t, err := c.trainee(pass, network)
	if err != nil {
		return nil, err
	} else if !state.loaded {
		return nil, errOutOfOrder
	}
	state.ran = &t
	reply := wire.NewMessage(wire.Reply, c.outputBytes(t.passLayout))
	for _, chunk := range state.chunks {
		e.hiddenLayer(t, chunk)
		for output := range t.Outputs {
			weights, lone := t.outputWeights(output), e.first.At(1)
			m.MulPlain(lone, chunk.t, e.encode(weights, 1, c.scales.forward.Weights/meanSize(weights)))
			terms := m.Narrow(e.second.At(0), m.Mul(m.Rescale(lone), chunk.quartic, 0))
			reply = c.scheme.AppendResult(reply, terms, everySlot)
		}
	}
	return reply, nil
}

func (e *TrainingEvaluator) hiddenLayer(t trainee, chunk chunkState) {
	m, scales := e.machine, e.circuit.scales
	weights := func(input int) []float64 {
		return t.byUnit(func(unit int) float64 { return t.Hidden.weight(unit, input) / t.unit })
	}
	chunk.t.Zero()
	for input, value := range chunk.inputs {
		m.AddMulPlain(chunk.t, value, e.encode(weights(input), trainingLevel, scales.weights))
	}
	sum := m.Rescale(chunk.t)
	m.AddPlain(sum, e.encode(weights(-1), sum.Level(), scales.forward.Input))
	square, quartic := m.Quartic(e.first, chunk.quartic, sum, t.beta, scales.forward)
	// 5t⁴ − 6t² + 1 + beta = 5·quartic + 4·(t² − 1) − 4·beta
	chunk.slope.Zero()
	m.AddMultiple(chunk.slope, quartic, 5)
	m.AddMultiple(chunk.slope, square, 4)
	m.AddConstant(chunk.slope, -4*t.beta*scales.forward.Quartic)
}

// Slopes returns, for the last forward pass, the slope of each output i by input firstInput + i.
func (e *TrainingEvaluator) Slopes(pass, firstInput int) ([]byte, error) {
	c, t := e.circuit, e.passes[pass].ran
	if t == nil {
		return nil, errOutOfOrder
	} else if err := t.checkSlopes(firstInput); err != nil {
		return nil, err
	}
	reply, terms := wire.NewMessage(wire.Reply, c.outputBytes(t.passLayout)), e.first.At(0)
	for _, chunk := range e.passes[pass].chunks {
		for output := range t.Outputs {
			weights := t.pathWeights(firstInput+output, output)
			e.machine.MulPlain(terms, chunk.slope, e.encode(weights, 0, c.scales.factor/meanSize(weights)))
			reply = c.scheme.AppendResult(reply, terms, everySlot)
		}
	}
	return reply, nil
}

// Backward takes the bytes of [TrainingKey.EncryptErrors] and returns the encrypted
// gradient of the network of the last forward pass.
func (e *TrainingEvaluator) Backward(pass int, request []byte) ([]byte, error) {
	c, state := e.circuit, &e.passes[pass]
	if state.ran == nil {
		return nil, errOutOfOrder
	}
	t := *state.ran
	in, err := wire.Open(request, wire.Request, c.errorBytes(t.passLayout))
	if err != nil {
		return nil, err
	}
	for _, sum := range state.sums {
		sum.Zero()
	}
	for _, chunk := range state.chunks {
		for _, signal := range state.errors {
			c.scheme.ReadFresh(&in, signal)
			if in.Err != nil {
				return nil, in.Err
			}
		}
		e.addHiddenGradients(state.sums[:t.Inputs+1], t, chunk, state.errors)
		e.addOutputGradients(state.sums[t.Inputs+1:], chunk, state.errors)
	}
	reply := wire.NewMessage(wire.Reply, c.gradientBytes(t.passLayout))
	for _, sum := range state.sums {
		reply = c.scheme.AppendResult(reply, e.machine.Narrow(e.first.At(0), sum), t.meanOverRows())
	}
	return reply, nil
}

func (e *TrainingEvaluator) addHiddenGradients(
	sums []ckks.Wide, t trainee, chunk chunkState, signals []ckks.Ciphertext,
) {
	m := e.machine
	e.first.Zero()
	for output, signal := range signals {
		m.AddMulPlain(e.first, signal, e.encode(t.outputWeights(output), 2, e.circuit.scales.errorWeights/t.outputSize()))
	}
	byUnit := m.Rescale(e.first)
	for i, input := range chunk.inputs {
		m.AddProduct(sums[i], m.Narrow(e.second.At(0), m.Mul(byUnit, input, 1)), chunk.slope)
	}
	m.AddProduct(sums[t.Inputs], byUnit, chunk.slope)
}

func (e *TrainingEvaluator) addOutputGradients(sums []ckks.Wide, chunk chunkState, signals []ckks.Ciphertext) {
	m, scales := e.machine, e.circuit.scales
	for output, signal := range signals {
		m.AddProduct(sums[2*output], m.Narrow(e.second.At(0), m.Mul(signal, chunk.t, 1)), chunk.quartic)
		// The bias's gradient is the error itself, raised to the scale of the other results.
		raised := e.second.At(0)
		raised.Zero()
		m.AddMultiple(raised, signal, scales.backward/scales.errors)
		m.AddWide(sums[2*output+1], m.Widen(raised))
	}
}
