package crypto

import "github.com/tuneinsight/lattigo/v5/ring"

// wide is a ciphertext times P, modulo PQ: what key switching leaves. Sums stay wide
// until their end, since dividing by P costs as much as a third of a switch.
type wide ciphertext

func (s *scheme) newWide(level int) wide { return wide(s.newCiphertext(level + 1)) }

func (w wide) level() int { return w[0].Level() - 1 }

func (w wide) at(level int) wide { return wide(ciphertext(w).at(level + 1)) }

// machine does arithmetic on ciphertexts, for one goroutine. It tracks no scales: a
// circuit plans them before it runs, and encodes each plaintext for the scale that
// it will meet. A result's level is that of the room given for it.
type machine struct {
	*scheme
	keys map[int]evaluationKey
	// Working space.
	product, rotated wide
	switched, rows   ring.Poly
	lifts            []lifted
}

func (s *scheme) newMachine(keys map[int]evaluationKey) *machine {
	top := s.q.Level()
	m := &machine{s, keys, s.newWide(top), s.newWide(top), s.q.NewPoly(), s.pq.NewPoly(), make([]lifted, max(2, len(s.digits)))}
	for i := range m.lifts {
		m.lifts[i] = lifted{values: make([]uint64, s.q.N()), second: make([]uint64, s.q.N())}
	}
	return m
}

func (c ciphertext) zero() {
	c[0].Zero()
	c[1].Zero()
}

// addPlain takes the result of [encoder.term].
func (m *machine) addPlain(sum ciphertext, term ring.Poly) {
	m.q.AtLevel(sum.level()).Add(sum[0], term, sum[0])
}

// addConstant adds a number, already scaled, to every slot.
func (m *machine) addConstant(sum ciphertext, scaled float64) {
	for level, residues := range sum[0].Coeffs {
		sub := m.q.SubRings[level]
		sub.AddScalar(residues, roundedResidue(scaled, sub), residues)
	}
}

// mulPlain takes the result of [encoder.factor]. Product may be value.
func (m *machine) mulPlain(product, value ciphertext, factor ring.Poly) {
	for half := range product {
		m.q.AtLevel(product.level()).MulCoeffsMontgomery(value[half], factor, product[half])
	}
}

// addMulPlain adds value times a result of [encoder.factor] to sum.
func (m *machine) addMulPlain(sum, value ciphertext, factor ring.Poly) {
	for half := range sum {
		m.q.AtLevel(sum.level()).MulCoeffsMontgomeryThenAdd(value[half], factor, sum[half])
	}
}

// addMultiple adds value times the integer nearest to factor, which is positive.
func (m *machine) addMultiple(sum, value ciphertext, factor float64) {
	for half := range sum {
		m.q.AtLevel(sum.level()).MulScalarThenAdd(value[half], uint64(factor+0.5), sum[half])
	}
}

func (m *machine) addWide(sum, term wide) {
	for half := range sum {
		m.pq.AtLevel(sum[half].Level()).Add(sum[half], term[half], sum[half])
	}
}

// rescale divides value and its scale by its last prime, in place, and returns it a level lower.
func (m *machine) rescale(value ciphertext) ciphertext {
	lower := value.at(value.level() - 1)
	m.divide(m.q, lower[:], value[:], 0, value.level())
	return lower
}

// special returns P modulo the ring's prime, in Montgomery form.
func (m *machine) special(sub *ring.SubRing) uint64 {
	return ring.MForm(m.pq.SubRings[0].Modulus%sub.Modulus, sub.Modulus, sub.BRedConstant)
}

// widen returns value as working space that is valid until the next widen or mul.
func (m *machine) widen(value ciphertext) wide {
	product := m.product.at(value.level())
	for half := range product {
		clear(product[half].Coeffs[0])
		for i, sub := range m.q.SubRings[:value.level()+1] {
			sub.MulScalarMontgomery(value[half].Coeffs[i], m.special(sub), product[half].Coeffs[i+1])
		}
	}
	return product
}

