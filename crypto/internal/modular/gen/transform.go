package main

import (
	"math/bits"
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// kernels emits the kernels of one arithmetic.
type kernels struct {
	suffix string
	*unit
	arithmetic
}

// A pass runs several stages of a transform on consecutive blocks of size words, in
// registers. The first block's first stage uses roots[index], and a block with root i
// splits into blocks with roots 2i and 2i+1.
const passParameters = "dst, src *uint64, size, blocks, index int, roots, quotients, table *uint64"

func (k kernels) transforms() {
	for _, name := range []string{"forward", "inverse"} {
		inverse := name == "inverse"
		k.stridedPass(name+"Head", 2, inverse, true)
		k.stridedPass(name+"Two", 2, inverse, false)
		k.stridedPass(name+"Three", 3, inverse, false)
		k.tailPass(name+"Tail", inverse)
	}
}

// pass holds the registers of a pass.
type pass struct {
	kernels
	inverse                    bool
	dst, src, roots, quotients reg.Register
	// offset is 8 times the block's index, and farOffset 64 times.
	offset, farOffset reg.Register
}

func (k kernels) beginPass(name string, inverse bool, hold ...string) *pass {
	k.begin(name+k.suffix, passParameters, append(hold, k.hot()...)...)
	p := &pass{
		kernels: k, inverse: inverse, dst: parameter("dst"), src: parameter("src"),
		roots: parameter("roots"), quotients: parameter("quotients"), offset: parameter("index"),
	}
	build.SHLQ(operand.U8(3), p.offset)
	return p
}

// root loads so many of a stage's roots for the block, from the first on, repeated over the lanes.
func (p *pass) root(stage, first, count int) factor {
	at := operand.Mem{Base: p.roots, Index: p.offset, Scale: 1 << stage, Disp: 8 * first}
	if stage >= 3 {
		at.Index, at.Scale = p.farOffset, 1<<(stage-3)
	}
	f := factor{w: p.repeat(at, count)}
	at.Base = p.quotients
	if p.usesQuotients() {
		f.quotient = p.repeat(at, count)
	}
	return f
}

func (p *pass) pair(x, y value, f factor, stage int) (value, value) {
	if !p.inverse {
		return p.butterfly(x, y, f)
	}
	difference := p.difference(x, y)
	return p.sum(x, y, stage == 0), p.mul(difference, f)
}

// inOrder lists the stages from first to last, or backwards for an inverse.
func (p *pass) inOrder(first, last int) (stages []int) {
	for stage := first; stage <= last; stage++ {
		stages = append(stages, stage)
	}
	if p.inverse {
		slices.Reverse(stages)
	}
	return stages
}

// acrossVectors runs the stages, from first on, whose butterflies join whole vectors.
func (p *pass) acrossVectors(v []value, first int) {
	for _, stage := range p.inOrder(first, bits.Len(uint(len(v)))-2) {
		half := len(v) >> (stage + 1)
		for block := range 1 << stage {
			f := p.root(stage, block, 1)
			for i := 2 * half * block; i < 2*half*block+half; i++ {
				v[i], v[i+half] = p.pair(v[i], v[i+half], f, stage)
			}
		}
	}
}

// withinVectors runs the stages whose butterflies join words less than a vector apart.
// Zipping two vectors before each such stage lines up its pairs, with their roots in the
// table's order, and one more zip restores the words' order.
func (p *pass) withinVectors(v []value) {
	shuffle := func(how func(x, y value) (value, value)) {
		for i := 0; i < len(v); i += 2 {
			v[i], v[i+1] = how(v[i], v[i+1])
		}
	}
	how := p.zip
	if p.inverse {
		how = p.unzip
	}
	for _, step := range p.inOrder(1, bits.Len(uint(p.lanes))-1) {
		shuffle(how)
		for i := 0; i < len(v); i += 2 {
			v[i], v[i+1] = p.pair(v[i], v[i+1], p.root(2+step, i/2<<step, 1<<step), 2+step)
		}
	}
	shuffle(how)
}

// stridedPass takes one vector from each of a block's 2^stages parts at a time.
// The head is where a forward transform starts and an inverse one ends.
func (k kernels) stridedPass(name string, stages int, inverse, head bool) {
	p := k.beginPass(name, inverse)
	strides := map[int]reg.Register{1: parameter("size")} // in bytes, by odd multiple
	if stages < 3 {
		build.SHLQ(operand.U8(3-stages), strides[1])
	}
	for odd := 3; odd < 1<<stages; odd += 2 {
		strides[odd] = build.GP64()
		build.LEAQ(operand.Mem{Base: strides[odd-2], Index: strides[1], Scale: 2}, strides[odd])
	}
	part := func(base reg.Register, i int) operand.Mem {
		if i == 0 {
			return operand.Mem{Base: base}
		}
		return operand.Mem{Base: base, Index: strides[i/(i&-i)], Scale: uint8(i & -i)}
	}
	countDown(parameter("blocks"), 1, func() {
		left := build.GP64()
		build.MOVQ(strides[1], left)
		countDown(left, k.bytes(), func() {
			v := make([]value, 1<<stages)
			for i := range v {
				v[i] = k.load(part(p.src, i))
				if head && !inverse {
					v[i] = k.enter(v[i])
				}
			}
			if head && inverse {
				p.acrossVectors(v, 1)
				p.lastInverseStage(v)
			} else {
				p.acrossVectors(v, 0)
			}
			for i := range v {
				k.move(v[i], part(p.dst, i))
			}
			p.advance(operand.U32(k.bytes()))
		})
		p.advance(strides[1<<stages-1])
		build.ADDQ(operand.U8(8), p.offset)
	})
	k.end()
}

func (p *pass) advance(bytes operand.Op) {
	build.ADDQ(bytes, p.src)
	build.ADDQ(bytes, p.dst)
}

// lastInverseStage also divides by N. The table starts with 1/N, then the root over N.
func (p *pass) lastInverseStage(v []value) {
	for i, half := 0, len(v)/2; i < half; i++ {
		sum, difference := p.add(v[i], v[i+half]), p.difference(v[i], v[i+half])
		v[i] = p.settle(p.mul(sum, p.root(0, -1, 1)), 1)
		v[i+half] = p.settle(p.mul(difference, p.root(0, 0, 1)), 1)
	}
}

// tailPass runs all the stages of blocks of eight vectors.
func (k kernels) tailPass(name string, inverse bool) {
	var shuffles []string
	if k.avx512() {
		shuffles = map[bool][]string{false: {"ZipLow", "ZipHigh"}, true: {"Evens", "Odds"}}[inverse]
	}
	p := k.beginPass(name, inverse, shuffles...)
	p.farOffset = build.GP64()
	countDown(parameter("blocks"), 1, func() {
		build.IMUL3Q(operand.U8(8), p.offset, p.farOffset)
		v := make([]value, 8)
		for i := range v {
			v[i] = k.load(operand.Mem{Base: p.src, Disp: i * k.bytes()})
			if inverse {
				v[i] = k.enter(v[i])
			}
		}
		if inverse {
			p.withinVectors(v)
			p.acrossVectors(v, 0)
		} else {
			p.acrossVectors(v, 0)
			p.withinVectors(v)
		}
		for i := range v {
			if !inverse {
				v[i] = k.settleForward(v[i])
			}
			k.move(v[i], operand.Mem{Base: p.dst, Disp: i * k.bytes()})
		}
		p.advance(operand.U32(8 * k.bytes()))
		build.ADDQ(operand.U8(8), p.offset)
	})
	k.end()
}
