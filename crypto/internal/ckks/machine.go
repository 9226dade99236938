package ckks

import (
	"github.com/hvacbridge/hvacbridge/crypto/internal/modular"
	"github.com/hvacbridge/hvacbridge/crypto/internal/security"
)

// Machine does arithmetic on ciphertexts, for one goroutine, and allocates nothing. It tracks no
// scales: a circuit plans them before it runs, and encodes each plaintext for the scale that
// it will meet. A result's level is that of the room given for it.
type Machine struct {
	*Scheme
	keys map[int]evaluationKey
	// Working space.
	product   Wide
	switched  Poly
	lifts     []lift
	division  division
	switching switching
	loop      loop
}

// NewMachine takes the message of [Key.EvaluationKeys].
func (s *Scheme) NewMachine(setup []byte, specs []KeySpec) (*Machine, error) {
	keys, err := s.readEvaluationKeys(setup, specs)
	if err != nil {
		return nil, err
	}
	m := &Machine{Scheme: s, keys: keys, product: s.NewWide(s.top()), switched: s.NewPoly(s.top())}
	for range max(2, len(s.digits[s.top()])) {
		m.lifts = append(m.lifts, lift{integers: make([]uint64, s.Degree)})
	}
	m.prepareLoop()
	return m, nil
}

// AddPlain takes a result of [Encoder.Plain].
func (m *Machine) AddPlain(sum Ciphertext, term Poly) {
	for i, row := range sum[0] {
		m.q[i].Add(row, row, term[i])
	}
}

// AddConstant adds a number, already scaled, to every slot.
func (m *Machine) AddConstant(sum Ciphertext, scaled float64) {
	for i, row := range sum[0] {
		m.q[i].AddScalar(row, roundedResidue(scaled, m.q[i]))
	}
}

// MulPlain takes a result of [Encoder.Plain]. Product may be value.
func (m *Machine) MulPlain(product, value Ciphertext, factor Poly) {
	for i := range product[0] {
		for half := range product {
			m.q[i].Dot(product[half][i], nil, value[half][i], factor[i])
		}
	}
}

// AddMulPlain adds value times a result of [Encoder.Plain] to sum.
func (m *Machine) AddMulPlain(sum, value Ciphertext, factor Poly) {
	for i := range sum[0] {
		for half := range sum {
			m.q[i].Dot(sum[half][i], sum[half][i], value[half][i], factor[i])
		}
	}
}

// AddMultiple adds value times the integer nearest to factor.
func (m *Machine) AddMultiple(sum, value Ciphertext, factor float64) {
	for half := range sum {
		for i, row := range sum[half] {
			m.q[i].Combine(row, row, 1, value[half][i], roundedResidue(factor, m.q[i]))
		}
	}
}

// AddWide adds term to sum.
func (m *Machine) AddWide(sum, term Wide) {
	for half := range sum {
		for i, row := range sum[half] {
			m.pq[i].Add(row, row, term[half][i])
		}
	}
}

// Rescale divides value and its scale by its last prime, in place, and returns it a level lower.
func (m *Machine) Rescale(value Ciphertext) Ciphertext {
	lower := value.At(value.Level() - 1)
	m.divide(division{lower, value, 1, 1}, value.Level()+1, none)
	return lower
}

// special returns P modulo a prime.
func (m *Machine) special(p *modular.Prime) uint64 { return m.pq[0].Q % p.Q }

// Widen returns value as working space that is valid until the next Widen or Mul.
func (m *Machine) Widen(value Ciphertext) Wide {
	product := m.product.At(value.Level())
	for half := range product {
		clear(product[half][0])
		for i, row := range value[half] {
			m.q[i].Scale(product[half][i+1], row, m.special(m.q[i]))
		}
	}
	return product
}

// AddProduct adds a·b to sum. (a0 + a1·s)(b0 + b1·s) has a term a1·b1·s², which is switched back to s.
func (m *Machine) AddProduct(sum Wide, a, b Ciphertext) { m.multiply(sum, a, b, false) }

// Mul returns a·b at this level, as working space that is valid until the next Widen or Mul.
func (m *Machine) Mul(a, b Ciphertext, level int) Wide {
	product := m.product.At(level)
	m.multiply(product, a, b, true)
	return product
}

func (m *Machine) multiply(sum Wide, a, b Ciphertext, replace bool) {
	for i, p := range m.q[:sum.level()+1] {
		p.Dot(m.switched[i], nil, a[1][i], b[1][i])
	}
	m.switching = switching{m.keys[0], sum, a, b, replace}
	m.switchKey((*Machine).productRow)
}

// Narrow divides out P, and rescales as well if into is a level lower. It spends value.
func (m *Machine) Narrow(into Ciphertext, value Wide) Ciphertext {
	switch last := value.level() + 1; {
	case into.Level() == value.level():
		m.divide(division{into, value, 1, 0}, 0, none)
	case security.ModulusBits(m.pq[0].Q, m.pq[last].Q) <= maxLiftBits:
		m.divide(division{into, value, 1, 0}, 0, last)
	default:
		shorter := value.At(into.Level())
		m.divide(division{shorter, value, 0, 0}, last, none)
		m.divide(division{into, shorter, 1, 0}, 0, none)
	}
	return into
}

// SumRotations adds to each slot the count−1 slots that follow it at this stride,
// by log count steps of sum += rotate(sum). Count is a power of two.
func (m *Machine) SumRotations(sum Wide, stride, count int) {
	for rotation := stride; rotation < stride*count; rotation *= 2 {
		m.divide(division{[2]Poly{m.switched[:sum.level()+1]}, [2]Poly{sum[1]}, 1, 0}, 0, none)
		m.switching = switching{key: m.keys[rotation], sum: sum}
		m.switchKey((*Machine).rotationRow)
	}
}

// RotationKeys lists what [Machine.SumRotations] needs at this level.
func RotationKeys(stride, count, level int) (specs []KeySpec) {
	for rotation := stride; rotation < stride*count; rotation *= 2 {
		specs = append(specs, KeySpec{rotation, level})
	}
	return specs
}
