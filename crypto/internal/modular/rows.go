package modular

import (
	"slices"

	"github.com/tuneinsight/lattigo/v5/ring"
)

// MaxSignedBits bounds the integers of [Prime.ReduceSigned]: they are within ±2^MaxSignedBits.
const MaxSignedBits = 62

// Add sets dst = a + b.
func (p *Prime) Add(dst, a, b []uint64) {
	if p.vector == nil {
		p.sub.Add(a[:p.N], b, dst)
		return
	}
	p.vector.add(p.first(dst), p.first(a), p.first(b), p.N, p.Q)
}

// AddScalar adds a residue to every word.
func (p *Prime) AddScalar(row []uint64, term uint64) {
	if p.vector == nil {
		p.sub.AddScalar(row[:p.N], term, row)
		return
	}
	p.vector.addScalar(p.first(row), p.N, term, p.Q)
}

func (p *Prime) montgomery(w uint64) uint64 { return ring.MForm(w, p.Q, p.sub.BRedConstant) }

// Scale sets dst = w·a, for a residue w.
func (p *Prime) Scale(dst, a []uint64, w uint64) {
	if p.vector == nil {
		p.sub.MulScalarMontgomery(a[:p.N], p.montgomery(w), dst)
		return
	}
	w, quotient := p.vector.factor(w)
	p.vector.scale(p.first(dst), p.first(a), p.N, w, quotient, p.vector.table())
}

// Combine sets dst = v·a + w·b, for residues v and w. The words of a and b may also be
// residues of another prime below 2^47.
func (p *Prime) Combine(dst, a []uint64, v uint64, b []uint64, w uint64) {
	if p.vector == nil {
		q, inverse, v, w := p.Q, p.sub.MRedConstant, p.montgomery(v), p.montgomery(w)
		dst, b = dst[:p.N], b[:p.N]
		for i, x := range a[:p.N] {
			dst[i] = ring.CRed(ring.MRed(x, v, q, inverse)+ring.MRed(b[i], w, q, inverse), q)
		}
		return
	}
	v, vQuotient := p.vector.factor(v)
	w, wQuotient := p.vector.factor(w)
	p.vector.combine(p.first(dst), p.first(a), p.first(b), p.N, v, vQuotient, w, wQuotient, p.vector.table())
}

// ScaleDifference sets dst = w·(a − b), for a residue w above 0.
func (p *Prime) ScaleDifference(dst, a, b []uint64, w uint64) {
	if p.vector == nil {
		p.sub.SubThenMulScalarMontgomeryTwoModulus(a[:p.N], b, p.montgomery(w), dst)
		return
	}
	p.Combine(dst, a, w, b, p.Q-w)
}

func (p *Prime) compacts() bool { return p.vector != nil && p.Q < 1<<32 }

// Compact returns a row in a form that serves only as the second factor of a product in
// [Prime.Dot]. It takes half the memory where it can, and so half the time to fetch.
func (p *Prime) Compact(row []uint64) []uint64 {
	if !p.compacts() {
		return slices.Clone(row)
	}
	pairs := make([]uint64, p.N/2)
	for i := range pairs {
		pairs[i] = row[2*i] | row[2*i+1]<<32
	}
	return pairs
}

// Dot sets dst = addend + a·b + c·d + …, word by word, for factors a, b, c, d, ….
// The addend may be nil. With more than eight products, dst must not be a factor.
func (p *Prime) Dot(dst, addend []uint64, factors ...[]uint64) {
	for i, factor := range factors {
		if i%2 == 0 || !p.compacts() || len(factor) != p.N/2 {
			p.first(factor)
		}
	}
	if p.vector == nil {
		p.portableDot(dst, addend, factors)
		return
	}
	var start *uint64
	if addend != nil {
		start = p.first(addend)
	}
	for len(factors) > 0 {
		count := min(len(factors), 2*maxPairs)
		p.vector.dot(p.first(dst), start, factors[:count], p.N)
		start, factors = &dst[0], factors[count:]
	}
}

