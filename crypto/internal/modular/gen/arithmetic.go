package main

import "github.com/mmcloughlin/avo/build"

// factor is a public multiplier w, with ⌊w·2^k/q⌋ where the arithmetic wants it.
type factor struct{ w, quotient value }

// arithmetic is one way to compute modulo q. Between enter and settle a value is in a
// working form, which is congruent to the residue and may be larger than q.
type arithmetic interface {
	// hot names the constants that are worth a register.
	hot() []string
	usesQuotients() bool
	enter(residue value) value
	mul(v value, f factor) value
	add(a, b value) value
	// settle returns the residue of a sum of so many results of mul.
	settle(v value, products int) value

	// butterfly returns x + w·y and x − w·y, and settleForward the residue after 15 of them.
	butterfly(x, y value, f factor) (value, value)
	settleForward(v value) value
	// sum and difference start an inverse butterfly. Last marks a kernel's last stage.
	sum(x, y value, last bool) value
	difference(x, y value) value

	// reduce returns the residue of any word.
	reduce(word value) value
	// A sum of up to 8 products of residues starts at a residue, and is kept in accumulators.
	startDot(residue value) (accumulators []value)
	addProduct(accumulators []value, a, b value)
	finishDot(accumulators []value) value
}

func (u *unit) constantFactor(name string) factor {
	return factor{u.constant(name), u.constant(name + "Quotient")}
}

// integer is what the two integer arithmetics share. A result of mul is below slack·q, and so
// is every value of an inverse transform.
type integer struct {
	*unit
	slack int
}

var multiples = map[int]string{1: "Q", 2: "TwoQ", 4: "FourQ", 8: "EightQ"}

func (a integer) bound() value                 { return a.constant(multiples[a.slack]) }
func (a integer) usesQuotients() bool          { return true }
func (a integer) enter(residue value) value    { return a.load(residue) }
func (a integer) add(x, y value) value         { return a.plus(x, y) }
func (a integer) sum(x, y value, _ bool) value { return a.below(a.plus(x, y), a.bound()) }
func (a integer) difference(x, y value) value  { return a.minus(a.plus(x, a.bound()), y) }

func (a integer) settle(v value, products int) value {
	for multiple := 8; multiple > 0; multiple /= 2 {
		if multiple < products*a.slack {
			v = a.below(v, a.constant(multiples[multiple]))
		}
	}
	return v
}

// ifma multiplies in 52 bits, for q < 2^47: y·w − ⌊y·w′/2^52⌋·q is below 2q, with w′ = ⌊w·2^52/q⌋.
// It is Harvey's butterfly as Intel HEXL has it (hexl/ntt/fwd-ntt-avx512.cpp), less the
// corrections: a forward stage adds 2q, and 31q fits. The multiplier ignores a word's top
// 12 bits, so a forward transform leaves rubbish there until its end.
type ifma struct{ integer }

func newIFMA(u *unit) arithmetic { return ifma{integer{u, 2}} }

func (a ifma) hot() []string { return []string{"Q", "TwoQ", "MinusQ", "Mask", "OneQuotient"} }

// lessMultiple subtracts from sum, in place, the multiple of q that goes with y·w.
func (a ifma) lessMultiple(sum, y, quotient value) value {
	estimate := a.zero()
	build.VPMADD52HUQ(quotient, y, estimate)
	build.VPMADD52LUQ(a.constant("MinusQ"), estimate, sum)
	return sum
}

func (a ifma) mul(v value, f factor) value {
	product := a.zero()
	build.VPMADD52LUQ(f.w, v, product)
	return a.and(a.lessMultiple(product, v, f.quotient), a.constant("Mask"))
}

func (a ifma) butterfly(x, y value, f factor) (value, value) {
	both := a.plus(a.plus(x, a.bound()), x)
	build.VPMADD52LUQ(f.w, y, x)
	a.lessMultiple(x, y, f.quotient)
	return x, a.minus(both, x)
}

// shrink takes the low 52 bits of v below 2q. It spends v.
func (a ifma) shrink(v value) value {
	return a.and(a.lessMultiple(v, v, a.constant("OneQuotient")), a.constant("Mask"))
}

func (a ifma) settleForward(v value) value    { return a.settle(a.shrink(v), 1) }
func (a ifma) reduce(word value) value        { return a.finishDot(a.startDot(word)) }
func (a ifma) startDot(residue value) []value { return []value{residue, a.zero()} }

func (a ifma) addProduct(sums []value, x, y value) {
	build.VPMADD52LUQ(y, x, sums[0])
	build.VPMADD52HUQ(y, x, sums[1])
}

func (a ifma) finishDot(sums []value) value {
	high := a.mul(a.plus(sums[1], a.right(sums[0], 52)), a.constantFactor("Limb"))
	return a.settle(a.plus(high, a.shrink(sums[0])), 2)
}

// wide is the same method in 64 bits, for q < 2^60. The estimate of y·w′/2^64 leaves out the
// product of the low halves, as HEXL's does, so a result is below 4q. Forward values stay below 8q.
type wide struct{ integer }

func newWide(u *unit) arithmetic { return wide{integer{u, 4}} }

