package linear

import (
	"github.com/hvacbridge/hvacbridge/crypto/internal/modular"
	"github.com/hvacbridge/hvacbridge/crypto/internal/sample"
	"github.com/hvacbridge/hvacbridge/crypto/internal/span"
	"github.com/hvacbridge/hvacbridge/crypto/internal/wire"
)

// work is the working space of one side.
type work struct{ poly, scratch, sums []uint64 }

func (c *Product) newWork() work {
	// The first reply has the most outputs.
	return work{make([]uint64, Degree), make([]uint64, Degree), make([]uint64, len(c.batches[0].replies[0].outputs))}
}

// Key is the side that holds the secret key, for one goroutine.
type Key struct {
	*Product
	work
	secret *sample.Secret
	s      multiplier
}

// NewKey draws a secret key, and later its noise, from a secret stream.
func (c *Product) NewKey(random sample.Stream) *Key {
	secret := sample.NewSecret([]*modular.Prime{c.prime}, random)
	return &Key{c, c.newWork(), secret, secretMultiplier(c.prime, secret.Plus[0])}
}

// Encrypt takes all the vectors, within their bound. A request is one seed for every c1,
// then the needed coefficients of each c0 = m + e − c1·s.
func (k *Key) Encrypt(inputs []float64) []byte {
	message, uniform := k.secret.AppendSeed(wire.NewMessage(wire.Request, k.RequestBytes))
	for _, batch := range k.batches {
		for _, request := range batch.requests {
			message = k.up.Append(message, k.encrypt(request, inputs, uniform))
		}
	}
	return message
}

// encrypt returns the sent coefficients of c0, as working space.
func (k *Key) encrypt(r request, inputs []float64, uniform sample.Stream) []uint64 {
	p, whole := k.prime, k.scratch
	uniform.Uniform(p, whole)
	p.Dot(whole, nil, whole, k.secret.Minus[0])
	p.Inverse(whole, whole)
	for _, run := range r.inputs {
		for i, x := range inputs[run.First:][:run.Count] {
			whole[run.at+i] = p.Sum(whole[run.at+i], p.Residue(modular.Round(x*k.inputScale)))
		}
	}
	k.secret.Noise(k.poly[:span.Count(r.sentCount(), sample.NoiseBlock)*sample.NoiseBlock])
	filled := 0
	for _, sent := range r.sent {
		for _, residue := range whole[sent.First:][:sent.Count] {
			k.poly[filled] = p.Sum(residue, p.Residue(int64(k.poly[filled])))
			filled++
		}
	}
	return k.poly[:filled]
}

// Decrypt returns the outputs in a reply: the wanted coefficients of c0 + c1·s, over the scale.
func (k *Key) Decrypt(message []byte) ([]float64, error) {
	in, err := wire.Open(message, wire.Reply, k.ReplyBytes)
	if err != nil {
		return nil, err
	}
	outputs := make([]float64, k.Outputs)
	for _, batch := range k.batches {
		for _, reply := range batch.replies {
			sums := k.sums[:len(reply.outputs)]
			in.Residues(k.down, k.poly)
			in.Residues(k.down, sums)
			k.s.addProduct(sums, reply.positions, k.poly, k.scratch)
			for i, sum := range sums {
				outputs[reply.outputs[i]] = float64(modular.Centred(sum, Prime)) / k.outputScale
			}
		}
	}
	if in.Err != nil {
		return nil, in.Err
	}
	return outputs, nil
}

// Evaluator is the side without the key, for one goroutine.
type Evaluator struct {
	*Product
	work
	// By request of a batch: the coefficients of c0, and the values of c1.
	c0, c1 [][]uint64
}

// NewEvaluator returns an evaluator with working space of its own.
func (c *Product) NewEvaluator() *Evaluator {
	e := &Evaluator{Product: c, work: c.newWork()}
	for range c.batches[0].requests {
		e.c0, e.c1 = append(e.c0, make([]uint64, Degree)), append(e.c1, make([]uint64, Degree))
	}
	return e
}

// Evaluate answers a request of [Key.Encrypt].
func (e *Evaluator) Evaluate(message []byte) ([]byte, error) {
	in, err := wire.Open(message, wire.Request, e.RequestBytes)
	if err != nil {
		return nil, err
	}
	uniform, answer := in.Seed(), wire.NewMessage(wire.Reply, e.ReplyBytes)
	for _, batch := range e.batches {
		for i, request := range batch.requests {
			uniform.Uniform(e.prime, e.c1[i])
			received := e.scratch[:request.sentCount()]
			in.Residues(e.up, received)
			if in.Err != nil {
				return nil, in.Err
			}
			for _, sent := range request.sent {
				received = received[copy(e.c0[i][sent.First:][:sent.Count], received):]
			}
		}
		for _, reply := range batch.replies {
			sums := e.sums[:len(reply.outputs)]
			clear(sums)
			clear(e.poly)
			for i, weights := range reply.weights {
				weights.addProduct(sums, reply.positions, e.c0[i], e.scratch)
				e.prime.Dot(e.poly, e.poly, e.c1[i], weights.values)
			}
			e.prime.Inverse(e.poly, e.poly)
			answer = e.down.Append(e.down.Append(answer, e.poly), sums)
		}
	}
	return answer, nil
}
