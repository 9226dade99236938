package cloud

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/internal/nn"
)

// Circuit names a way to evaluate the actor on ciphertext.
type Circuit string

const (
	// Expanded is the fast circuit, for the per-zone actor. See [crypto.NewExpanded].
	Expanded Circuit = "expanded"
)

// The actor's activations: tanh, and sigmoid(y) = (1 + tanh(y/2))/2.
var (
	tanh    = crypto.Quintic{C1: nn.TanhC1, C3: nn.TanhC3, C5: nn.TanhC5}
	sigmoid = crypto.Quintic{C0: 0.5, C1: nn.TanhC1 / 4, C3: nn.TanhC3 / 16, C5: nn.TanhC5 / 64}
)

// build makes the circuit from public facts alone, so that both sides get the same.
func (c Circuit) build(weights controller.ActorWeights, zones int) (crypto.Circuit, error) {
	network := crypto.Network{
		Hidden: crypto.Layer{Rows: weights.Hidden, Activation: tanh},
		Output: crypto.Layer{Rows: weights.Output, Activation: sigmoid},
		Copies: zones,
	}
	if weights.Layout == controller.Dense {
		if zones != len(weights.Output) {
			return nil, fmt.Errorf("the dense actor serves %d zones, not %d", len(weights.Output), zones)
		}
		network.Copies = 1
	}
	switch c {
	case Expanded:
		if weights.Layout == controller.Dense && zones > 1 {
			return nil, fmt.Errorf("the %s circuit takes a per-zone actor, and this one is dense; set crypto.circuit = \"layered\"", c)
		}
		return crypto.NewExpanded(network)
	}
	return nil, fmt.Errorf("unknown circuit %.40q", c)
}

// actorHash identifies an actor, whatever else its model file holds.
func actorHash(weights controller.ActorWeights) string {
	hash := sha256.New()
	_ = json.NewEncoder(hash).Encode(weights) // fails only on NaN, which an actor cannot hold
	return hex.EncodeToString(hash.Sum(nil))
}
