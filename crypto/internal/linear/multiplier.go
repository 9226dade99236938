package linear

import (
	"math/bits"

	"github.com/hvacbridge/hvacbridge/crypto/internal/modular"
)

// multiplier is a fixed polynomial of the linear ring, Σ taps[k]·X^−k, for products
// of which only some coefficients are wanted.
type multiplier struct {
	taps   []uint64
	values []uint64
	prime  *modular.Prime
}

// mirror swaps between taps and coefficients, since X^−k = −X^(N−k).
func mirror(p *modular.Prime, from []uint64) []uint64 {
	to := make([]uint64, p.N)
	to[0] = from[0]
	for k := 1; k < len(from); k++ {
		to[p.N-k] = p.Residue(-int64(from[k]))
	}
	return to
}

func multiplierFromTaps(p *modular.Prime, taps []uint64) multiplier {
	values := mirror(p, taps)
	p.Forward(values, values)
	return multiplier{taps, values, p}
}

// secretMultiplier has no taps on a vector path, so that only constant-time code meets the key.
func secretMultiplier(p *modular.Prime, values []uint64) multiplier {
	if p.Vectorised() {
		return multiplier{nil, values, p}
	}
	coefficients := make([]uint64, p.N)
	p.Inverse(coefficients, values)
	return multiplier{mirror(p, coefficients), values, p}
}

// transformCost is what a product by transforms costs, in direct multiplications.
func (m multiplier) transformCost() int {
	if m.prime.Vectorised() {
		return 6000
	}
	return 30000
}

// addProduct adds to sums the coefficients of the product with poly at these positions.
func (m multiplier) addProduct(sums []wide, positions []int, poly, scratch []uint64) {
	if p := m.prime; m.taps == nil || p.Q != Prime || len(positions)*len(m.taps) > m.transformCost() {
		p.Forward(scratch, poly)
		p.Dot(scratch, nil, scratch, m.values)
		p.Inverse(scratch, scratch)
		for i, at := range positions {
			sums[i] = sums[i].plus(0, scratch[at])
		}
		return
	}
	for i, at := range positions {
		within := min(len(m.taps), m.prime.N-at)
		sums[i] = sums[i].plusDot(m.taps[:within], poly[at:])
		if within < len(m.taps) { // Taps that reach past the last coefficient wrap around, with a change of sign.
			sums[i] = sums[i].plus(0, Prime-wide{}.plusDot(m.taps[within:], poly).residue())
		}
	}
}

// wide is a sum in 128 bits, which hold 2^22 products of residues.
type wide struct{ high, low uint64 }

func (w wide) plus(high, low uint64) wide {
	low, carry := bits.Add64(w.low, low, 0)
	high, _ = bits.Add64(w.high, high, carry)
	return wide{high, low}
}

func (w wide) plusDot(taps, values []uint64) wide {
	for i, value := range values[:len(taps)] {
		w = w.plus(bits.Mul64(taps[i], value))
	}
	return w
}

func (w wide) modulo(q uint64) uint64 {
	if q == Prime {
		return w.residue()
	}
	return bits.Rem64(w.high, w.low, q)
}

// residue neither divides nor branches, since decrypting uses it. The prime is 2^53 − gap,
// so each 2^53 in a number counts as gap.
func (w wide) residue() uint64 {
	const width, gap = 53, 1<<53 - Prime
	const word = gap << (64 - width) // what 2^64 counts as
	fold := func(x uint64) uint64 { return x>>width*gap + x&(1<<width-1) }
	w = wide{0, w.low}.plus(bits.Mul64(w.high, word))
	return uint64(lifted(int64(fold(w.high*word+fold(w.low)))-Prime, Prime))
}

// lifted adds the prime to a negative number, without a branch.
func lifted(x, q int64) int64 { return x + x>>63&q }
