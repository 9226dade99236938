package crypto

import (
	"github.com/tuneinsight/lattigo/v5/ring"
)

// ciphertext is (c0, c1) in NTT form. Its level is that of its polynomials.
type ciphertext [2]ring.Poly

func (s *scheme) newCiphertext(level int) ciphertext {
	return ciphertext{ring.NewPoly(s.q.N(), level), ring.NewPoly(s.q.N(), level)}
}

func (c ciphertext) level() int { return c[0].Level() }

// at returns a view of the ciphertext at a lower level, with the same value and scale.
func (c ciphertext) at(level int) ciphertext {
	return ciphertext{{Coeffs: c[0].Coeffs[:level+1]}, {Coeffs: c[1].Coeffs[:level+1]}}
}

func polyBytes(r *ring.Ring) (size int) {
	for _, sub := range r.SubRings[:r.Level()+1] {
		size += packing{modulus: sub.Modulus}.size(r.N())
	}
	return size
}

func appendPoly(message []byte, r *ring.Ring, poly ring.Poly) []byte {
	for level, sub := range r.SubRings[:r.Level()+1] {
		message = packing{modulus: sub.Modulus}.append(message, poly.Coeffs[level])
	}
	return message
}

func (r *reader) poly(of *ring.Ring, poly ring.Poly) {
	for level, sub := range of.SubRings[:of.Level()+1] {
		r.residues(packing{modulus: sub.Modulus}, poly.Coeffs[level])
	}
}

// freshBytes is the size of a ciphertext from the key holder: a seed and c0.
func (s *scheme) freshBytes(level int) int { return seedBytes + polyBytes(s.q.AtLevel(level)) }

func (s *scheme) readFresh(in *reader, into ciphertext) {
	r := s.q.AtLevel(into.level())
	in.seed().uniform(r, into[1])
	in.poly(r, into[0])
}

// result describes a ciphertext that returns to the key holder. It is modulo the first
// prime, and has only those coefficients of c0 that a vector of this period needs.
type result struct {
	period int
	// bits counts the leading bits that are kept of each coefficient.
	bits int
}

func (s *scheme) packing(shape result) packing {
	whole := packing{modulus: s.q.SubRings[0].Modulus}
	return packing{whole.modulus, max(0, whole.width()-shape.bits)}
}

func (s *scheme) resultBytes(shape result) int {
	return s.packing(shape).size(s.q.N()) + s.packing(shape).size(s.coefficientsFor(shape.period))
}

// appendResult spends the ciphertext.
func (s *scheme) appendResult(message []byte, value ciphertext, shape result) []byte {
	c0, c1, count := value[0].Coeffs[0], value[1].Coeffs[0], s.coefficientsFor(shape.period)
	s.q.SubRings[0].INTT(c0, c0)
	s.q.SubRings[0].INTT(c1, c1)
	for i := range count {
		c0[i] = c0[i*(len(c0)/count)]
	}
	return s.packing(shape).append(s.packing(shape).append(message, c1), c0[:count])
}

// slotKey is the key holder of a scheme.
type slotKey struct {
	*encoder
	secret  *secret // modulo PQ
	scratch ciphertext
}

func (s *scheme) newKey(random Randomness) *slotKey {
	return &slotKey{s.newEncoder(), newSecret(s.pq, random), s.newCiphertext(s.q.Level())}
}

// appendFresh encrypts values, repeated over the slots.
func (k *slotKey) appendFresh(message []byte, values []float64, level int, scale float64) []byte {
	r, fresh := k.q.AtLevel(level), k.scratch.at(level)
	message, uniform := k.secret.appendSeed(message)
	uniform.uniform(r, fresh[1])
	k.secret.noise(r, fresh[0], r.N())
	k.addEncoded(fresh[0], values, scale)
	k.eachPrime(r, func(i int, sub *ring.SubRing) {
		c0 := fresh[0].Coeffs[i]
		sub.NTT(c0, c0)
		sub.MulCoeffsMontgomeryThenSub(fresh[1].Coeffs[i], k.secret.s.Coeffs[i+1], c0)
	})
	return appendPoly(message, r, fresh[0])
}

// readResult decrypts one period of a result.
func (k *slotKey) readResult(in *reader, shape result, scale float64) []float64 {
	sub, coefficients := k.q.SubRings[0], make([]float64, k.coefficientsFor(shape.period))
	c0, c1 := k.scratch[0].Coeffs[0][:len(coefficients)], k.scratch[1].Coeffs[0]
	in.residues(k.packing(shape), c1)
	in.residues(k.packing(shape), c0)
	sub.NTTLazy(c1, c1)
	sub.MulCoeffsMontgomery(c1, k.secret.s.Coeffs[1], c1)
	sub.INTT(c1, c1)
	gap := len(c1) / len(c0)
	for i, value := range c0 {
		coefficients[i] = centered(ring.CRed(value+c1[i*gap], sub.Modulus), sub.Modulus) / scale
	}
	return k.decode(coefficients)
}
