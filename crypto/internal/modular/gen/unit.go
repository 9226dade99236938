package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// value is a vector of 64-bit words, in a register or in memory.
type value = operand.Op

// constants names the rows of a prime's table, which package modular fills. A factor takes two rows.
var constants = strings.Fields(`Q TwoQ FourQ EightQ MinusQ MinusQHigh Mask FloatQ FloatInverse Rounder TwoTo52
	One OneQuotient Limb LimbQuotient LimbSquared LimbSquaredQuotient ZipLow ZipHigh Evens Odds Reversed`)

func constantsSource() string {
	return "\n// The rows of [constants].\nconst (\nrow" + constants[0] + " = iota\nrow" +
		strings.Join(constants[1:], "\nrow") + "\nrowCount\n)\n"
}

// unit emits AVX-512 for 8 lanes, and AVX2 for 4. Its methods leave their operands unchanged.
type unit struct {
	lanes int
	table reg.Register
	held  map[string]value
}

func (u *unit) bytes() int { return 8 * u.lanes }

func (u *unit) avx512() bool { return u.lanes == 8 }

func (u *unit) register() reg.VecVirtual {
	if u.avx512() {
		return build.ZMM()
	}
	return build.YMM()
}

// begin starts a kernel. The constants that it holds stay in registers.
func (u *unit) begin(name, parameters string, hold ...string) {
	build.TEXT(name, build.NOSPLIT, "func("+parameters+")")
	build.Pragma("noescape")
	u.held = map[string]value{}
	if strings.Contains(parameters, "table ") {
		u.table = parameter("table")
	}
	for _, name := range hold {
		u.held[name] = u.load(u.constant(name))
	}
}

func (u *unit) end() {
	build.VZEROUPPER()
	build.RET()
}

func parameter(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

func (u *unit) constant(name string) value {
	if held, ok := u.held[name]; ok {
		return held
	}
	row := slices.Index(constants, name)
	if row < 0 {
		panic("no constant " + name)
	}
	return operand.Mem{Base: u.table, Disp: 64 * row}
}

func (u *unit) move(from, to value) {
	if u.avx512() {
		build.VMOVDQU64(from, to)
	} else {
		build.VMOVDQU(from, to)
	}
}

func (u *unit) copy(v value) value {
	result := u.register()
	u.move(v, result)
	return result
}

// load returns v in a register.
func (u *unit) load(v value) value {
	if operand.IsMem(v) {
		return u.copy(v)
	}
	return v
}

// repeat fills a vector with copies of so many words.
func (u *unit) repeat(from operand.Mem, words int) value {
	result := u.register()
	switch {
	case words == u.lanes:
		u.move(from, result)
	case words == 1:
		build.VPBROADCASTQ(from, result)
	case words == 4:
		build.VBROADCASTI64X4(from, result)
	case u.avx512():
		build.VBROADCASTI64X2(from, result)
	default:
		build.VBROADCASTI128(from, result)
	}
	return result
}

// argument fills a vector with a parameter.
func (u *unit) argument(name string) value {
	resolved, err := build.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return u.repeat(resolved.Addr, 1)
}

func (u *unit) apply(instruction func(...operand.Op), a, b value) value {
	result := u.register()
	instruction(b, u.load(a), result)
	return result
}

func (u *unit) plus(a, b value) value  { return u.apply(build.VPADDQ, a, b) }
func (u *unit) minus(a, b value) value { return u.apply(build.VPSUBQ, a, b) }

// times32 multiplies the low halves of the words.
func (u *unit) times32(a, b value) value { return u.apply(build.VPMULUDQ, a, b) }

func (u *unit) right(a value, bits uint8) value { return u.apply(build.VPSRLQ, a, operand.U8(bits)) }
func (u *unit) left(a value, bits uint8) value  { return u.apply(build.VPSLLQ, a, operand.U8(bits)) }

func (u *unit) and(a, b value) value { return u.apply(build.VANDPD, a, b) }

func (u *unit) zero() value {
	result := u.register()
	build.VXORPD(result, result, result)
	return result
}

// times returns the low 64 bits of the product.
func (u *unit) times(a, b value) value {
	if u.avx512() {
		return u.apply(build.VPMULLQ, a, b)
	}
	return u.plus(u.times32(a, b), u.left(u.plus(u.times32(u.right(a, 32), b), u.times32(a, u.right(b, 32))), 32))
}

// bySign returns negative in the lanes where sign is below zero, and otherwise other.
func (u *unit) bySign(sign, negative, other value) value {
	result := u.register()
	if u.avx512() {
		mask := build.K()
		build.VPMOVQ2M(sign, mask)
		build.VPBLENDMQ(negative, other, mask, result)
	} else {
		build.VBLENDVPD(sign, negative, other, result)
	}
	return result
}

// below takes v < 2·bound to v mod bound. Bound is at most 2^63.
func (u *unit) below(v, bound value) value {
	less := u.minus(v, bound)
	if u.avx512() {
		return u.apply(build.VPMINUQ, v, less)
	}
	return u.bySign(less, v, less)
}

// pick returns the words of x and y at the indices in a constant.
func (u *unit) pick(x, y value, indices string) value {
	result := u.copy(u.constant(indices))
	build.VPERMI2Q(y, x, result)
	return result
}

// halves returns the low halves of x and y, and their high halves.
func (u *unit) halves(x, y value) (value, value) {
	low, high := u.register(), u.register()
	build.VPERM2I128(operand.U8(0x20), y, x, low)
	build.VPERM2I128(operand.U8(0x31), y, x, high)
	return low, high
}

// zip returns x₀ y₀ x₁ y₁ … in two vectors.
func (u *unit) zip(x, y value) (value, value) {
	if u.avx512() {
		return u.pick(x, y, "ZipLow"), u.pick(x, y, "ZipHigh")
	}
	return u.halves(u.apply(build.VPUNPCKLQDQ, x, y), u.apply(build.VPUNPCKHQDQ, x, y))
}

// unzip undoes zip.
func (u *unit) unzip(x, y value) (value, value) {
	if u.avx512() {
		return u.pick(x, y, "Evens"), u.pick(x, y, "Odds")
	}
	x, y = u.halves(x, y)
	return u.apply(build.VPUNPCKLQDQ, x, y), u.apply(build.VPUNPCKHQDQ, x, y)
}

func (u *unit) reverse(v value) value {
	if u.avx512() {
		return u.apply(build.VPERMQ, u.constant("Reversed"), v)
	}
	return u.apply(build.VPERMQ, v, operand.U8(0x1b))
}

var labels int

func newLabel() string {
	labels++
	return fmt.Sprint("label", labels)
}

// countDown emits body once for each step in count, which must be positive. It spends count.
func countDown(count reg.Register, step int, body func()) {
	top := newLabel()
	build.Label(top)
	body()
	build.SUBQ(operand.U32(step), count)
	build.JG(operand.LabelRef(top))
}

// each runs over the parameter n, so many vectors at a time. At gives the current place in a row.
func (u *unit) each(vectors int, body func(at func(row reg.Register) operand.Mem)) {
	index := build.GP64()
	build.XORQ(index, index)
	countDown(parameter("n"), vectors*u.lanes, func() {
		body(func(row reg.Register) operand.Mem { return operand.Mem{Base: row, Index: index, Scale: 8} })
		build.ADDQ(operand.U32(vectors*u.lanes), index)
	})
}