// portableDot adds up Montgomery products, each a·b/2^64, and multiplies the sum by 2^64.
func (p *Prime) portableDot(dst, addend []uint64, factors [][]uint64) {
	var room [512]uint64
	sum := room[:min(len(room), p.N)]
	for at := 0; at < p.N; at += len(sum) {
		p.sub.MulCoeffsMontgomeryLazy(factors[0][at:][:len(sum)], factors[1][at:], sum)
		for i := 2; i < len(factors); i += 2 {
			if i%6 == 0 { // a product is below 2q, and 8q fits a word
				p.sub.Reduce(sum, sum)
			}
			p.sub.MulCoeffsMontgomeryLazyThenAddLazy(factors[i][at:][:len(sum)], factors[i+1][at:], sum)
		}
		if addend == nil {
			p.sub.MForm(sum, dst[at:])
		} else {
			p.sub.MForm(sum, sum)
			p.sub.Add(sum, addend[at:], dst[at:])
		}
	}
}

// Reduce sets dst to the residues of any words.
func (p *Prime) Reduce(dst, words []uint64) { p.reduce(dst, words, 0) }

// ReduceSigned sets dst to the residues of integers in two's complement.
func (p *Prime) ReduceSigned(dst, integers []uint64) {
	p.reduce(dst, integers, (1<<MaxSignedBits/p.Q+1)*p.Q)
}

func (p *Prime) reduce(dst, words []uint64, offset uint64) {
	if p.vector == nil {
		p.sub.AddScalarLazy(words[:p.N], offset, dst)
		p.sub.Reduce(dst[:p.N], dst)
		return
	}
	p.vector.reduce(p.first(dst), p.first(words), p.N, offset, p.vector.table())
}

// Centre sets dst to the integers a + step·b, which are below modulus, moved to within
// ±modulus/2 and in two's complement. The prime gives only the size and the path.
func (p *Prime) Centre(dst, a, b []uint64, step, modulus uint64) {
	if p.vector == nil {
		dst, b = dst[:p.N], b[:p.N]
		for i, x := range a[:p.N] {
			dst[i] = uint64(Centred(x+step*b[i], modulus))
		}
		return
	}
	p.vector.centre(p.first(dst), p.first(a), p.first(b), p.N, step, modulus)
}

// RankBlock divides the length of the words that [Prime.Rank] takes.
const RankBlock = 32

// Rank replaces each word by start plus the number of thresholds below its top 63 bits.
// The prime gives only the path.
func (p *Prime) Rank(words, thresholds []uint64, start int64) {
	if p.vector != nil && len(words) > 0 && len(words)%RankBlock == 0 {
		p.vector.rank(&words[0], len(words), &thresholds[0], len(thresholds), uint64(start))
		return
	}
	for i, word := range words {
		rank := uint64(start)
		for _, threshold := range thresholds {
			rank += (threshold - word>>1) >> 63
		}
		words[i] = rank
	}
}

// Automorphism is the map X → X^g, which permutes a row's values.
type Automorphism struct {
	// sources holds, for each word, the indices of the two half words that it comes from.
	sources []uint64
}

// Automorphism returns the map for an odd g. It serves every prime of this degree and ring type.
func (p *Prime) Automorphism(g uint64) Automorphism {
	sources, err := ring.AutomorphismNTTIndex(p.N, p.sub.NthRoot, g)
	if err != nil {
		panic(err) // both sizes are powers of two
	}
	for i, source := range sources {
		sources[i] = 2*source | (2*source+1)<<32
	}
	return Automorphism{sources}
}

// AddPermuted adds the image of a to sum, which must be another row.
func (p *Prime) AddPermuted(sum, a []uint64, by Automorphism) {
	if len(by.sources) != p.N {
		panic("modular: an automorphism of another ring")
	}
	if p.vector == nil {
		for i, source := range by.sources {
			sum[i] = p.Sum(sum[i], a[source>>33])
		}
		return
	}
	p.vector.addPermuted(p.first(sum), p.first(a), &by.sources[0], p.N, p.Q)
}
