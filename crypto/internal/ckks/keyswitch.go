package ckks

// This file is rescaling and hybrid key switching. The formulas are those of Lattigo v5
// (DivRoundByLastModulusNTT in ring/scaling.go, and core/rlwe/evaluator_gadget_product.go):
//
//	divide:  c/D = (c − [c]_D)/D, where [c]_D is c modulo D, within ±D/2
//	switch:  Σ_d [c]_d · key_d, modulo PQ, over the digits d of Q
//
// It is faster than Lattigo's own on our parameters, where two primes fit in one word: a digit
// then needs no change of basis, and P and a rescaling prime are divided out in one pass.

// maxLiftBits is the longest product of two primes that is lifted.
const maxLiftBits = 61

// lift is [c]_D for a product D of one or two primes.
type lift struct {
	// primes are indices of pq, and rows the polynomial's values there. The second may be missing.
	primes [2]int
	rows   [2][]uint64
	// integers holds the coefficients, in two's complement.
	integers []uint64
}

// none is the index of a lift's missing prime.
const none = -1

// from chooses the primes of a polynomial whose first row is modulo pq[offset].
func (l *lift) from(poly Poly, offset, first, second int) {
	l.primes, l.rows[0] = [2]int{first, second}, poly[first-offset]
	if second != none {
		l.rows[1] = poly[second-offset]
	}
}

func (m *Machine) computeLift(w *workspace, index int) {
	l := &m.lifts[index]
	p := m.pq[l.primes[0]]
	p.Inverse(l.integers, l.rows[0])
	if l.primes[1] == none {
		p.Centre(l.integers, l.integers, l.integers, 0, p.Q)
		return
	}
	// From a modulo p and b modulo q, Garner's formula gives a + p·((b − a)/p mod q).
	q, reciprocal, b := m.pq[l.primes[1]], m.reciprocals[l.primes[0]][l.primes[1]], w.rows[0]
	q.Inverse(b, l.rows[1])
	q.Combine(b, l.integers, q.Q-reciprocal, b, reciprocal)
	p.Centre(l.integers, l.integers, b, p.Q, p.Q*q.Q)
}

// valuesOf writes a lift's values modulo prime i of pq.
func (m *Machine) valuesOf(l *lift, i int, into []uint64) []uint64 {
	m.pq[i].ForwardSigned(into, l.integers)
	return into
}

// division is the arguments of [Machine.divide]. The first rows of quotient and value are
// modulo pq[quotientAt] and pq[valueAt]. They may share rows, and their second halves may be nil.
type division struct {
	quotient, value     [2]Poly
	quotientAt, valueAt int
}

// divide sets the quotient to the value over one or two primes of pq, rounded.
func (m *Machine) divide(d division, first, second int) {
	m.division = d
	halves := 0
	for ; halves < 2 && d.value[halves] != nil; halves++ {
		m.lifts[halves].from(d.value[halves], d.valueAt, first, second)
	}
	m.each(halves, (*Machine).computeLift)
	m.each(len(d.quotient[0]), (*Machine).divideRow)
}

func (m *Machine) divideRow(w *workspace, row int) {
	d, divisors := &m.division, m.lifts[0].primes
	i := d.quotientAt + row
	p, reciprocal := m.pq[i], m.reciprocals[divisors[0]][i]
	if divisors[1] != none {
		reciprocal = p.Product(reciprocal, m.reciprocals[divisors[1]][i])
	}
	for half, value := range d.value {
		if value != nil {
			p.ScaleDifference(d.quotient[half][row], m.valuesOf(&m.lifts[half], i, w.rows[0]), value[i-d.valueAt],
				p.Q-reciprocal)
		}
	}
}

// switching is the arguments of [Machine.switchKey]. The polynomial to switch is Machine.switched.
type switching struct {
	key evaluationKey
	sum Wide
	// A product has factors a and b, and may replace the sum.
	a, b    Ciphertext
	replace bool
}

// switchKey splits the polynomial into digits, and has finish complete each row of the sum.
func (m *Machine) switchKey(finish task) {
	level := m.switching.sum.level()
	for d, digit := range m.digits[level] {
		m.lifts[d].from(m.switched, 1, digit.First+1, [...]int{1: none, 2: digit.First + 2}[digit.Count])
	}
	m.each(len(m.digits[level]), (*Machine).computeLift)
	m.each(level+2, finish)
}

// switchFactors lists, for each half, the factors of the switch modulo prime i of pq.
func (m *Machine) switchFactors(w *workspace, i int) (first, second [][]uint64) {
	first, second = w.factors[0][:0], w.factors[1][:0]
	for d, digit := range m.digits[m.switching.sum.level()] {
		var values []uint64
		if owns(digit, i) {
			values = m.switched[i-1]
		} else {
			values = m.valuesOf(&m.lifts[d], i, w.rows[2+d])
		}
		key := m.switching.key.digits[d]
		first, second = append(first, values, key[0][i]), append(second, values, key[1][i])
	}
	return first, second
}

// productRow adds P·(a0·b0, a0·b1 + a1·b0) and the switch of a1·b1.
func (m *Machine) productRow(w *workspace, i int) {
	s, p := &m.switching, m.pq[i]
	first, second := m.switchFactors(w, i)
	if i > 0 {
		a0, a1, b0, b1 := w.rows[0], w.rows[1], s.b[0][i-1], s.b[1][i-1]
		p.Scale(a0, s.a[0][i-1], m.special(p))
		p.Scale(a1, s.a[1][i-1], m.special(p))
		first, second = append(first, a0, b0), append(second, a0, b1, a1, b0)
	}
	for half, factors := range [2][][]uint64{first, second} {
		addend := s.sum[half][i]
		if s.replace {
			addend = nil
		}
		p.Dot(s.sum[half][i], addend, factors...)
	}
}

// rotationRow adds the rotation of (c0, 0) plus the switch of c1.
func (m *Machine) rotationRow(w *workspace, i int) {
	s, p := &m.switching, m.pq[i]
	first, second := m.switchFactors(w, i)
	p.Dot(w.rows[0], s.sum[0][i], first...)
	p.AddPermuted(s.sum[0][i], w.rows[0], s.key.rotation)
	p.Dot(w.rows[0], nil, second...)
	p.AddPermuted(s.sum[1][i], w.rows[0], s.key.rotation)
}
