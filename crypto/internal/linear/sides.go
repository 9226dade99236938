package linear

import (
	"github.com/hvacbridge/hvacbridge/crypto/internal/modular"
	"github.com/hvacbridge/hvacbridge/crypto/internal/sample"
	"github.com/hvacbridge/hvacbridge/crypto/internal/span"
	"github.com/hvacbridge/hvacbridge/crypto/internal/wire"
)

// work is the working space of one side.
type work struct {
	poly, scratch []uint64
	positions     []int
	kept          []uint64
}

func (c *Product) newWork() work {
	return work{poly: make([]uint64, Degree), scratch: make([]uint64, Degree), kept: make([]uint64, c.tile.vectors*c.tile.rows)}
}

// startTile finds a tile's outputs, and returns zeroed room for their coefficients of c0.
func (w *work) startTile(tile tiling, vectors, rows span.Span) []uint64 {
	w.positions = tile.outputs(w.positions[:0], vectors.Count, rows.Count)
	clear(w.kept)
	return w.kept[:len(w.positions)]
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
	p, mask := k.prime, k.scratch
	request, uniform := k.secret.AppendSeed(wire.NewMessage(wire.Request, k.RequestBytes))
	for _, vectors := range k.vectors {
		c0 := k.poly[:k.tile.sent(vectors.Count)]
		for _, cols := range k.cols {
			uniform.Uniform(p, mask)
			p.Dot(mask, nil, mask, k.secret.Minus[0])
			p.Inverse(mask, mask)
			k.secret.Noise(k.poly[:span.Count(len(c0), sample.NoiseBlock)*sample.NoiseBlock])
			for v := range vectors.Count {
				for j, x := range inputs[(vectors.First+v)*k.colCount+cols.First:][:cols.Count] {
					c0[k.tile.inputAt(v, j)] += uint64(modular.Round(x * k.inputScale))
				}
			}
			for i, integer := range c0 {
				c0[i] = p.Sum(p.Residue(int64(integer)), mask[i])
			}
			request = k.up.Append(request, c0)
		}
	}
	return request
}

// Decrypt returns the outputs in a reply: the wanted coefficients of c0 + c1·s, over the scale.
func (k *Key) Decrypt(reply []byte) ([]float64, error) {
	in, err := wire.Open(reply, wire.Reply, k.ReplyBytes)
	if err != nil {
		return nil, err
	}
	outputs := make([]float64, k.vectorCount*k.rowCount)
	for _, vectors := range k.vectors {
		for _, rows := range k.rows {
			sums := k.startTile(k.tile, vectors, rows)
			in.Residues(k.down, k.poly)
			in.Residues(k.down, sums)
			k.s.addProduct(sums, k.positions, k.poly, k.scratch)
			for at, sum := range sums {
				outputs[(vectors.First+at/rows.Count)*k.rowCount+rows.First+at%rows.Count] = float64(modular.Centred(sum, Prime)) / k.outputScale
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
	// By column span: the coefficients of c0, and the values of c1.
	c0, c1 [][]uint64
}

// NewEvaluator returns an evaluator with working space of its own.
func (c *Product) NewEvaluator() *Evaluator {
	e := &Evaluator{Product: c, work: c.newWork()}
	for range c.cols {
		e.c0, e.c1 = append(e.c0, make([]uint64, Degree)), append(e.c1, make([]uint64, Degree))
	}
	return e
}

// Evaluate answers a request of [Key.Encrypt].
func (e *Evaluator) Evaluate(request []byte) ([]byte, error) {
	in, err := wire.Open(request, wire.Request, e.RequestBytes)
	if err != nil {
		return nil, err
	}
	uniform, reply := in.Seed(), wire.NewMessage(wire.Reply, e.ReplyBytes)
	for _, vectors := range e.vectors {
		for i, c0 := range e.c0 {
			uniform.Uniform(e.prime, e.c1[i])
			// No output depends on the coefficients that were not sent.
			in.Residues(e.up, c0[:e.tile.sent(vectors.Count)])
		}
		if in.Err != nil {
			return nil, in.Err
		}
		for r, rows := range e.rows {
			sums := e.startTile(e.tile, vectors, rows)
			clear(e.poly)
			for i, weights := range e.weights[r] {
				weights.addProduct(sums, e.positions, e.c0[i], e.scratch)
				e.prime.Dot(e.poly, e.poly, e.c1[i], weights.values)
			}
			e.prime.Inverse(e.poly, e.poly)
			reply = e.down.Append(e.down.Append(reply, e.poly), sums)
		}
	}
	return reply, nil
}
