package ckks

import "math"

// QuinticScales are the scales of t·((t² − 1)² + β) on its way down two levels. In that form
// a quintic takes three multiplications, and every intermediate value is near 1.
type QuinticScales struct {
	Input, Square, Quartic float64
	// The factor t outside the brackets is multiplied by a plaintext of scale Weights, which gives it scale Lone.
	Weights, Lone float64
	Product       float64
}

// PlanQuintic takes the primes up to the level of t, and the scales wanted at the end.
func PlanQuintic(q []uint64, quartic, product float64) QuinticScales {
	first, second := float64(q[len(q)-1]), float64(q[len(q)-2])
	s := QuinticScales{Quartic: quartic, Product: product, Lone: product / quartic, Square: math.Sqrt(quartic * second)}
	s.Input = math.Sqrt(s.Square * first)
	s.Weights = s.Lone * second / s.Input
	return s
}

// Quartic returns t² − 1 and (t² − 1)² + beta, one and two levels below t.
func (m *Machine) Quartic(
	squareRoom, quarticRoom, t Ciphertext, beta float64, scales QuinticScales,
) (square, quartic Ciphertext) {
	square = m.Narrow(squareRoom.At(t.Level()-1), m.Mul(t, t, t.Level()))
	m.AddConstant(square, -scales.Square)
	quartic = m.Narrow(quarticRoom.At(t.Level()-2), m.Mul(square, square, square.Level()))
	m.AddConstant(quartic, beta*scales.Quartic)
	return square, quartic
}
