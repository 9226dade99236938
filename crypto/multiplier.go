package crypto

import (
	"math/bits"

	"github.com/tuneinsight/lattigo/v5/ring"
)

// multiplier is a fixed polynomial of the linear ring, Σ taps[k]·X^−k, for products
// of which only some coefficients are wanted.
type multiplier struct {
	taps []uint64
	ntt  ring.Poly // in Montgomery form
}

// mirror swaps between taps and coefficients, since X^−k = −X^(N−k).
func mirror(from []uint64) []uint64 {
	to := make([]uint64, linearDegree)
	to[0] = from[0]
	for k := 1; k < len(from); k++ {
		to[linearDegree-k] = ring.CRed(linearPrime-from[k], linearPrime)
	}
	return to
}

func multiplierFromTaps(taps []uint64) multiplier {
	ntt := ring.Poly{Coeffs: [][]uint64{mirror(taps)}}
	linearRing().NTT(ntt, ntt)
	linearRing().MForm(ntt, ntt)
	return multiplier{taps, ntt}
}

func multiplierFromNTT(ntt ring.Poly) multiplier {
	poly := linearRing().NewPoly()
	linearRing().IMForm(ntt, poly)
	linearRing().INTT(poly, poly)
	return multiplier{mirror(poly.Coeffs[0]), ntt}
}

// transformCost is what a product by NTT costs, in direct multiplications.
const transformCost = 30000

// addProduct adds to sums the coefficients of the product with poly at these positions.
func (m multiplier) addProduct(sums []uint64, positions []int, poly, scratch ring.Poly) {
	if len(positions)*len(m.taps) > transformCost {
		linearRing().NTTLazy(poly, scratch)
		linearRing().MulCoeffsMontgomery(scratch, m.ntt, scratch)
		linearRing().INTT(scratch, scratch)
		for i, at := range positions {
			sums[i] = ring.CRed(sums[i]+scratch.Coeffs[0][at], linearPrime)
		}
		return
	}
	for i, at := range positions {
		// Taps that reach past the last coefficient wrap around, with a change of sign.
		within := min(len(m.taps), linearDegree-at)
		sums[i] = (sums[i] + dot(m.taps[:within], poly.Coeffs[0][at:]) + linearPrime - dot(m.taps[within:], poly.Coeffs[0])) % linearPrime
	}
}

// dot sums in 128 bits, which hold 2^22 products of residues.
func dot(taps, values []uint64) uint64 {
	var high, low, carry uint64
	for i, value := range values[:len(taps)] {
		productHigh, productLow := bits.Mul64(taps[i], value)
		low, carry = bits.Add64(low, productLow, 0)
		high, _ = bits.Add64(high, productHigh, carry)
	}
	return bits.Rem64(high, low, linearPrime)
}
