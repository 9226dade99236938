package modular

import (
	"math"
	"math/bits"

	"github.com/tuneinsight/lattigo/v5/ring"
)

// method is how the kernels multiply. gen/arithmetic.go has each one's formula and bounds.
type method int

const (
	ifma method = iota
	wide512
	float
	wide256
)

const (
	// Below narrowLimit, a transform of up to maxDegree stays within 52 bits with no correction.
	narrowLimit, wideLimit = 1 << 47, 1 << 60
	minDegree, maxDegree   = 1024, 32768
	// maxPairs is how many products a dot kernel can add up.
	maxPairs = 8
)

type pass func(dst, src *uint64, size, blocks, index int, roots, quotients, table *uint64)

// passes are the parts of a transform: its outer two stages, two or three inner ones,
// and the stages within eight vectors.
type passes struct{ head, two, three, tail pass }

// kernels is the assembly of one method.
type kernels struct {
	lanes            int
	forward, inverse passes
	fold, scale      func(dst, a *uint64, n int, w, wQuotient uint64, table *uint64)
	combine          func(dst, a, b *uint64, n int, v, vQuotient, w, wQuotient uint64, table *uint64)
	reduce           func(dst, a *uint64, n int, offset uint64, table *uint64)
	add, addPermuted func(dst, a, b *uint64, n int, q uint64)
	addScalar        func(dst *uint64, n int, term, q uint64)
	centre           func(dst, a, b *uint64, n int, step, modulus uint64)
	rank             func(dst *uint64, n int, thresholds *uint64, count int, start uint64)
}

// constants holds what the kernels need of a prime, each as a whole vector.
type constants [rowCount][8]uint64

// roots holds a transform's factors.
type roots struct{ w, quotient []uint64 }

// vector is a prime as the kernels take it.
type vector struct {
	*kernels
	method                     method
	q                          uint64
	constants                  *constants
	forwardRoots, inverseRoots roots
	// The conjugate-invariant ring folds by these before a transform and after its inverse.
	forwardFold, inverseFold uint64
	// inner lists the stages in each pass between the head and the tail.
	inner []int
}

// newVector returns nil where the path has no kernels for this ring.
func newVector(sub *ring.SubRing, path Path) *vector {
	if path == Portable || sub.Modulus >= wideLimit || sub.N < minDegree || sub.N > maxDegree {
		return nil
	}
	v := &vector{method: map[Path]method{IFMA: ifma, AVX2: float}[path], q: sub.Modulus}
	if v.q >= narrowLimit {
		v.method = map[Path]method{IFMA: wide512, AVX2: wide256}[path]
	}
	v.kernels = kernelsByMethod[v.method]
	v.fillConstants()
	v.fillRoots(sub)
	for stages := bits.Len(uint(sub.N/4/(8*v.lanes))) - 1; stages > 0; stages -= v.inner[len(v.inner)-1] {
		if stages == 2 || stages == 4 {
			v.inner = append(v.inner, 2)
		} else {
			v.inner = append(v.inner, 3)
		}
	}
	return v
}

func (v *vector) table() *uint64 { return &v.constants[0][0] }

// factor prepares a public residue for multiplying by it.
func (v *vector) factor(w uint64) (value, quotient uint64) {
	if v.method == float {
		return math.Float64bits(float64(Centred(w, v.q))), 0
	}
	quotient, _ = bits.Div64(w, 0, v.q)
	if v.method == ifma {
		quotient >>= 64 - 52
	}
	return w, quotient
}

