// Package actornet describes an actor to package crypto, which knows nothing of HVAC.
package actornet

import (
	"slices"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
)

// The actor's activations: tanh, and sigmoid(y) = (1 + tanh(y/2))/2.
var (
	Tanh    = crypto.Quintic{C1: nn.TanhC1, C3: nn.TanhC3, C5: nn.TanhC5}
	Sigmoid = crypto.Quintic{C0: 0.5, C1: nn.TanhC1 / 4, C3: nn.TanhC3 / 16, C5: nn.TanhC5 / 64}
)

// Network returns the network that turns the inputs of so many zones into their
// outputs, as [controller.Actor.Outputs] does.
func Network(weights controller.ActorWeights, zones int) crypto.Network {
	if second := weights.Ventilation; second != nil {
		return crypto.Network{
			Hidden: crypto.Layer{Rows: sideBySide(weights.Hidden, second.Hidden), Activation: Tanh},
			Output: crypto.Layer{Rows: sideBySide(weights.Output, second.Output), Activation: Sigmoid},
			Copies: zones,
		}
	}
	return crypto.Network{
		Hidden: crypto.Layer{Rows: weights.Hidden, Activation: Tanh},
		Output: crypto.Layer{Rows: weights.Output, Activation: Sigmoid},
		Copies: zones / len(weights.Output),
	}
}

// Parts returns each of an adaptive actor's networks, for so many zones.
func Parts(weights controller.ActorWeights, zones int) (parts []crypto.Network) {
	for _, rows := range weights.Networks() {
		parts = append(parts, Network(controller.ActorWeights{Hidden: rows.Hidden, Output: rows.Output}, zones))
	}
	return parts
}

// sideBySide returns one layer that does the work of two, each on inputs of its own.
func sideBySide(first, second [][]float64) (rows [][]float64) {
	firstInputs, secondInputs := len(first[0])-1, len(second[0])-1
	for _, row := range first {
		rows = append(rows, slices.Concat(row[:firstInputs], make([]float64, secondInputs), row[firstInputs:]))
	}
	for _, row := range second {
		rows = append(rows, slices.Concat(make([]float64, firstInputs), row))
	}
	return rows
}
