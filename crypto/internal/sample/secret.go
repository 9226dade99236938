package sample

import (
	"github.com/tuneinsight/lattigo/v5/core/rlwe"
	"github.com/tuneinsight/lattigo/v5/ring"

	"github.com/hvacbridge/hvacbridge/crypto/internal/modular"
)

// Secret is a secret key s with the randomness for encrypting under it.
//
// A ciphertext of m is (c0, c1) = (m + e − c1·s, c1), so c0 + c1·s = m + e. Its uniform half
// c1 is sent as a seed, which halves a request. Lattigo's encryptor (core/rlwe/encryptor.go)
// cannot take its noise from a seed, so encryption is the project's own.
type Secret struct {
	// Random is the secret stream that the key, the noise and the seeds come from.
	Random Stream
	// Plus and Minus hold the values of s and −s, by prime.
	Plus, Minus [][]uint64

	gaussian ring.Sampler
	drawn    ring.Poly
}

// NoiseBlock divides the length of the rows that [Secret.Noise] takes.
const NoiseBlock = 128

const samplerPrime = 65537

func samplerRing(degree int) *ring.Ring {
	r, err := ring.NewRing(degree, []uint64{samplerPrime})
	if err != nil {
		panic(err)
	}
	return r
}

// Read never fails. It lets Lattigo's samplers draw from the stream.
func (s Stream) Read(buffer []byte) (int, error) {
	s.Fill(buffer)
	return len(buffer), nil
}

// NewSecret draws a key with coefficients −1, 0 and 1.
func NewSecret(primes []*modular.Prime, random Stream) *Secret {
	ternary, err := ring.NewTernarySampler(random, samplerRing(primes[0].N), rlwe.DefaultXs, false)
	if err != nil {
		panic(err)
	}
	s, noiseRing := ternary.ReadNew().Coeffs[0], samplerRing(NoiseBlock)
	for i, residue := range s {
		s[i] = uint64(modular.Centred(residue, samplerPrime))
	}
	k := &Secret{Random: random, gaussian: ring.NewGaussianSampler(random, noiseRing, rlwe.DefaultXe, false), drawn: noiseRing.NewPoly()}
	for _, p := range primes {
		plus, minus := make([]uint64, p.N), make([]uint64, p.N)
		p.ReduceSigned(plus, s)
		p.Forward(plus, plus)
		p.Scale(minus, plus, p.Q-1)
		k.Plus, k.Minus = append(k.Plus, plus), append(k.Minus, minus)
	}
	return k
}

// Noise fills a row with a fresh e, as integers in two's complement.
func (k *Secret) Noise(integers []uint64) {
	for first := 0; first < len(integers); first += NoiseBlock {
		k.gaussian.Read(k.drawn)
		for i, residue := range k.drawn.Coeffs[0] {
			integers[first+i] = uint64(modular.Centred(residue, samplerPrime))
		}
	}
}

// AppendSeed appends a fresh seed and returns the stream that it expands to.
// A seed used twice under one key would reveal the difference of two plaintexts.
func (k *Secret) AppendSeed(message []byte) ([]byte, Stream) {
	message = append(message, zeros[:SeedBytes]...)
	seed := message[len(message)-SeedBytes:]
	k.Random.Fill(seed)
	return message, Seed(seed).Expand()
}
