package ckks

import (
	"math"

	"github.com/tuneinsight/lattigo/v5/ring"
	lattigo "github.com/tuneinsight/lattigo/v5/schemes/ckks"

	"github.com/hvacbridge/hvacbridge/crypto/internal/modular"
	"github.com/hvacbridge/hvacbridge/crypto/internal/span"
)

// Encoder turns vectors into plaintexts and back, for one goroutine. The plaintext of z is
// round(scale·m), where m(ζ^(5^j)) = z_j for a root of unity ζ: an inverse Fourier transform
// (Lattigo's schemes/ckks/encoder.go).
//
// A vector shorter than the slots is repeated over them. Its plaintext then has few
// non-zero coefficients, and decrypting those alone averages the copies, noise included.
type Encoder struct {
	*Scheme
	fft *lattigo.Encoder
	// Working space. Boxed is slots as Lattigo takes it, made once.
	slots        []complex128
	boxed        lattigo.FloatSlice
	coefficients []float64
}

// NewEncoder returns an encoder with working space of its own.
func (s *Scheme) NewEncoder() *Encoder {
	slots := make([]complex128, s.params.MaxSlots())
	return &Encoder{s, lattigo.NewEncoder(s.params, 53), slots, slots, make([]float64, s.Degree)}
}

// coefficientsFor counts the non-zero coefficients of a vector repeated with this period.
func (s *Scheme) coefficientsFor(period int) int {
	if s.Real {
		return period
	}
	return 2 * period
}

// encode returns the non-zero coefficients of values times scale, before rounding, as
// working space. The length of values is a power of two.
func (e *Encoder) encode(values []float64, scale float64) []float64 {
	slots, coefficients := e.slots[:len(values)], e.coefficients[:e.coefficientsFor(len(values))]
	for i, value := range values {
		slots[i] = complex(value, 0)
	}
	must(e.fft.IFFT(e.boxed, span.Log2(len(slots))))
	for i, slot := range slots {
		coefficients[i] = real(slot) * scale
		if !e.Real {
			coefficients[len(slots)+i] = imag(slot) * scale
		}
	}
	return coefficients
}

// roundedResidue returns the nearest integer to a value of any size, modulo the prime.
func roundedResidue(value float64, p *modular.Prime) uint64 {
	shift := 0
	for ; math.Abs(value) >= 1<<62; shift++ {
		value /= 2
	}
	result := p.Residue(modular.Round(value) % int64(p.Q))
	for range shift {
		result = p.Sum(result, result)
	}
	return result
}

// Plain encodes public values, to add to a ciphertext of this scale, or to multiply one, whose
// scale then grows by that much. Into gives the level.
func (e *Encoder) Plain(into Poly, values []float64, scale float64) Poly {
	coefficients := e.encode(values, scale)
	count := max(len(coefficients), ring.MinimumRingDegreeForLoopUnrolledNTT)
	for level, row := range into {
		clear(row[:count])
		for i, coefficient := range coefficients {
			row[i*(count/len(coefficients))] = roundedResidue(coefficient, e.q[level])
		}
		e.q[level].ForwardSparse(row, count)
	}
	return into
}

// decode returns one period of the vector with these non-zero coefficients, in their place.
func (e *Encoder) decode(coefficients []float64) []float64 {
	period := len(coefficients) / e.coefficientsFor(1)
	slots := e.slots[:period]
	for i := range slots {
		switch {
		case !e.Real:
			slots[i] = complex(coefficients[i], coefficients[period+i])
		case i > 0: // the conjugate-invariant ring stores half of an antisymmetric polynomial
			slots[i] = complex(coefficients[i], -coefficients[period-i])
		default:
			slots[i] = complex(coefficients[i], 0)
		}
	}
	must(e.fft.FFT(e.boxed, span.Log2(period)))
	for i, slot := range slots {
		coefficients[i] = real(slot)
	}
	return coefficients[:period]
}
