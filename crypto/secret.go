package crypto

import (
	"github.com/tuneinsight/lattigo/v5/core/rlwe"
	"github.com/tuneinsight/lattigo/v5/ring"
)

// secret is a secret key s with the randomness for encrypting under it.
//
// A ciphertext of m is (c0, c1) = (m + e − c1·s, c1). Its uniform half c1 is sent
// as a seed, which halves a request. Lattigo's encryptor cannot take its noise
// from a seed, so this type drives Lattigo's samplers itself.
type secret struct {
	random stream
	noise  ring.Sampler
	s      ring.Poly // in NTT and Montgomery form
}

func newSecret(r *ring.Ring, random Randomness) *secret {
	source := random.newStream()
	ternary, err := ring.NewTernarySampler(source, r, rlwe.DefaultXs, false)
	must(err)
	s := ternary.ReadNew()
	r.NTT(s, s)
	r.MForm(s, s)
	return &secret{source, ring.NewGaussianSampler(source, r, rlwe.DefaultXe, false), s}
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
