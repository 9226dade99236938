// Package actornet describes an actor to package crypto, which knows nothing of HVAC.
package actornet

import (
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
)

// The actor's activations: tanh, and sigmoid(y) = (1 + tanh(y/2))/2.
var (
	Tanh    = crypto.Quintic{C1: nn.TanhC1, C3: nn.TanhC3, C5: nn.TanhC5}
	Sigmoid = crypto.Quintic{C0: 0.5, C1: nn.TanhC1 / 4, C3: nn.TanhC3 / 16, C5: nn.TanhC5 / 64}
)

// Network returns the network that turns the inputs of so many zones into each
// zone's share of its largest flow.
func Network(weights controller.ActorWeights, zones int) crypto.Network {
	return crypto.Network{
		Hidden: crypto.Layer{Rows: weights.Hidden, Activation: Tanh},
		Output: crypto.Layer{Rows: weights.Output, Activation: Sigmoid},
		Copies: zones / len(weights.Output),
	}
}
