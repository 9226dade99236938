package crypto

import (
	"math/big"

	"github.com/tuneinsight/lattigo/v5/ring"
)

// This file is hybrid key switching and rescaling, on Lattigo's ring arithmetic.
// It is faster than Lattigo's own on our parameters, where two primes fit in one
// word: a digit then needs no change of basis, P and a rescaling prime are divided
// out in one pass, and the primes can be shared between cores.

// maxLiftBits keeps a lifted value, with its offset, in the range of Lattigo's lazy NTT.
const maxLiftBits = 61

// lifted holds a polynomial's coefficients as signed integers, in two's complement,
// within half of modulus. It is what the polynomial is modulo one or two primes.
type lifted struct {
	values, second []uint64
	modulus        uint64
}

// set takes the NTT values of poly modulo the primes at these indices of r.
func (l *lifted) set(r *ring.Ring, poly ring.Poly, indices ...int) {
	first := r.SubRings[indices[0]]
	first.INTT(poly.Coeffs[indices[0]], l.values)
	l.modulus = first.Modulus
	if len(indices) == 2 {
		// Garner's formula: x = a + p·((b − a)/p mod q).
		other := r.SubRings[indices[1]]
		p, q, qInverse := first.Modulus, other.Modulus, other.MRedConstant
		other.INTTLazy(poly.Coeffs[indices[1]], l.second)
		factor, offset, second := inverse(p, other), (p/q+1)*q, l.second[:len(l.values)]
		for i, a := range l.values {
			l.values[i] = a + p*ring.MRed(second[i]+offset-a, factor, q, qInverse)
		}
		l.modulus *= q
	}
	modulus := l.modulus
	for i, value := range l.values {
		l.values[i] = value - (modulus/2-value)>>63*modulus
	}
}

// transform writes the NTT values modulo another prime, not reduced.
func (l *lifted) transform(sub *ring.SubRing, into []uint64) {
	sub.AddScalarLazy(l.values, (l.modulus/2/sub.Modulus+1)*sub.Modulus, into)
	sub.NTTLazy(into, into)
}

// inverse returns 1/value modulo the ring's prime, in Montgomery form.
func inverse(value uint64, sub *ring.SubRing) uint64 {
	result := new(big.Int).SetUint64(value)
	result.ModInverse(result, new(big.Int).SetUint64(sub.Modulus))
	return ring.MForm(result.Uint64(), sub.Modulus, sub.BRedConstant)
}

// divide sets quotient to poly over the primes at these indices of r, rounded. The
// quotient's primes are those of r from index first on. It may share rows with poly.
func (m *machine) divide(r *ring.Ring, quotient, poly []ring.Poly, first int, indices ...int) {
	m.inParallel(len(poly), func(half int) { m.lifts[half].set(r, poly[half], indices...) })
	m.inParallel(len(quotient[0].Coeffs), func(i int) {
		sub, remainder := r.SubRings[first+i], m.rows.Coeffs[i]
		factor := sub.Modulus - inverse(m.lifts[0].modulus, sub)
		for half := range poly {
			m.lifts[half].transform(sub, remainder)
			// (poly − remainder)/modulus, written so that the unreduced side is not subtracted.
			sub.SubThenMulScalarMontgomeryTwoModulus(remainder, poly[half].Coeffs[first+i], factor, quotient[half].Coeffs[i])
		}
	})
}

// addSwitched adds P·poly·(the key's factor) to sum.
func (m *machine) addSwitched(sum wide, poly ring.Poly, key evaluationKey) {
	digits := m.digitsAt(poly.Level())
	m.inParallel(len(digits), func(d int) {
		m.lifts[d].set(m.q, poly, []int{digits[d].first, digits[d].first + 1}[:digits[d].count]...)
	})
	m.eachPrime(m.pq.AtLevel(poly.Level()+1), func(i int, sub *ring.SubRing) {
		for d, digit := range digits {
			values := m.rows.Coeffs[i]
			if i > digit.first && i <= digit.first+digit.count {
				values = poly.Coeffs[i-1]
			} else {
				m.lifts[d].transform(sub, values)
			}
			for half := range sum {
				sub.MulCoeffsMontgomeryLazyThenAddLazy(values, key.digits[d][half].Coeffs[i], sum[half].Coeffs[i])
			}
		}
		for half := range sum {
			sub.Reduce(sum[half].Coeffs[i], sum[half].Coeffs[i])
		}
	})
}
