package grhdp

import "github.com/hvacbridge/hvacbridge/internal/learn/nn"

// Network names one of the three networks, in the order in which they are updated.
type Network int

// The networks.
const (
	GoalCritic  Network = iota // G, the paper's first critic
	ValueCritic                // W, the second
	Actor
	networkCount
)

// Networks is what is being learned. Each network serves the same number of zones:
// one in the per-zone layout, and all in the dense one.
//
// The actor maps inputs to one logit a zone. An action is 2×sigmoid(logit) − 1,
// so -1 is no flow and 1 the largest. A critic maps the inputs, followed by the
// actions, to one value a zone.
type Networks struct {
	Nets                        [networkCount]*nn.Net
	Optimisers                  [networkCount]nn.Adam
	GoalDiscount, ValueDiscount float64
}

// Stepped returns the networks after one optimiser step on one of them. It leaves n as it is.
//
// Deprecated: It serves only this module.
func (n Networks) Stepped(of Network, gradient []float64, rate float64) Networks {
	n.Nets[of], n.Optimisers[of] = n.Nets[of].Clone(), n.Optimisers[of].Clone()
	n.Optimisers[of].Step(n.Nets[of].Params, gradient, rate)
	keepInRange(n.Nets[of], of)
	return n
}

// keepInRange bounds every unit's input by the range of its polynomial, which
// diverges beyond it. The critics' outputs are linear and need no bound.
func keepInRange(net *nn.Net, role Network) {
	if role == Actor {
		net.KeepActorInRange()
		return
	}
	for unit := range net.Hidden {
		nn.ProjectL1(net.HiddenRow(unit), nn.SigmoidRange)
	}
}
