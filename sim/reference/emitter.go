package reference

import "math"

// emitter is a radiator, a slab or a coil: it stores heat, and gives off what it is
// given after a first-order lag. Heating is positive.
type emitter struct {
	input, output float64 // W
	// mean is the output over the last time step.
	mean float64
}

// advance moves one time step on and returns the mean output, which is exact, so no heat is lost.
func (e *emitter) advance(lag, dt float64) float64 {
	if lag == 0 {
		e.output, e.mean = e.input, e.input
		return e.mean
	}
	change := (e.output - e.input) * math.Expm1(-dt/lag)
	e.output += change
	e.mean = e.input - change*lag/dt
	return e.mean
}
