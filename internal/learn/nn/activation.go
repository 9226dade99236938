package nn

import "math"

// Activation is the function that a hidden unit applies.
type Activation int

// CKKS evaluates polynomials only. Training uses the polynomials themselves, so
// that the encrypted network is the trained one and not an approximation of it.
const (
	// PolyTanh is [Tanh], valid on ±TanhRange.
	PolyTanh Activation = iota
	// PolySigmoid is [Sigmoid], valid on ±SigmoidRange.
	PolySigmoid
	// ReLU is max(0, x), for networks that never run on ciphertext.
	ReLU
)

// The odd coefficients of the quintic fit of tanh, and where the fits hold.
const (
	TanhC1 = 0.868359
	TanhC3 = -0.125130
	TanhC5 = 0.00756455

	TanhRange    = 3.0
	SigmoidRange = 2 * TanhRange
)

// Tanh returns the quintic fit of tanh at x, and its slope. It reaches ±1.065.
func Tanh(x float64) (value, slope float64) {
	square := x * x
	return x * (TanhC1 + square*(TanhC3+square*TanhC5)), TanhC1 + square*(3*TanhC3+square*5*TanhC5)
}

// Sigmoid returns the quintic fit of the logistic function at x, and its slope.
// It overshoots 0 and 1 by up to 0.033.
func Sigmoid(x float64) (value, slope float64) {
	value, slope = Tanh(x / 2)
	return (1 + value) / 2, slope / 4
}

// Logistic is the exact sigmoid.
func Logistic(x float64) float64 {
	return 1 / (1 + math.Exp(-x))
}

// apply replaces each value by its activation and stores the slope there.
func (a Activation) apply(values, slopes []float64) {
	slopes = slopes[:len(values)]
	switch a {
	case PolyTanh:
		for i, x := range values {
			values[i], slopes[i] = Tanh(x)
		}
	case PolySigmoid:
		for i, x := range values {
			values[i], slopes[i] = Sigmoid(x)
		}
	case ReLU:
		for i, x := range values {
			// Written without a branch, which would be mispredicted half the time.
			on := float64(1 - math.Float64bits(x)>>63)
			values[i], slopes[i] = x*on, on
		}
	}
}

// The two activations by the powers of their argument. The sigmoid of y is (1 + tanh(y/2))/2.
var (
	TanhTerms    = struct{ C0, C1, C3, C5 float64 }{0, TanhC1, TanhC3, TanhC5}
	SigmoidTerms = struct{ C0, C1, C3, C5 float64 }{0.5, TanhC1 / 4, TanhC3 / 16, TanhC5 / 64}
)
