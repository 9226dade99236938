package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The loops over coefficients. The methods of modular.Prime say what each computes.

type place = func(row reg.Register) operand.Mem

func (k kernels) argumentFactor(name string) factor {
	return factor{k.argument(name), k.argument(name + "Quotient")}
}

func (k kernels) loops() {
	k.begin("scale"+k.suffix, "dst, a *uint64, n int, w, wQuotient uint64, table *uint64", k.hot()...)
	dst, a, w := parameter("dst"), parameter("a"), k.argumentFactor("w")
	k.each(1, func(at place) { k.move(k.settle(k.mul(k.enter(at(a)), w), 1), at(dst)) })
	k.end()

	k.begin("combine"+k.suffix, "dst, a, b *uint64, n int, v, vQuotient, w, wQuotient uint64, table *uint64", k.hot()...)
	dst, a, b, v, w := parameter("dst"), parameter("a"), parameter("b"), k.argumentFactor("v"), k.argumentFactor("w")
	k.each(1, func(at place) {
		k.move(k.settle(k.add(k.mul(k.enter(at(a)), v), k.mul(k.enter(at(b)), w)), 2), at(dst))
	})
	k.end()

	k.begin("reduce"+k.suffix, "dst, a *uint64, n int, offset uint64, table *uint64", k.hot()...)
	dst, a, offset := parameter("dst"), parameter("a"), k.argument("offset")
	k.each(1, func(at place) { k.move(k.reduce(k.plus(offset, at(a))), at(dst)) })
	k.end()

	k.fold()
	k.dot()
}

// fold sets dst[j] = a[j] + w·a[n−j] for 0 < j < n. It works from both ends, so dst may be a.
func (k kernels) fold() {
	k.begin("fold"+k.suffix, "dst, a *uint64, n int, w, wQuotient uint64, table *uint64", k.hot()...)
	dst, a, w, up, down := parameter("dst"), parameter("a"), k.argumentFactor("w"), build.GP64(), parameter("n")
	front := func(row reg.Register) operand.Mem { return operand.Mem{Base: row, Index: up, Scale: 8, Disp: 8} }
	back := func(row reg.Register) operand.Mem {
		return operand.Mem{Base: row, Index: down, Scale: 8, Disp: -k.bytes()}
	}
	build.XORQ(up, up)
	countDown(parameter("n"), 2*k.lanes, func() {
		x, y := k.enter(front(a)), k.enter(k.reverse(k.load(back(a))))
		k.move(k.settle(k.add(x, k.mul(y, w)), 2), front(dst))
		k.move(k.reverse(k.settle(k.add(y, k.mul(x, w)), 2)), back(dst))
		build.ADDQ(operand.U8(k.lanes), up)
		build.SUBQ(operand.U8(k.lanes), down)
	})
	k.end()
}

// dot takes its factors as consecutive slice headers, and an addend that may be nil.
// A second factor of fewer than n words holds two residues in each.
func (k kernels) dot() {
	const headerBytes = 24
	k.begin("dot"+k.suffix, "dst, addend *uint64, factors *[]uint64, pairs, n int, table *uint64", k.hot()...)
	dst, addend, n, starts := parameter("dst"), parameter("addend"), parameter("n"), make([]value, k.lanes/2)
	k.each(len(starts), func(at place) {
		for i := range starts {
			starts[i] = k.zero()
		}
		started := newLabel()
		build.TESTQ(addend, addend)
		build.JZ(operand.LabelRef(started))
		for i, start := range starts {
			k.move(at(addend).Offset(i*k.bytes()), start)
		}
		build.Label(started)
		var sums [][]value
		for _, start := range starts {
			sums = append(sums, k.startDot(start))
		}
		factors, a, b := parameter("factors"), build.GP64(), build.GP64()
		countDown(parameter("pairs"), 1, func() {
			build.MOVQ(operand.Mem{Base: factors}, a)
			build.MOVQ(operand.Mem{Base: factors, Disp: headerBytes}, b)
			compact, done := newLabel(), newLabel()
			build.CMPQ(operand.Mem{Base: factors, Disp: headerBytes + 8}, n)
			build.JL(operand.LabelRef(compact))
			k.addProducts(sums, at(a), at(b), k.bytes(), k.move)
			build.JMP(operand.LabelRef(done))
			build.Label(compact)
			halfway := at(b)
			halfway.Scale = 4
			k.addProducts(sums, at(a), halfway, k.bytes()/2, func(from, to value) { build.VPMOVZXDQ(from, to) })
			build.Label(done)
			build.ADDQ(operand.U8(2*headerBytes), factors)
		})
		for i, sum := range sums {
			k.move(k.finishDot(sum), at(dst).Offset(i*k.bytes()))
		}
	})
	k.end()
}

