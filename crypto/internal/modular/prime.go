// Package modular computes with polynomials modulo one prime, on the fastest instructions
// that the processor has.
//
// A row is the N coefficients of a polynomial, or its N values after [Prime.Forward], where a
// product of polynomials is a product word by word. Results are residues in [0, q),
// so every [Path] gives the same bits. A destination may be one of the sources.
//
// The vector paths are assembly that gen/ writes. They take the same time whatever the
// residues are; scalar factors and permutations must be public. Other processors, rings
// outside 1024 to 32768, and primes of more than 60 bits use Lattigo's code.
package modular

//go:generate go run -C gen . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg modular

import (
	"math"
	"math/big"
	"math/bits"

	"github.com/tuneinsight/lattigo/v5/ring"
)

// Prime is the ring of polynomials modulo a prime q. It is safe for concurrent use.
type Prime struct {
	Q uint64
	N int

	sub    *ring.SubRing
	vector *vector // nil on the portable path
}

// New prepares one of Lattigo's rings for a path that is [Available].
func New(sub *ring.SubRing, path Path) *Prime {
	return &Prime{sub.Modulus, sub.N, sub, newVector(sub, path)}
}

// first checks a row's length for the assembly, which does not.
func (p *Prime) first(row []uint64) *uint64 {
	_ = row[p.N-1]
	return &row[0]
}

func (p *Prime) conjugateInvariant() bool { return p.sub.NthRoot == uint64(4*p.N) }

// Forward is the number-theoretic transform (NTT): dst[i] = src(ψ^(2·rev(i)+1)), where ψ is
// a root of X^N + 1 and rev reverses bits. Each of its log N stages maps pairs (x, y) to
// (x + w·y, x − w·y). The conjugate-invariant ring takes the left half of the transform of
// size 2N, after src[j] −= √−1·src[N−j]. Both follow Lattigo's ring/ntt.go.
func (p *Prime) Forward(dst, src []uint64) {
	dst, src = dst[:p.N], src[:p.N]
	if p.vector == nil {
		p.sub.NTT(src, dst)
		return
	}
	if p.conjugateInvariant() {
		p.vector.mirror(dst, src, p.vector.forwardFold)
		dst[0], src = src[0], dst
	}
	p.vector.transform(dst, src)
}

// ForwardSigned is Forward for integers within ±2^60, in two's complement. The portable path
// leaves the values unreduced, so they serve only as the first factor of a product in
// [Prime.Dot], or as the first row of [Prime.ScaleDifference].
func (p *Prime) ForwardSigned(dst, integers []uint64) {
	if p.vector == nil && p.Q < wideLimit {
		p.sub.AddScalarLazy(integers[:p.N], (1<<60/p.Q+1)*p.Q, dst)
		p.sub.NTTLazy(dst, dst)
		return
	}
	p.ReduceSigned(dst, integers)
	p.Forward(dst, dst)
}

// ForwardSparse is Forward for a polynomial in X^(N/count), whose count coefficients start
// the row. Count is a power of two from 16. It takes a short transform, and repeats its values.
func (p *Prime) ForwardSparse(row []uint64, count int) {
	if count == p.N {
		p.Forward(row, row)
		return
	}
	transform := ring.NTTStandard
	if p.conjugateInvariant() {
		transform = ring.NTTConjugateInvariant
	}
	transform(row[:count], row[:count], count, p.Q, p.sub.MRedConstant, p.sub.BRedConstant, p.sub.RootsForward)
	gap := p.N / count
	for i := count - 1; i >= 0; i-- {
		run := row[i*gap:][:gap]
		run[0] = row[i]
		for filled := 1; filled < gap; filled *= 2 {
			copy(run[filled:], run[:filled])
		}
	}
}

// Inverse undoes [Prime.Forward], by stages that map (x, y) to (x + y, (x − y)/w).
func (p *Prime) Inverse(dst, src []uint64) {
	dst, src = dst[:p.N], src[:p.N]
	if p.vector == nil {
		p.sub.INTT(src, dst)
		return
	}
	p.vector.transformBack(dst, src)
	if p.conjugateInvariant() {
		p.vector.mirror(dst, dst, p.vector.inverseFold)
		dst[0] = p.Sum(dst[0], dst[0])
	}
}

// Sum adds two residues without a branch.
func (p *Prime) Sum(a, b uint64) uint64 { return p.Residue(int64(a + b - p.Q)) }

// Residue takes an integer from −q to q − 1, without a branch.
func (p *Prime) Residue(value int64) uint64 { return uint64(value) + uint64(value>>63)&p.Q }

// Centred returns the integer within ±q/2 that a residue stands for, without a branch.
func Centred(residue, q uint64) int64 { return int64(residue - uint64(int64(q/2-residue)>>63)&q) }

// Product multiplies two public numbers.
func (p *Prime) Product(a, b uint64) uint64 { return mulMod(a, b, p.Q) }

// Reciprocal returns 1/value, for a public value.
func (p *Prime) Reciprocal(value uint64) uint64 {
	result := new(big.Int).SetUint64(value)
	return result.ModInverse(result, new(big.Int).SetUint64(p.Q)).Uint64()
}

func mulMod(a, b, q uint64) uint64 {
	high, low := bits.Mul64(a, b)
	return bits.Rem64(high, low, q)
}

// Vectorised reports whether the prime runs on a vector path.
func (p *Prime) Vectorised() bool { return p.vector != nil }

// Round returns the nearest integer to a value within ±2^63, without a branch.
func Round(value float64) int64 { return int64(value + math.Copysign(0.5, value)) }
