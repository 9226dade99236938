package ckks

import (
	"github.com/hvacbridge/hvacbridge/crypto/internal/modular"
	"github.com/hvacbridge/hvacbridge/crypto/internal/sample"
	"github.com/hvacbridge/hvacbridge/crypto/internal/wire"
)

// Poly is a polynomial's values, in one row for each prime.
type Poly [][]uint64

// NewPoly returns zero at this level.
func (s *Scheme) NewPoly(level int) Poly {
	poly := make(Poly, level+1)
	for i := range poly {
		poly[i] = make([]uint64, s.Degree)
	}
	return poly
}

// Ciphertext is (c0, c1).
type Ciphertext [2]Poly

// NewCiphertext returns zero at this level.
func (s *Scheme) NewCiphertext(level int) Ciphertext {
	return Ciphertext{s.NewPoly(level), s.NewPoly(level)}
}

// Level counts the rescalings that are left.
func (c Ciphertext) Level() int { return len(c[0]) - 1 }

// At returns a view of the ciphertext at a lower level, with the same value and scale.
func (c Ciphertext) At(level int) Ciphertext { return Ciphertext{c[0][:level+1], c[1][:level+1]} }

// Zero sets every slot to 0.
func (c Ciphertext) Zero() {
	for _, half := range c {
		for _, row := range half {
			clear(row)
		}
	}
}

// Wide is a ciphertext times P, modulo PQ: what key switching leaves. Sums stay wide
// until their end, since dividing by P costs as much as a third of a switch.
type Wide Ciphertext

// NewWide returns zero at this level.
func (s *Scheme) NewWide(level int) Wide { return Wide(s.NewCiphertext(level + 1)) }

func (w Wide) level() int { return len(w[0]) - 2 }

// At returns a view at a lower level.
func (w Wide) At(level int) Wide { return Wide(Ciphertext(w).At(level + 1)) }

// Zero sets every slot to 0.
func (w Wide) Zero() { Ciphertext(w).Zero() }

// seededBytes is the size of a ciphertext from the key holder: a seed for c1, then c0.
func seededBytes(primes []*modular.Prime) int {
	size := sample.SeedBytes
	for _, p := range primes {
		size += wire.Packing{Modulus: p.Q}.Size(p.N)
	}
	return size
}

func readSeeded(in *wire.Reader, primes []*modular.Prime, into Ciphertext) {
	uniform := in.Seed()
	for i, p := range primes {
		uniform.Uniform(p, into[1][i])
		in.Residues(wire.Packing{Modulus: p.Q}, into[0][i])
	}
}

// FreshBytes is the size of what [Key.AppendFresh] appends.
func (s *Scheme) FreshBytes(level int) int { return seededBytes(s.q[:level+1]) }

// ReadFresh reads what [Key.AppendFresh] appended.
func (s *Scheme) ReadFresh(in *wire.Reader, into Ciphertext) {
	readSeeded(in, s.q[:into.Level()+1], into)
}

// Result describes a ciphertext that returns to the key holder. It is modulo the first
// prime, and has only those coefficients of c0 that a vector of this period needs.
type Result struct {
	Period int
	// Bits counts the leading bits that are kept of each coefficient.
	Bits int
}

func (s *Scheme) packing(shape Result) wire.Packing {
	whole := wire.Packing{Modulus: s.q[0].Q}
	return wire.Packing{Modulus: whole.Modulus, Dropped: max(0, whole.Width()-shape.Bits)}
}

// ResultBytes is the size of what [Scheme.AppendResult] appends.
func (s *Scheme) ResultBytes(shape Result) int {
	return s.packing(shape).Size(s.Degree) + s.packing(shape).Size(s.coefficientsFor(shape.Period))
}

// AppendResult spends the ciphertext.
func (s *Scheme) AppendResult(message []byte, value Ciphertext, shape Result) []byte {
	c0, c1, count := value[0][0], value[1][0], s.coefficientsFor(shape.Period)
	s.q[0].Inverse(c0, c0)
	s.q[0].Inverse(c1, c1)
	for i, gap := 0, len(c0)/count; i < count && gap > 1; i++ {
		c0[i] = c0[i*gap]
	}
	return s.packing(shape).Append(s.packing(shape).Append(message, c1), c0[:count])
}
