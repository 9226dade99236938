package linear

import (
	"github.com/hvacbridge/hvacbridge/crypto/internal/modular"
	"github.com/hvacbridge/hvacbridge/crypto/internal/sample"
	"github.com/hvacbridge/hvacbridge/crypto/internal/span"
	"github.com/hvacbridge/hvacbridge/crypto/internal/wire"
)

// work is the working space of one side.
type work struct{ poly, scratch []uint64 }

func newWork(degree int) work {
	return work{make([]uint64, degree), make([]uint64, degree)}
}

// Key is the side that holds the secret key, for one goroutine.
type Key struct {
	*Product
	work
	secret *sample.Secret
	s      multiplier
	sums   []wide
}

// NewKey draws a secret key, and later its noise, from a secret stream.
func (c *Product) NewKey(random sample.Stream) *Key {
	secret := sample.NewSecret([]*modular.Prime{c.prime}, random)
	return &Key{c, newWork(c.prime.N), secret, secretMultiplier(c.prime, secret.Plus[0]), make([]wide, c.mostOutputs())}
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
	for v := range r.runs {
		addScaled(whole[r.to.at(v):], inputs[r.from.at(v):][:r.length], k.inputScale)
	}
	k.secret.Noise(k.poly[:span.Count(r.sentCount(), sample.NoiseBlock)*sample.NoiseBlock])
	filled := 0
	for _, sent := range r.sent {
		addReduced(k.poly[filled:], whole[sent.First:][:sent.Count], int64(p.Q))
		filled += sent.Count
	}
	return k.poly[:filled]
}

// addScaled adds in two's complement, and reduces nothing.
func addScaled(sums []uint64, inputs []float64, scale float64) {
	sums = sums[:len(inputs)]
	for i, x := range inputs {
		sums[i] += uint64(modular.Round(x * scale))
	}
}

// addReduced leaves the residues of sums that lie from −q to 2q − 1, without a branch.
func addReduced(sums, terms []uint64, q int64) {
	sums = sums[:len(terms)]
	for i, term := range terms {
		sums[i] = uint64(lifted(lifted(int64(sums[i]+term), q)-q, q))
	}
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
			clear(sums)
			in.Residues(k.down, k.poly)
			k.s.addProduct(sums, reply.positions, k.poly, k.scratch)
			c0 := k.poly[:len(sums)]
			in.Residues(k.down, c0)
			for i, sum := range sums {
				outputs[reply.outputs[i]] = float64(modular.Centred(sum.plus(0, c0[i]).modulo(k.prime.Q), k.prime.Q)) / k.outputScale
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
	// totals has one for each reply of a batch.
	totals []total
}

// total is a reply so far: the wanted coefficients of c0, and the values of c1.
type total struct {
	c0 []wide
	c1 []uint64
}

// NewEvaluator returns an evaluator with working space of its own.
func (c *Product) NewEvaluator() *Evaluator {
	e := &Evaluator{Product: c, work: newWork(c.prime.N)}
	for range c.batches[0].replies {
		e.totals = append(e.totals, total{make([]wide, c.mostOutputs()), make([]uint64, c.prime.N)})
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
		for _, total := range e.totals {
			clear(total.c0)
			clear(total.c1)
		}
		for i, request := range batch.requests {
			e.receive(&in, request)
			if in.Err != nil {
				return nil, in.Err
			}
			for r, reply := range batch.replies {
				reply.weights[i].addProduct(e.totals[r].c0, reply.positions, e.poly, e.scratch)
			}
			uniform.Uniform(e.prime, e.poly)
			for r, reply := range batch.replies {
				e.prime.Dot(e.totals[r].c1, e.totals[r].c1, e.poly, reply.weights[i].values)
			}
		}
		for r, reply := range batch.replies {
			answer = e.appendTotal(answer, e.totals[r], len(reply.outputs))
		}
	}
	return answer, nil
}

// receive reads c0 into poly. The coefficients that were not sent keep residues that no output depends on.
func (e *Evaluator) receive(in *wire.Reader, r request) {
	if len(r.sent) == 1 {
		in.Residues(e.up, e.poly[r.sent[0].First:][:r.sent[0].Count])
		return
	}
	received := e.scratch[:r.sentCount()]
	in.Residues(e.up, received)
	for _, sent := range r.sent {
		received = received[copy(e.poly[sent.First:][:sent.Count], received):]
	}
}

func (e *Evaluator) appendTotal(answer []byte, t total, outputs int) []byte {
	e.prime.Inverse(t.c1, t.c1)
	for i, sum := range t.c0[:outputs] {
		e.scratch[i] = sum.modulo(e.prime.Q)
	}
	return e.down.Append(e.down.Append(answer, t.c1), e.scratch[:outputs])
}
