package crypto

import (
	"fmt"
	"math"

	"github.com/tuneinsight/lattigo/v5/ring"
)

// linearWork is the working space of one side.
type linearWork struct {
	poly, scratch ring.Poly
	positions     []int
	kept          []uint64
}

func (c *linear) newWork() linearWork {
	return linearWork{poly: c.ring.NewPoly(), scratch: c.ring.NewPoly(), kept: make([]uint64, c.tile.vectors*c.tile.rows)}
}

// startTile finds a tile's outputs, and returns zeroed room for their coefficients of c0.
func (w *linearWork) startTile(tile tiling, vectors, rows span) []uint64 {
	w.positions = tile.outputs(w.positions[:0], vectors.count, rows.count)
	clear(w.kept)
	return w.kept[:len(w.positions)]
}

type linearKey struct {
	*linear
	linearWork
	secret *secret
	s      multiplier
}

func (c *linear) NewKey(random Randomness) Key {
	secret := newSecret(c.ring, random)
	return &linearKey{c, c.newWork(), secret, multiplierFromNTT(secret.s)}
}

func (k *linearKey) Setup() []byte { return nil }

func (k *linearKey) Encrypt(inputs []float64) ([]byte, error) {
	if err := checkInputs(inputs, k.info.Inputs, k.inputBound); err != nil {
		return nil, err
	}
	request, uniform := k.secret.appendSeed(newMessage(requestMessage, k.info.RequestBytes))
	for _, vectors := range k.vectors {
		c0 := k.poly.Coeffs[0][:k.tile.sent(vectors.count)]
		for _, cols := range k.cols {
			uniform.uniform(k.ring, k.scratch)
			k.ring.MulCoeffsMontgomery(k.scratch, k.secret.s, k.scratch)
			k.ring.INTT(k.scratch, k.scratch)
			k.secret.noise(k.ring, k.poly, len(c0))
			for i, mask := range k.scratch.Coeffs[0][:len(c0)] {
				c0[i] = ring.CRed(c0[i]+linearPrime-mask, linearPrime)
			}
			for v := range vectors.count {
				for j, x := range inputs[(vectors.first+v)*k.colCount+cols.first:][:cols.count] {
					at := k.tile.inputAt(v, j)
					c0[at] = ring.CRed(c0[at]+residue(int64(math.Round(x*k.inputScale)), linearPrime), linearPrime)
				}
			}
			request = k.up.append(request, c0)
		}
	}
	return request, nil
}

func (k *linearKey) Decrypt(reply []byte) ([]float64, error) {
	in, err := openMessage(reply, replyMessage, k.info.ReplyBytes)
	if err != nil {
		return nil, err
	}
	outputs := make([]float64, k.info.Outputs)
	for _, vectors := range k.vectors {
		for _, rows := range k.rows {
			sums := k.startTile(k.tile, vectors, rows)
			in.residues(k.down, k.poly.Coeffs[0])
			in.residues(k.down, sums)
			k.s.addProduct(sums, k.positions, k.poly, k.scratch)
			for at, sum := range sums {
				outputs[(vectors.first+at/rows.count)*k.rowCount+rows.first+at%rows.count] = centered(sum, linearPrime) / k.outputScale
			}
		}
	}
	if in.err != nil {
		return nil, in.err
	}
	return outputs, nil
}

type linearEvaluator struct {
	*linear
	linearWork
	c0, c1 []ring.Poly // by column span; c1 in NTT form
}

func (c *linear) NewEvaluator(setup []byte) (Evaluator, error) {
	if len(setup) > 0 {
		return nil, fmt.Errorf("%w: this circuit takes no evaluation keys", ErrMalformed)
	}
	e := &linearEvaluator{linear: c, linearWork: c.newWork()}
	for range c.cols {
		e.c0, e.c1 = append(e.c0, c.ring.NewPoly()), append(e.c1, c.ring.NewPoly())
	}
	return e, nil
}

func (e *linearEvaluator) Evaluate(request []byte) ([]byte, error) {
	in, err := openMessage(request, requestMessage, e.info.RequestBytes)
	if err != nil {
		return nil, err
	}
	uniform, reply := in.seed(), newMessage(replyMessage, e.info.ReplyBytes)
	for _, vectors := range e.vectors {
		for i, c0 := range e.c0 {
			uniform.uniform(e.ring, e.c1[i])
			// No output depends on the coefficients that were not sent.
			in.residues(e.up, c0.Coeffs[0][:e.tile.sent(vectors.count)])
		}
		if in.err != nil {
			return nil, in.err
		}
		for r, rows := range e.rows {
			sums := e.startTile(e.tile, vectors, rows)
			e.poly.Zero()
			for i, weights := range e.weights[r] {
				weights.addProduct(sums, e.positions, e.c0[i], e.scratch)
				e.ring.MulCoeffsMontgomeryThenAdd(e.c1[i], weights.ntt, e.poly)
			}
			e.ring.INTT(e.poly, e.poly)
			reply = e.down.append(e.down.append(reply, e.poly.Coeffs[0]), sums)
		}
	}
	return reply, nil
}
