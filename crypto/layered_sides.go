package crypto

import "github.com/tuneinsight/lattigo/v5/ring"

type layeredKey struct {
	circuit *layered
	key     *slotKey
	setup   []byte
}

func (c *layered) NewKey(random Randomness) Key {
	key := c.newKey(random)
	return &layeredKey{c, key, key.evaluationKeys(c.keys)}
}

func (k *layeredKey) Setup() []byte { return k.setup }

func (k *layeredKey) Encrypt(inputs []float64) ([]byte, error) {
	c, plan := k.circuit, k.circuit.plan
	if err := checkInputs(inputs, c.info.Inputs, 1); err != nil {
		return nil, err
	}
	request, width := newMessage(requestMessage, c.info.RequestBytes), c.network.Hidden.inputs()
	for _, batch := range spans(c.network.Copies, plan.copies) {
		slots := plan.fill(func(lane, vector, _ int) float64 {
			if lane >= width || vector >= batch.count {
				return 0
			}
			return inputs[(batch.first+vector)*width+lane]
		})
		request = k.key.appendFresh(request, slots, inputLevel, plan.inputScale)
	}
	return request, nil
}

func (k *layeredKey) Decrypt(reply []byte) ([]float64, error) {
	c, plan := k.circuit, k.circuit.plan
	in, err := openMessage(reply, replyMessage, c.info.ReplyBytes)
	if err != nil {
		return nil, err
	}
	outputs := make([]float64, 0, c.info.Outputs)
	for _, batch := range spans(c.network.Copies, plan.copies) {
		slots := k.key.readResult(in, plan.result(), plan.output.product)
		for vector := range batch.count {
			for lane := range c.network.Output.Rows {
				outputs = append(outputs, slots[(lane*plan.copies+vector)*plan.units])
			}
		}
	}
	if in.err != nil {
		return nil, in.err
	}
	return outputs, nil
}

type layeredEvaluator struct {
	circuit *layered
	*machine
	input, value, power ciphertext
	sum                 wide
}

func (c *layered) NewEvaluator(setup []byte) (Evaluator, error) {
	keys, err := c.readEvaluationKeys(setup, c.keys)
	if err != nil {
		return nil, err
	}
	return &layeredEvaluator{
		c, c.newMachine(keys), c.newCiphertext(inputLevel), c.newCiphertext(inputLevel), c.newCiphertext(hiddenLevel), c.newWide(sumLevel),
	}, nil
}

func (e *layeredEvaluator) Evaluate(request []byte) ([]byte, error) {
	c := e.circuit
	in, err := openMessage(request, requestMessage, c.info.RequestBytes)
	if err != nil {
		return nil, err
	}
	reply := newMessage(replyMessage, c.info.ReplyBytes)
	for range c.plan.batches {
		if e.readFresh(in, e.input); in.err != nil {
			return nil, in.err
		}
		reply = e.appendResult(reply, e.forward(), c.plan.result())
	}
	return reply, nil
}

// forward sums before it rescales, while the scale is large. That buries the noise
// of the rotations, so the special prime can be small.
func (e *layeredEvaluator) forward() ciphertext {
	c, plan := e.circuit, e.circuit.plan
	ciphertext(e.sum).zero()
	for _, group := range c.groups {
		e.mulPlain(e.value, e.input, group.weights)
		products := e.widen(e.value)
		e.sumRotations(products, plan.copies*plan.units, plan.lanes)
		hidden := e.narrow(e.value.at(hiddenLevel), products)
		e.addPlain(hidden, group.bias)
		e.addQuintic(e.sum, hidden, group.outputWeights, c.hidden.beta, plan.hidden)
	}
	e.sumRotations(e.sum, 1, plan.units)
	logits := e.narrow(e.value.at(logitLevel), e.sum)
	e.addPlain(logits, c.outputBias)

	sum := e.sum.at(0)
	ciphertext(sum).zero()
	e.addQuintic(sum, logits, c.outputLead, c.output.beta, plan.output)
	outputs := e.narrow(e.value.at(0), sum)
	e.addConstant(outputs, c.network.Output.Activation.C0*plan.output.product)
	return outputs
}

// addQuintic adds (weights·t)·((t² − 1)² + beta) to sum, two levels below t. It spends t.
func (e *layeredEvaluator) addQuintic(sum wide, t ciphertext, weights ring.Poly, beta float64, scales quinticScales) {
	_, quartic := e.quartic(e.power, e.power, t, beta, scales)
	lone := t.at(t.level() - 1)
	e.mulPlain(lone, lone, weights)
	e.addProduct(sum, e.rescale(lone), quartic)
}
