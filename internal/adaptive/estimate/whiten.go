package estimate

import "math"

// whitener removes from a signal what a room's own load would explain: a level, and
// a step's slow approach to a new one. What remains is uncorrelated from step to
// step, so a regression on it is not misled by commands that answered the load.
//
//	out = (1 − z⁻¹)(1 − zero·z⁻¹) / (1 − pole·z⁻¹)² · in
type whitener struct{ in, change, once, out float64 }

func (w *whitener) next(in, zero, pole float64) float64 {
	change := in - w.in
	w.once = flush(pole*w.once + change - zero*w.change)
	w.in, w.change, w.out = in, change, flush(pole*w.out+w.once)
	return w.out
}

// flush ends a decay before it reaches the subnormal numbers, which are slow.
func flush(x float64) float64 {
	if math.Abs(x) < 1e-12 {
		return 0
	}
	return x
}

// decay is a first-order lag over one step.
type decay struct {
	// left is the share of a difference that remains at the step's end, and mean that over the step.
	left, mean float64
}

func decayOf(dt, timeConstant float64) decay {
	if timeConstant == 0 {
		return decay{}
	}
	gone := -math.Expm1(-dt / timeConstant)
	return decay{1 - gone, gone * timeConstant / dt}
}

// follow moves state towards input, and returns its mean over the step.
func (d decay) follow(state *float64, input float64) float64 {
	gap := flush(*state - input)
	*state = input + d.left*gap
	return input + d.mean*gap
}
