package crypto

import (
	"github.com/hvacbridge/hvacbridge/crypto/internal/ckks"
	"github.com/hvacbridge/hvacbridge/crypto/internal/span"
	"github.com/hvacbridge/hvacbridge/crypto/internal/wire"
)

type layeredKey struct {
	circuit *layered
	key     *ckks.Key
	setup   []byte
	slots   []float64
}

func (c *layered) NewKey(random Randomness) Key {
	key := c.scheme.NewKey(random.newStream())
	return &layeredKey{c, key, key.EvaluationKeys(c.keys), make([]float64, c.plan.period())}
}

func (k *layeredKey) Setup() []byte { return k.setup }

func (k *layeredKey) Encrypt(inputs []float64) ([]byte, error) {
	c, plan := k.circuit, k.circuit.plan
	if err := checkInputs(inputs, c.info.Inputs, 1); err != nil {
		return nil, err
	}
	request, width := wire.NewMessage(wire.Request, c.info.RequestBytes), c.network.Hidden.inputs()
	for _, batch := range span.Split(c.network.Copies, plan.copies) {
		plan.fillInto(k.slots, func(lane, vector, _ int) float64 {
			if lane >= width || vector >= batch.Count {
				return 0
			}
			return inputs[(batch.First+vector)*width+lane]
		})
		request = k.key.AppendFresh(request, k.slots, inputLevel, plan.inputScale)
	}
	return request, nil
}

func (k *layeredKey) Decrypt(reply []byte) ([]float64, error) {
	c, plan := k.circuit, k.circuit.plan
	in, err := wire.Open(reply, wire.Reply, c.info.ReplyBytes)
	if err != nil {
		return nil, err
	}
	outputs := make([]float64, 0, c.info.Outputs)
	for _, batch := range span.Split(c.network.Copies, plan.copies) {
		slots := k.key.ReadResult(&in, plan.result(), plan.output.Product)
		for vector := range batch.Count {
			for lane := range c.network.Output.Rows {
				outputs = append(outputs, slots[(lane*plan.copies+vector)*plan.units])
			}
		}
	}
	if in.Err != nil {
		return nil, in.Err
	}
	return outputs, nil
}

type layeredEvaluator struct {
	circuit *layered
	*ckks.Machine
	input, value, power ckks.Ciphertext
	sum                 ckks.Wide
}

func (c *layered) NewEvaluator(setup []byte) (Evaluator, error) {
	m, err := c.scheme.NewMachine(setup, c.keys)
	if err != nil {
		return nil, err
	}
	return &layeredEvaluator{
		c, m, m.NewCiphertext(inputLevel), m.NewCiphertext(inputLevel), m.NewCiphertext(hiddenLevel), m.NewWide(sumLevel),
	}, nil
}

func (e *layeredEvaluator) Evaluate(request []byte) ([]byte, error) {
	c := e.circuit
	in, err := wire.Open(request, wire.Request, c.info.RequestBytes)
	if err != nil {
		return nil, err
	}
	reply := wire.NewMessage(wire.Reply, c.info.ReplyBytes)
	for range c.plan.batches {
		e.ReadFresh(&in, e.input)
		if in.Err != nil {
			return nil, in.Err
		}
		reply = e.AppendResult(reply, e.forward(), c.plan.result())
	}
	return reply, nil
}

// forward sums before it rescales, while the scale is large. That buries the noise
// of the rotations, so the special prime can be small.
func (e *layeredEvaluator) forward() ckks.Ciphertext {
	c, plan := e.circuit, e.circuit.plan
	e.sum.Zero()
	for _, group := range c.groups {
		e.MulPlain(e.value, e.input, group.weights)
		products := e.Widen(e.value)
		e.SumRotations(products, plan.copies*plan.units, plan.lanes)
		hidden := e.Narrow(e.value.At(hiddenLevel), products)
		e.AddPlain(hidden, group.bias)
		e.addQuintic(e.sum, hidden, group.outputWeights, c.hidden.beta, plan.hidden)
	}
	e.SumRotations(e.sum, 1, plan.units)
	logits := e.Narrow(e.value.At(logitLevel), e.sum)
	e.AddPlain(logits, c.outputBias)

	sum := e.sum.At(0)
	sum.Zero()
	e.addQuintic(sum, logits, c.outputLead, c.output.beta, plan.output)
	outputs := e.Narrow(e.value.At(0), sum)
	e.AddConstant(outputs, c.network.Output.Activation.C0*plan.output.Product)
	return outputs
}

// addQuintic adds (weights·t)·((t² − 1)² + beta) to sum, two levels below t. It spends t.
func (e *layeredEvaluator) addQuintic(
	sum ckks.Wide, t ckks.Ciphertext, weights ckks.Poly, beta float64, scales ckks.QuinticScales,
) {
	_, quartic := e.Quartic(e.power, e.power, t, beta, scales)
	lone := t.At(t.Level() - 1)
	e.MulPlain(lone, lone, weights)
	e.AddProduct(sum, e.Rescale(lone), quartic)
}