func (v *vector) fillConstants() {
	q, limb := v.q, uint64(1)<<[...]int{ifma: 52, wide512: 30, float: 32, wide256: 30}[v.method]
	words := [rowCount]uint64{
		rowQ: q, rowTwoQ: 2 * q, rowFourQ: 4 * q, rowEightQ: 8 * q, rowMinusQ: -q, rowMinusQHigh: -q >> 32, rowMask: limb - 1,
		rowFloatQ: math.Float64bits(float64(q)), rowFloatInverse: math.Float64bits(1 / float64(q)),
		rowRounder: math.Float64bits(3 << 51), rowTwoTo52: math.Float64bits(1 << 52),
	}
	words[rowOne], words[rowOneQuotient] = v.factor(1)
	words[rowLimb], words[rowLimbQuotient] = v.factor(limb % q)
	words[rowLimbSquared], words[rowLimbSquaredQuotient] = v.factor(mulMod(limb, limb, q))
	v.constants = new(constants)
	for lane := range uint64(8) {
		words[rowZipLow], words[rowZipHigh] = lane/2+lane%2*8, 4+lane/2+lane%2*8
		words[rowEvens], words[rowOdds], words[rowReversed] = 2*lane, 2*lane+1, 7-lane
		for row, word := range words {
			v.constants[row][lane] = word
		}
	}
}

// fillRoots takes Lattigo's roots of unity, so that the values come in Lattigo's order.
func (v *vector) fillRoots(sub *ring.SubRing) {
	plain := func(montgomery uint64) uint64 { return ring.IMForm(montgomery, v.q, sub.MRedConstant) }
	table := func(from []uint64) roots {
		to := roots{make([]uint64, sub.N), make([]uint64, sub.N)}
		for i := 1; i < sub.N; i++ {
			at := i
			if len(from) > sub.N { // the conjugate-invariant ring takes the left half of each stage of size 2N
				at += 1 << (bits.Len(uint(i)) - 1)
			}
			to.w[i], to.quotient[i] = v.factor(plain(from[at]))
		}
		return to
	}
	v.forwardRoots, v.inverseRoots = table(sub.RootsForward), table(sub.RootsBackward)
	v.forwardFold, v.inverseFold = v.q-plain(sub.RootsForward[1]), v.q-plain(sub.RootsBackward[1])
	last, scale := v.inverseRoots, plain(sub.NInv)
	last.w[0], last.quotient[0] = v.factor(scale)
	last.w[1], last.quotient[1] = v.factor(mulMod(scale, plain(sub.RootsBackward[len(sub.RootsBackward)/sub.N]), v.q))
}

// run applies a pass to the blocks of this size in one part of a row of n words.
func (v *vector) run(p pass, r roots, dst, src []uint64, first, count, size int) {
	p(&dst[first], &src[first], size, count/size, (len(dst)+first)/size, &r.w[0], &r.quotient[0], v.table())
}

func (p *passes) inner(stages int) pass {
	if stages == 2 {
		return p.two
	}
	return p.three
}

// transform finishes one quarter at a time after the head, so that it stays in the fastest cache.
func (v *vector) transform(dst, src []uint64) {
	n := len(dst)
	v.run(v.forward.head, v.forwardRoots, dst, src, 0, n, n)
	for first := 0; first < n; first += n / 4 {
		size := n / 4
		for _, stages := range v.inner {
			v.run(v.forward.inner(stages), v.forwardRoots, dst, dst, first, n/4, size)
			size >>= stages
		}
		v.run(v.forward.tail, v.forwardRoots, dst, dst, first, n/4, size)
	}
}

func (v *vector) transformBack(dst, src []uint64) {
	n := len(dst)
	for first := 0; first < n; first += n / 4 {
		size := 8 * v.lanes
		v.run(v.inverse.tail, v.inverseRoots, dst, src, first, n/4, size)
		for _, stages := range v.inner {
			size <<= stages
			v.run(v.inverse.inner(stages), v.inverseRoots, dst, dst, first, n/4, size)
		}
	}
	v.run(v.inverse.head, v.inverseRoots, dst, dst, 0, n, n)
}

// mirror sets dst[j] = src[j] + w·src[N−j], for j above 0.
func (v *vector) mirror(dst, src []uint64, w uint64) {
	w, quotient := v.factor(w)
	v.fold(&dst[0], &src[0], len(dst), w, quotient, v.table())
}
