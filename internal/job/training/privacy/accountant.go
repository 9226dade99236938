// Package privacy bounds what a training's released gradients say of any one transition.
//
// It is differentially private gradient descent. An update takes each transition with
// a fixed chance, cuts each one's gradient to a largest length, and adds Gaussian noise to
// their sum. [Gradients] does that, and a [Budget] keeps the account.
package privacy

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// orders are those of Google's dp-accounting, against which the tests hold this accountant.
var orders = func() (all []float64) {
	for tenths := 11; tenths < 110; tenths++ {
		all = append(all, float64(tenths)/10)
	}
	for order := 11; order < 64; order++ {
		all = append(all, float64(order))
	}
	return append(all, 128, 256, 512, 1024)
}()

// epsilon returns the ε, at this δ, of so many sums that take each record with the
// chance share, and have Gaussian noise of noise times what one record can add.
//
// Rényi divergences add up over the sums. Each order α gives a bound, and the best is
// taken: ε = divergence + ln(1 − 1/α) − ln(δα)/(α − 1).
func epsilon(share, noise float64, sums int, delta float64) float64 {
	if sums == 0 {
		return 0
	}
	best := math.Inf(1)
	for _, order := range orders {
		spent := float64(sums) * divergence(share, noise, order)
		if spent > best+1 {
			break // It grows with the order, and the other terms are above −1.
		}
		best = min(best, spent+math.Log1p(-1/order)-math.Log(delta*order)/(order-1))
	}
	return max(best, 0)
}

// divergence is the Rényi divergence of one sum: with z normal of deviation σ,
//
//	ln E[(1 − q + q·exp((2z − 1)/2σ²))^α] / (α − 1).
//
// The integrand is smooth and falls off like a Gaussian, so the trapezoid rule is exact to rounding.
func divergence(share, noise, order float64) float64 {
	variance := noise * noise
	if share == 1 {
		return order / (2 * variance)
	}
	step := min(noise, variance) / 3
	var weights, terms []float64
	for z := -12 * noise; z < order+12*noise; z += step {
		weight, ratio := -z*z/(2*variance), (2*z-1)/(2*variance)
		mixture := math.Log1p(share * math.Expm1(ratio))
		if ratio > 30 {
			mixture = ratio + math.Log(share+(1-share)*math.Exp(-ratio))
		}
		weights, terms = append(weights, weight), append(terms, weight+order*mixture)
	}
	return max(0, floats.LogSumExp(terms)-floats.LogSumExp(weights)) / (order - 1)
}

// The range of noise that is searched.
const leastNoise, mostNoise = 0.1, 1e6

// noiseFor returns the least noise that keeps so many sums within an ε, and false if none does.
func noiseFor(share float64, sums int, target, delta float64) (float64, bool) {
	low, high := leastNoise, mostNoise
	for high > low*1.0005 {
		if middle := math.Sqrt(low * high); epsilon(share, middle, sums, delta) > target {
			low = middle
		} else {
			high = middle
		}
	}
	return high, epsilon(share, high, sums, delta) <= target
}
