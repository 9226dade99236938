package crypto

import "errors"

var errOutOfOrder = errors.New("a pass must be loaded, then run forward, then backward")

// TrainingEvaluator is the untrusted side of a [Training]. It keeps each pass's inputs
// and its last forward state, as ciphertext. It is not safe for concurrent use.
type TrainingEvaluator struct {
	circuit *Training
	machine *machine
	encoder *encoder
	passes  []passState
	// Working space.
	first, second ciphertext
}

type passState struct {
	loaded bool
	chunks []chunkState
	// ran is the network of the last forward pass on these inputs, if there was one.
	ran *trainee
	// The working space of a backward pass.
	errors []ciphertext
	sums   []wide
}

type chunkState struct {
	inputs []ciphertext
	// t is the units' weighted sum, quartic is (t² − 1)² + beta, and slope is that of t·quartic.
	t, quartic, slope ciphertext
}

// NewEvaluator takes the bytes of [TrainingKey.Setup].
func (c *Training) NewEvaluator(setup []byte) (*TrainingEvaluator, error) {
	keys, err := c.readEvaluationKeys(setup, trainingKeys)
	if err != nil {
		return nil, err
	}
	e := &TrainingEvaluator{circuit: c, machine: c.newMachine(keys), encoder: c.newEncoder(), first: c.newCiphertext(2), second: c.newCiphertext(1)}
	for _, p := range c.passes {
		state := passState{errors: c.newCiphertexts(p.Outputs, trainingLevel-1)}
		for range p.gradients() {
			state.sums = append(state.sums, c.newWide(0))
		}
		for range p.chunks {
			state.chunks = append(state.chunks, chunkState{
				c.newCiphertexts(p.Inputs, trainingLevel), c.newCiphertext(trainingLevel), c.newCiphertext(0), c.newCiphertext(0),
			})
		}
		e.passes = append(e.passes, state)
	}
	return e, nil
}

func (s *scheme) newCiphertexts(count, level int) []ciphertext {
	all := make([]ciphertext, count)
	for i := range all {
		all[i] = s.newCiphertext(level)
	}
	return all
}

// Load takes the bytes of [TrainingKey.EncryptInputs].
func (e *TrainingEvaluator) Load(pass int, request []byte) error {
	in, err := openMessage(request, requestMessage, e.circuit.inputBytes(e.circuit.passes[pass]))
	if err != nil {
		return err
	}
	state := &e.passes[pass]
	for _, chunk := range state.chunks {
		for _, input := range chunk.inputs {
			e.circuit.readFresh(in, input)
		}
	}
	state.loaded, state.ran = in.err == nil, nil
	return in.err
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
	reply := newMessage(replyMessage, c.outputBytes(t.passLayout))
	for _, chunk := range state.chunks {
		e.hiddenLayer(t, chunk)
		for output := range t.Outputs {
			weights, lone := t.outputWeights(output), e.first.at(1)
			m.mulPlain(lone, chunk.t, e.encoder.factor(weights, 1, c.scales.forward.weights/meanSize(weights)))
			terms := m.narrow(e.second.at(0), m.mul(m.rescale(lone), chunk.quartic, 0))
			reply = c.appendResult(reply, terms, everySlot)
		}
	}
	return reply, nil
}

func (e *TrainingEvaluator) hiddenLayer(t trainee, chunk chunkState) {
	m, scales := e.machine, e.circuit.scales
	weights := func(input int) []float64 {
		return t.byUnit(func(unit int) float64 { return t.Hidden.weight(unit, input) / t.unit })
	}
	chunk.t.zero()
	for input, value := range chunk.inputs {
		m.addMulPlain(chunk.t, value, e.encoder.factor(weights(input), trainingLevel, scales.weights))
	}
	sum := m.rescale(chunk.t)
	m.addPlain(sum, e.encoder.term(weights(-1), sum.level(), scales.forward.input))
	square, quartic := m.quartic(e.first, chunk.quartic, sum, t.beta, scales.forward)
	// 5t⁴ − 6t² + 1 + beta = 5·quartic + 4·(t² − 1) − 4·beta
	chunk.slope.zero()
	m.addMultiple(chunk.slope, quartic, 5)
	m.addMultiple(chunk.slope, square, 4)
	m.addConstant(chunk.slope, -4*t.beta*scales.forward.quartic)
}

// Slopes returns, for the last forward pass, the slope of each output i by input firstInput + i.
func (e *TrainingEvaluator) Slopes(pass, firstInput int) ([]byte, error) {
	c, t := e.circuit, e.passes[pass].ran
	if t == nil {
		return nil, errOutOfOrder
	} else if err := t.checkSlopes(firstInput); err != nil {
		return nil, err
	}
	reply, terms := newMessage(replyMessage, c.outputBytes(t.passLayout)), e.first.at(0)
	for _, chunk := range e.passes[pass].chunks {
		for output := range t.Outputs {
			weights := t.pathWeights(firstInput+output, output)
			e.machine.mulPlain(terms, chunk.slope, e.encoder.factor(weights, 0, c.scales.factor/meanSize(weights)))
			reply = c.appendResult(reply, terms, everySlot)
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
	in, err := openMessage(request, requestMessage, c.errorBytes(t.passLayout))
	if err != nil {
		return nil, err
	}
	for _, sum := range state.sums {
		ciphertext(sum).zero()
	}
	for _, chunk := range state.chunks {
		for _, signal := range state.errors {
			if c.readFresh(in, signal); in.err != nil {
				return nil, in.err
			}
		}
		e.addHiddenGradients(state.sums[:t.Inputs+1], t, chunk, state.errors)
		e.addOutputGradients(state.sums[t.Inputs+1:], chunk, state.errors)
	}
	reply := newMessage(replyMessage, c.gradientBytes(t.passLayout))
	for _, sum := range state.sums {
		reply = c.appendResult(reply, e.machine.narrow(e.first.at(0), sum), t.meanOverRows())
	}
	return reply, nil
}

func (e *TrainingEvaluator) addHiddenGradients(sums []wide, t trainee, chunk chunkState, signals []ciphertext) {
	m := e.machine
	e.first.zero()
	for output, signal := range signals {
		m.addMulPlain(e.first, signal, e.encoder.factor(t.outputWeights(output), 2, e.circuit.scales.errorWeights/t.outputSize()))
	}
	byUnit := m.rescale(e.first)
	for i, input := range chunk.inputs {
		m.addProduct(sums[i], m.narrow(e.second.at(0), m.mul(byUnit, input, 1)), chunk.slope)
	}
	m.addProduct(sums[t.Inputs], byUnit, chunk.slope)
}

func (e *TrainingEvaluator) addOutputGradients(sums []wide, chunk chunkState, signals []ciphertext) {
	m, scales := e.machine, e.circuit.scales
	for output, signal := range signals {
		m.addProduct(sums[2*output], m.narrow(e.second.at(0), m.mul(signal, chunk.t, 1)), chunk.quartic)
		// The bias's gradient is the error itself, raised to the scale of the other results.
		raised := e.second.at(0)
		raised.zero()
		m.addMultiple(raised, signal, scales.backward/scales.errors)
		m.addWide(sums[2*output+1], m.widen(raised))
	}
}
