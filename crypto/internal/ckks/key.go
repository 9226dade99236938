package ckks

import (
	"math"

	"github.com/hvacbridge/hvacbridge/crypto/internal/modular"
	"github.com/hvacbridge/hvacbridge/crypto/internal/sample"
	"github.com/hvacbridge/hvacbridge/crypto/internal/wire"
)

// Key is the key holder of a scheme, for one goroutine.
type Key struct {
	*Encoder
	secret *sample.Secret // modulo PQ
	// Working space.
	integers, c0, c1 []uint64
}

// NewKey draws a secret key, and later its noise, from a secret stream.
func (s *Scheme) NewKey(random sample.Stream) *Key {
	rows := s.NewPoly(2)
	return &Key{s.NewEncoder(), sample.NewSecret(s.pq, random), rows[0], rows[1], rows[2]}
}

// AppendFresh encrypts values, repeated over the slots: c0 = m + e − c1·s.
func (k *Key) AppendFresh(message []byte, values []float64, level int, scale float64) []byte {
	message, uniform := k.secret.AppendSeed(message)
	k.secret.Noise(k.integers)
	coefficients := k.encode(values, scale)
	gap, fit := k.Degree/len(coefficients), fitWords(coefficients)
	if fit {
		for i, coefficient := range coefficients {
			k.integers[i*gap] += uint64(modular.Round(coefficient))
		}
	}
	for i, p := range k.q[:level+1] {
		p.ReduceSigned(k.c0, k.integers)
		for j := 0; !fit && j < len(coefficients); j++ {
			k.c0[j*gap] = p.Sum(k.c0[j*gap], roundedResidue(coefficients[j], p))
		}
		p.Forward(k.c0, k.c0)
		uniform.Uniform(p, k.c1)
		p.Dot(k.c0, k.c0, k.c1, k.secret.Minus[i+1])
		message = wire.Packing{Modulus: p.Q}.Append(message, k.c0)
	}
	return message
}

// fitWords always holds for derived parameters. Only hand-picked primes near 60 bits give larger scales.
func fitWords(coefficients []float64) bool {
	var largest uint64 // sizes compare as their bits do
	for _, coefficient := range coefficients {
		largest = max(largest, math.Float64bits(math.Abs(coefficient)))
	}
	return math.Float64frombits(largest) < 1<<(modular.MaxSignedBits-1)
}

// ReadResult decrypts one period of a result, as (c0 + c1·s)/scale. The slots are valid
// until the key's next use.
func (k *Key) ReadResult(in *wire.Reader, shape Result, scale float64) []float64 {
	p, coefficients := k.q[0], k.coefficients[:k.coefficientsFor(shape.Period)]
	c0, c1 := k.c0[:len(coefficients)], k.c1
	in.Residues(k.packing(shape), c1)
	in.Residues(k.packing(shape), c0)
	p.Forward(c1, c1)
	p.Dot(c1, nil, c1, k.secret.Plus[1])
	p.Inverse(c1, c1)
	gap := len(c1) / len(c0)
	for i, value := range c0 {
		coefficients[i] = float64(modular.Centred(p.Sum(value, c1[i*gap]), p.Q)) / scale
	}
	return k.decode(coefficients)
}
