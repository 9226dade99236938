package nn

import "math/rand/v2"

// Imitate returns a network whose answer, 2·sigmoid(output) − 1, is near a law on inputs within ±1.
func Imitate(inputs, units int, law func(x []float64) float64, random *rand.Rand) *Net {
	const steps, batch, rate = 500, 16, 0.01
	net := New(inputs, units, 1, PolyTanh)
	net.Randomize(random, 1, 0.3)
	var optimiser Adam
	pass, x, gradient := net.NewPass(), make([]float64, inputs), make([]float64, len(net.Params))
	for range steps {
		clear(gradient)
		for range batch {
			for i := range x {
				x[i] = 2*random.Float64() - 1
			}
			share, slope := Sigmoid(net.Forward(pass, x)[0])
			net.Backward(pass, []float64{(2*share - 1 - law(x)) * slope}, gradient, nil)
		}
		optimiser.Step(net.Params, gradient, rate)
		net.KeepActorInRange()
	}
	return net
}

// KeepActorInRange bounds every unit's input by the range of its polynomial, which diverges
// beyond it. An actor has tanh units, and a sigmoid after each output.
func (n *Net) KeepActorInRange() {
	// The sigmoid's polynomial ripples beyond ±3.8, where an actor that an immature
	// critic drove there would stay for good. Its answer to neutral air is kept short of that.
	const steepRange = 3
	for output, logit := range n.Forward(n.NewPass(), make([]float64, n.Inputs)) {
		n.OutputRow(output)[n.Hidden] += min(max(logit, -steepRange), steepRange) - logit
		ProjectL1(n.OutputRow(output), SigmoidRange)
	}
	for unit := range n.Hidden {
		ProjectL1(n.HiddenRow(unit), TanhRange)
	}
}