// addProduct adds a·b to sum, relinearised.
func (m *machine) addProduct(sum wide, a, b ciphertext) {
	square := ring.Poly{Coeffs: m.switched.Coeffs[:sum.level()+1]}
	m.eachPrime(m.q.AtLevel(sum.level()), func(i int, sub *ring.SubRing) {
		first, s0, s1 := m.rows.Coeffs[i], sum[0].Coeffs[i+1], sum[1].Coeffs[i+1]
		a0, a1, b0, b1 := a[0].Coeffs[i], a[1].Coeffs[i], b[0].Coeffs[i], b[1].Coeffs[i]
		sub.MFormLazy(a1, first)
		sub.MulCoeffsMontgomery(first, b1, square.Coeffs[i])
		// These sums are reduced after the key switch.
		special := ring.MForm(m.special(sub), sub.Modulus, sub.BRedConstant)
		sub.MulScalarMontgomeryLazy(a1, special, first)
		sub.MulCoeffsMontgomeryLazyThenAddLazy(first, b0, s1)
		sub.MulScalarMontgomeryLazy(a0, special, first)
		sub.MulCoeffsMontgomeryLazyThenAddLazy(first, b1, s1)
		sub.MulCoeffsMontgomeryLazyThenAddLazy(first, b0, s0)
	})
	m.addSwitched(sum, square, m.keys[0])
}

// mul returns a·b at this level, as working space that is valid until the next widen or mul.
func (m *machine) mul(a, b ciphertext, level int) wide {
	product := m.product.at(level)
	ciphertext(product).zero()
	m.addProduct(product, a, b)
	return product
}

// narrow divides out P, and rescales as well if into is a level lower. It spends value.
func (m *machine) narrow(into ciphertext, value wide) ciphertext {
	last := value.level() + 1
	switch {
	case into.level() == value.level():
		m.divide(m.pq, into[:], value[:], 1, 0)
	case modulusBits([]uint64{m.pq.SubRings[0].Modulus, m.pq.SubRings[last].Modulus}) <= maxLiftBits:
		m.divide(m.pq, into[:], value[:], 1, 0, last)
	default:
		shorter := value.at(into.level())
		m.divide(m.pq, shorter[:], value[:], 0, last)
		m.divide(m.pq, into[:], shorter[:], 1, 0)
	}
	return into
}

// sumRotations adds to each slot the count−1 slots that follow it at this stride.
func (m *machine) sumRotations(sum wide, stride, count int) {
	rotated, c1 := m.rotated.at(sum.level()), ring.Poly{Coeffs: m.switched.Coeffs[:sum.level()+1]}
	for _, rotation := range rotations(stride, count) {
		key := m.keys[rotation]
		m.divide(m.pq, []ring.Poly{c1}, sum[1:], 1, 0)
		rotated[0].CopyLvl(sum[0].Level(), sum[0])
		rotated[1].Zero()
		m.addSwitched(rotated, c1, key)
		m.eachPrime(m.pq.AtLevel(sum[0].Level()), func(i int, sub *ring.SubRing) {
			for half := range sum {
				to, from, modulus := sum[half].Coeffs[i][:len(key.index)], rotated[half].Coeffs[i], sub.Modulus
				for j, source := range key.index {
					total := to[j] + from[source]
					to[j] = min(total, total-modulus) // a branch here would be mispredicted half the time
				}
			}
		})
	}
}

// rotations lists what [machine.sumRotations] needs keys for. Count is a power of two.
func rotations(stride, count int) (all []int) {
	for rotation := stride; rotation < stride*count; rotation *= 2 {
		all = append(all, rotation)
	}
	return all
}

// quartic returns t² − 1 and (t² − 1)² + beta, one and two levels below t.
func (m *machine) quartic(squareRoom, quarticRoom, t ciphertext, beta float64, scales quinticScales) (square, quartic ciphertext) {
	square = m.narrow(squareRoom.at(t.level()-1), m.mul(t, t, t.level()))
	m.addConstant(square, -scales.square)
	quartic = m.narrow(quarticRoom.at(t.level()-2), m.mul(square, square, square.level()))
	m.addConstant(quartic, beta*scales.quartic)
	return square, quartic
}
