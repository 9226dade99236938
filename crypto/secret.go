package crypto

import (
	"sync"

	"github.com/tuneinsight/lattigo/v5/core/rlwe"
	"github.com/tuneinsight/lattigo/v5/ring"
)

// secret is a secret key s with the randomness for encrypting under it.
//
// A ciphertext of m is (c0, c1) = (m + e − c1·s, c1). Its uniform half c1 is sent
// as a seed, which halves a request. Lattigo's encryptor cannot take its noise
// from a seed, so this type drives Lattigo's samplers itself.
type secret struct {
	random   stream
	gaussian ring.Sampler // fills drawn, modulo noisePrime
	drawn    ring.Poly
	s        ring.Poly // in NTT and Montgomery form
}

// Noise is drawn in a small ring of its own, so that few coefficients cost little.
const noiseDegree, noisePrime = 128, 257

var noiseRing = sync.OnceValue(func() *ring.Ring {
	r, err := ring.NewRing(noiseDegree, []uint64{noisePrime})
	must(err)
	return r
})

func newSecret(r *ring.Ring, random Randomness) *secret {
	source := random.newStream()
	ternary, err := ring.NewTernarySampler(source, r, rlwe.DefaultXs, false)
	must(err)
	s := ternary.ReadNew()
	r.NTT(s, s)
	r.MForm(s, s)
	return &secret{source, ring.NewGaussianSampler(source, noiseRing(), rlwe.DefaultXe, false), noiseRing().NewPoly(), s}
}

// noise sets at least the first count coefficients of poly to those of a fresh e.
func (k *secret) noise(r *ring.Ring, poly ring.Poly, count int) {
	for first := 0; first < count; first += noiseDegree {
		k.gaussian.Read(k.drawn)
		for level, sub := range r.SubRings[:r.Level()+1] {
			residues := poly.Coeffs[level][first:][:noiseDegree]
			for i, value := range k.drawn.Coeffs[0] {
				// A negative draw lies just below noisePrime, and moves to just below this prime.
				negative := (noisePrime/2 - value) >> 63
				residues[i] = ring.CRed(value+negative*(sub.Modulus-noisePrime), sub.Modulus)
			}
		}
	}
}

// appendSeed appends a fresh seed and returns the stream that it expands to.
// A seed used twice under one key would reveal the difference of two plaintexts.
func (k *secret) appendSeed(message []byte) ([]byte, stream) {
	seed := k.random.nextSeed()
	return append(message, seed[:]...), expandSeed(seed)
}

// residue returns a signed integer of magnitude below modulus as a residue.
func residue(value int64, modulus uint64) uint64 {
	if value < 0 {
		return modulus - uint64(-value)
	}
	return uint64(value)
}

// centered is the inverse of [residue] for magnitudes below half the modulus.
func centered(value, modulus uint64) float64 {
	if value > modulus/2 {
		return -float64(modulus - value)
	}
	return float64(value)
}