// addProducts asks for b ahead of its use: it is often a key, which no cache is large enough to keep.
func (k kernels) addProducts(sums [][]value, a, b operand.Mem, bytes int, load func(from, to value)) {
	const ahead, cacheLine = 1024, 64
	for i, sum := range sums {
		if i*bytes%cacheLine == 0 {
			build.PREFETCHT0(b.Offset(ahead + i*bytes))
		}
		second := k.register()
		load(b.Offset(i*bytes), second)
		k.addProduct(sum, k.load(a.Offset(i*k.bytes())), second)
	}
}

// integerLoops emits the loops that are the same for every size of prime.
func (u *unit) integerLoops() {
	suffix := fmt.Sprint("X", u.lanes)

	u.begin("add"+suffix, "dst, a, b *uint64, n int, q uint64")
	dst, a, b, q := parameter("dst"), parameter("a"), parameter("b"), u.argument("q")
	u.each(1, func(at place) { u.move(u.below(u.plus(at(a), at(b)), q), at(dst)) })
	u.end()

	u.begin("addScalar"+suffix, "dst *uint64, n int, term, q uint64")
	dst, term, q := parameter("dst"), u.argument("term"), u.argument("q")
	u.each(1, func(at place) { u.move(u.below(u.plus(term, at(dst)), q), at(dst)) })
	u.end()

	// A permutation fills each vector from one other. Its entries are pairs of indices of half words.
	u.begin("addPermuted"+suffix, "dst, a, sources *uint64, n int, q uint64")
	dst, a, sources, q := parameter("dst"), parameter("a"), parameter("sources"), u.argument("q")
	u.each(1, func(at place) {
		first := build.GP64()
		build.MOVL(at(sources), first.As32())
		build.ANDQ(operand.I8(-2*u.lanes), first)
		moved := u.apply(build.VPERMD, at(sources), operand.Mem{Base: a, Index: first, Scale: 4})
		u.move(u.below(u.plus(moved, at(dst)), q), at(dst))
	})
	u.end()

	u.begin("centre"+suffix, "dst, a, b *uint64, n int, step, modulus uint64")
	dst, a, b, step, modulus := parameter("dst"), parameter("a"), parameter("b"), u.argument("step"), u.argument("modulus")
	half := u.right(modulus, 1)
	u.each(1, func(at place) {
		whole := u.plus(u.times(u.load(at(b)), step), at(a))
		u.move(u.bySign(u.minus(half, whole), u.minus(whole, modulus), whole), at(dst))
	})
	u.end()

	u.rank(suffix)
}

func (u *unit) rank(suffix string) {
	u.begin("rank"+suffix, "dst *uint64, n int, thresholds *uint64, count int, start uint64")
	dst, start := parameter("dst"), u.argument("start")
	const vectors = 4
	u.each(vectors, func(at place) {
		var draws, ranks [vectors]value
		for i := range draws {
			draws[i], ranks[i] = u.right(at(dst).Offset(i*u.bytes()), 1), u.copy(start)
		}
		thresholds := parameter("thresholds")
		countDown(parameter("count"), 1, func() {
			threshold := u.repeat(operand.Mem{Base: thresholds}, 1)
			for i, draw := range draws {
				build.VPADDQ(u.right(u.minus(threshold, draw), 63), ranks[i], ranks[i])
			}
			build.ADDQ(operand.U8(8), thresholds)
		})
		for i, rank := range ranks {
			u.move(rank, at(dst).Offset(i*u.bytes()))
		}
	})
	u.end()
}
