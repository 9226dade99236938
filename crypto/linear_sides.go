package crypto

import (
	"fmt"
	"math"

	"github.com/tuneinsight/lattigo/v5/ring"
)

type linearKey struct {
	*linear
	secret *secret
	poly   ring.Poly
	kept   []uint64
}

func (c *linear) NewKey(random Randomness) Key {
	return &linearKey{c, newSecret(c.ring, random), c.ring.NewPoly(), make([]uint64, c.tile.vectors*c.tile.rows)}
}

func (k *linearKey) Setup() []byte { return nil }

func (k *linearKey) Encrypt(inputs []float64) ([]byte, error) {
	if err := checkInputs(inputs, k.info.Inputs, k.inputBound); err != nil {
		return nil, err
	}
	request, uniform := k.secret.appendSeed(newMessage(requestMessage, k.info.RequestBytes))
	c0 := k.poly.Coeffs[0]
	for _, vectors := range k.vectors {
		for _, cols := range k.cols {
			uniform.uniform(k.ring, k.poly)
			k.timesSecret()
			k.ring.Neg(k.poly, k.poly)
			k.secret.noise.ReadAndAdd(k.poly)
			for v := range vectors.count {
				for j, x := range inputs[(vectors.first+v)*k.colCount+cols.first:][:cols.count] {
					at := k.tile.inputAt(v, j)
					c0[at] = ring.CRed(c0[at]+residue(int64(math.Round(x*k.inputScale)), linearPrime), linearPrime)
				}
			}
			request = k.up.append(request, c0[:k.tile.sent(vectors.count)])
		}
	}
	return request, nil
}

// timesSecret turns k.poly from c1 in NTT form into the coefficients of c1·s.
func (k *linearKey) timesSecret() {
	k.ring.MulCoeffsMontgomery(k.poly, k.secret.s, k.poly)
	k.ring.INTT(k.poly, k.poly)
}

func (k *linearKey) Decrypt(reply []byte) ([]float64, error) {
	in, err := openMessage(reply, replyMessage, k.info.ReplyBytes)
	if err != nil {
		return nil, err
	}
	outputs := make([]float64, k.info.Outputs)
	for _, vectors := range k.vectors {
		for _, rows := range k.rows {
			c0 := k.kept[:vectors.count*rows.count]
			in.residues(k.down, k.poly.Coeffs[0])
			in.residues(k.down, c0)
			k.ring.NTT(k.poly, k.poly)
			k.timesSecret()
			for at, value := range c0 {
				v, i := at/rows.count, at%rows.count
				sum := ring.CRed(value+k.poly.Coeffs[0][k.tile.outputAt(v, i)], linearPrime)
				outputs[(vectors.first+v)*k.rowCount+rows.first+i] = centered(sum, linearPrime) / k.outputScale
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
	c0, c1 []ring.Poly // by column span, in NTT form
	sum    ring.Poly
	kept   []uint64
}

func (c *linear) NewEvaluator(setup []byte) (Evaluator, error) {
	if len(setup) > 0 {
		return nil, fmt.Errorf("%w: this circuit takes no evaluation keys", ErrMalformed)
	}
	e := &linearEvaluator{linear: c, sum: c.ring.NewPoly(), kept: make([]uint64, c.tile.vectors*c.tile.rows)}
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
			c0.Zero()
			in.residues(e.up, c0.Coeffs[0][:e.tile.sent(vectors.count)])
			e.ring.NTT(c0, c0)
		}
		if in.err != nil {
			return nil, in.err
		}
		for r, rows := range e.rows {
			reply = e.down.append(reply, e.product(e.weights[r], e.c1))
			c0, kept := e.product(e.weights[r], e.c0), e.kept[:vectors.count*rows.count]
			for at := range kept {
				kept[at] = c0[e.tile.outputAt(at/rows.count, at%rows.count)]
			}
			reply = e.down.append(reply, kept)
		}
	}
	return reply, nil
}

// product returns the coefficients of Σ weights[i]·halves[i], valid until the next call.
func (e *linearEvaluator) product(weights, halves []ring.Poly) []uint64 {
	e.sum.Zero()
	for i, half := range halves {
		e.ring.MulCoeffsMontgomeryThenAdd(half, weights[i], e.sum)
	}
	e.ring.INTT(e.sum, e.sum)
	return e.sum.Coeffs[0]
}