func (a wide) hot() []string {
	if a.avx512() {
		return []string{"Q", "TwoQ", "FourQ", "MinusQ"}
	}
	return nil
}

func (a wide) mul(v value, f factor) value {
	high, quotientHigh := a.right(v, 32), a.right(f.quotient, 32)
	estimate := a.plus(a.right(a.times32(v, quotientHigh), 32), a.times32(high, quotientHigh))
	estimate = a.plus(estimate, a.right(a.times32(high, f.quotient), 32))
	if a.avx512() {
		return a.plus(a.times(v, f.w), a.times(estimate, a.constant("MinusQ")))
	}
	cross := a.times32(high, f.w)
	cross = a.plus(cross, a.times32(v, a.right(f.w, 32)))
	cross = a.plus(cross, a.times32(estimate, a.constant("MinusQHigh")))
	cross = a.plus(cross, a.times32(a.right(estimate, 32), a.constant("MinusQ")))
	return a.plus(a.plus(a.times32(v, f.w), a.times32(estimate, a.constant("MinusQ"))), a.left(cross, 32))
}

func (a wide) butterfly(x, y value, f factor) (value, value) {
	product := a.mul(y, f)
	x = a.below(x, a.bound())
	return a.plus(x, product), a.difference(x, product)
}

func (a wide) settleForward(v value) value { return a.settle(v, 2) }
func (a wide) reduce(word value) value     { return a.settle(a.mul(word, a.constantFactor("One")), 1) }

// A dot product splits its factors into limbs of 30 bits, so that 16 products of limbs fit a word.
func (a wide) startDot(residue value) []value { return []value{residue, a.zero(), a.zero()} }

func (a wide) addProduct(sums []value, x, y value) {
	xs, ys := []value{a.and(x, a.constant("Mask")), a.right(x, 30)}, []value{a.and(y, a.constant("Mask")), a.right(y, 30)}
	for i, first := range xs {
		for j, second := range ys {
			build.VPADDQ(a.times32(first, second), sums[i+j], sums[i+j])
		}
	}
}

func (a wide) finishDot(sums []value) value {
	total := a.mul(sums[0], a.constantFactor("One"))
	total = a.plus(total, a.mul(sums[1], a.constantFactor("Limb")))
	return a.settle(a.plus(total, a.mul(sums[2], a.constantFactor("LimbSquared"))), 3)
}

// float keeps signed integers in doubles, for q < 2^47. With h = y·w rounded, the fused
// l = y·w − h is exact, and so is h − round(h/q)·q + l. That is within ±q while |y| < 2^52 and
// |w| ≤ q/2, by the bound in FLINT 3.5 (src/fft_small/mulmod_satisfies_bounds.c).
// So a forward stage adds at most q, and nothing is ever rounded away.
type float struct{ *unit }

func newFloat(u *unit) arithmetic { return float{u} }

func (a float) hot() []string               { return []string{"FloatQ", "FloatInverse", "Rounder"} }
func (a float) usesQuotients() bool         { return false }
func (a float) add(x, y value) value        { return a.apply(build.VADDPD, x, y) }
func (a float) difference(x, y value) value { return a.apply(build.VSUBPD, x, y) }

func (a float) enter(residue value) value {
	return a.difference(a.apply(build.VORPD, residue, a.constant("TwoTo52")), a.constant("TwoTo52"))
}

// shrink subtracts the nearest multiple of q, in place. Adding 1.5·2^52 rounds to an integer.
func (a float) shrink(v value) value {
	shifted := a.copy(v)
	build.VFMADD132PD(a.constant("FloatInverse"), a.constant("Rounder"), shifted)
	build.VFNMADD231PD(a.constant("FloatQ"), a.difference(shifted, a.constant("Rounder")), v)
	return v
}

func (a float) mul(v value, f factor) value {
	high, low := a.apply(build.VMULPD, v, f.w), a.copy(v)
	build.VFMSUB132PD(f.w, high, low)
	return a.add(a.shrink(high), low)
}

func (a float) settle(v value, products int) value {
	if products > 1 {
		v = a.shrink(v)
	}
	signed := a.minus(a.add(v, a.constant("Rounder")), a.constant("Rounder"))
	return a.bySign(signed, a.plus(signed, a.constant("Q")), signed)
}

func (a float) butterfly(x, y value, f factor) (value, value) {
	product := a.mul(y, f)
	return a.add(x, product), a.difference(x, product)
}

func (a float) settleForward(v value) value { return a.settle(v, 2) }

// Sums double at each stage, and a kernel has at most five: 32q is below 2^52.
func (a float) sum(x, y value, last bool) value {
	if last {
		return a.shrink(a.add(x, y))
	}
	return a.add(x, y)
}

func (a float) reduce(word value) value {
	high := a.mul(a.enter(a.right(word, 32)), a.constantFactor("Limb"))
	return a.settle(a.add(high, a.enter(a.and(word, a.constant("Mask")))), 2)
}

func (a float) startDot(residue value) []value { return []value{a.enter(residue)} }

func (a float) addProduct(sums []value, x, y value) {
	build.VADDPD(a.mul(a.enter(x), factor{w: a.enter(y)}), sums[0], sums[0])
}

func (a float) finishDot(sums []value) value { return a.settle(sums[0], 2) }
