// Package ckks is the CKKS scheme for circuits that work on slots: encoding, encryption,
// products, rotations and rescaling.
//
// A vector z becomes the polynomial whose values at roots of unity are z, times a scale and
// rounded ([Encoder]). A ciphertext (c0, c1) of it has c0 + c1·s ≈ that polynomial, modulo
// Q = q₀·q₁·…·q_level ([Key]). Sums and products of ciphertexts act slot by slot, and a product
// multiplies the scales, which a division by the last prime brings down again ([Machine]).
//
// The conventions are Lattigo v5's (schemes/ckks and core/rlwe), whose roots of unity and
// Fourier transform it uses. The rest is the project's own, on package modular.
package ckks

import (
	"fmt"
	"slices"

	"github.com/tuneinsight/lattigo/v5/core/rlwe"
	"github.com/tuneinsight/lattigo/v5/ring"
	lattigo "github.com/tuneinsight/lattigo/v5/schemes/ckks"

	"github.com/hvacbridge/hvacbridge/crypto/internal/modular"
	"github.com/hvacbridge/hvacbridge/crypto/internal/security"
	"github.com/hvacbridge/hvacbridge/crypto/internal/span"
)

// Config is a set of parameters.
type Config struct {
	Degree int
	// Real chooses the conjugate-invariant ring, with N real slots in place of N/2 complex ones.
	Real bool
	// Primes holds those of Q, then the special prime P of key switching.
	Primes []uint64
	// Two neighbours share a digit of key switching where their product is at most DigitBits long.
	DigitBits float64
	// Unsafe admits parameters that are insecure.
	Unsafe bool
}

// Scheme is a checked set of parameters. It is safe for concurrent use.
type Scheme struct {
	Config
	params lattigo.Parameters // for the FFT and the rotations' Galois elements
	// A ciphertext at level l is modulo the first l+1 primes of q. Key switching works
	// in pq, which has P before them.
	q, pq []*modular.Prime
	// reciprocals[i][j] is 1/pq[i] modulo pq[j].
	reciprocals [][]uint64
	// digits groups the primes of q for key switching, by level.
	digits [][]span.Span
}

// NewScheme refuses parameters that are insecure.
func NewScheme(config Config, path modular.Path) (*Scheme, error) {
	if err := security.Check(config.Degree, security.ModulusBits(config.Primes...)); err != nil && !config.Unsafe {
		return nil, err
	}
	q, ringType := config.Primes[:len(config.Primes)-1], ring.Standard
	if config.Real {
		ringType = ring.ConjugateInvariant
	}
	params, err := lattigo.NewParametersFromLiteral(lattigo.ParametersLiteral{
		LogN: span.Log2(config.Degree), Q: slices.Concat(config.Primes[len(q):], q), RingType: ringType,
		Xs: rlwe.DefaultXs, Xe: rlwe.DefaultXe,
	})
	if err != nil {
		return nil, err
	}
	s := &Scheme{Config: config, params: params}
	for _, sub := range params.RingQ().SubRings {
		s.pq = append(s.pq, modular.New(sub, path))
	}
	s.q = s.pq[1:]
	for _, divisor := range s.pq {
		row := make([]uint64, len(s.pq))
		for j, p := range s.pq {
			if p != divisor {
				row[j] = p.Reciprocal(divisor.Q)
			}
		}
		s.reciprocals = append(s.reciprocals, row)
	}
	for level := range q {
		s.digits = append(s.digits, GroupDigits(q[:level+1], config.DigitBits))
	}
	return s, nil
}

// GroupDigits pairs up neighbouring primes as [Config.DigitBits] says.
func GroupDigits(q []uint64, digitBits float64) (digits []span.Span) {
	for first := 0; first < len(q); first += digits[len(digits)-1].Count {
		count := 1
		if first+1 < len(q) && security.ModulusBits(q[first:first+2]...) <= min(digitBits, maxLiftBits) {
			count = 2
		}
		digits = append(digits, span.Span{First: first, Count: count})
	}
	return digits
}

func (s *Scheme) top() int { return len(s.q) - 1 }

// String names all that shapes the scheme's messages.
func (s *Scheme) String() string {
	return fmt.Sprintf("N=%d Q=%d P=%d digits=%d", s.Degree, s.Primes[:len(s.q)], s.pq[0].Q, len(s.digits[s.top()]))
}

// ChoosePrimes returns, for each size, the nearest unused prime that is 1 modulo root.
// Primes just below a power of two are preferred, since they fill their bits on the wire.
func ChoosePrimes(root int, sizes []int) []uint64 {
	var primes []uint64
	step := uint64(root)
	usable := func(candidate uint64) bool { return ring.IsPrime(candidate) && !slices.Contains(primes, candidate) }
	for _, size := range sizes {
		target := uint64(1) << size
		candidate := target - step + 1
		for candidate > max(target/2, step) && !usable(candidate) {
			candidate -= step
		}
		if candidate <= max(target/2, step) {
			for candidate = max(target, step) + 1; !usable(candidate); {
				candidate += step
			}
		}
		primes = append(primes, candidate)
	}
	return primes
}

// must guards calls that can fail only through a mistake in this package.
func must(err error) {
	if err != nil {
		panic("ckks: " + err.Error())
	}
}
