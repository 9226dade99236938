package cloud

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/internal/part/actornet"
)

// Circuit names a way to evaluate the actor on ciphertext.
type Circuit string

const (
	// Expanded is the fast circuit, for the adaptive and the per-zone actor. See [crypto.NewExpanded].
	Expanded Circuit = "expanded"
	// Layered is the paper's design, for any actor. See [crypto.NewLayered].
	Layered Circuit = "layered"
)

// circuit is built from public facts alone, so that both sides get the same.
func (h hello) circuit(weights controller.ActorWeights) (crypto.Circuit, error) {
	if weights.Layout == controller.Dense && h.Zones != len(weights.Output) {
		return nil, fmt.Errorf("the dense actor serves %d zones, not %d", len(weights.Output), h.Zones)
	}
	if h.Provided != "" {
		if h.Circuit != Expanded || weights.Layout != controller.Adaptive && weights.Layout != controller.PerZone {
			return nil, fmt.Errorf("a provider's model runs on the %s circuit alone, and must be adaptive or per-zone", Expanded)
		}
		return crypto.NewExpandedOpaque(actornet.Parts(weights, h.Zones)...)
	}
	if weights.Layout == controller.Polynomial {
		if h.Circuit != Expanded {
			return nil, fmt.Errorf("a polynomial policy has no layers; use --set crypto.circuit=%s", Expanded)
		}
		return crypto.NewLinear(weights.Polynomial.Matrix(), h.Zones, 1)
	}
	network := actornet.Network(weights, h.Zones)
	switch h.Circuit {
	case Expanded:
		if weights.Layout == controller.Adaptive {
			return crypto.NewExpandedJoint(actornet.Parts(weights, h.Zones)...)
		}
		if len(weights.Output) > 1 {
			return nil, fmt.Errorf("the %s circuit takes a per-zone actor, and this one is dense; use --set crypto.circuit=%s", Expanded, Layered)
		}
		return crypto.NewExpanded(network)
	case Layered:
		return h.layered(network)
	}
	return nil, fmt.Errorf("unknown circuit %.40q", h.Circuit)
}

// actorHash identifies an actor, whatever else its model file holds.
func actorHash(weights controller.ActorWeights) string {
	hash := sha256.New()
	_ = json.NewEncoder(hash).Encode(weights) // fails only on NaN, which an actor cannot hold
	return hex.EncodeToString(hash.Sum(nil))
}
