package cloud

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/crypto"
)

// Circuit names a way to evaluate the actor on ciphertext.
type Circuit string

const (
	// Expanded is the fast circuit, for the adaptive and the per-zone actor. See [crypto.NewExpanded].
	Expanded Circuit = "expanded"
	// Layered is the paper's design, for any actor. See [crypto.NewLayered].
	Layered Circuit = "layered"
)

// circuit is built from public facts alone, so that both sides get the same. tolerance is well above
// what an honest cloud's answer is off by, as a share of an output's range.
func (h hello) circuit(weights controller.ActorWeights) (_ crypto.Circuit, tolerance float64, err error) {
	switch {
	case weights.Layout.Shape().Joint && h.Zones != len(weights.Output):
		return nil, 0, fmt.Errorf("the dense actor serves %d zones, not %d", len(weights.Output), h.Zones)
	case h.Circuit == Expanded:
		return weights.Expanded(h.Zones, h.Provided != "")
	case h.Provided != "":
		return nil, 0, fmt.Errorf("a provider's model runs on the %s circuit alone", Expanded)
	case h.Circuit != Layered:
		return nil, 0, fmt.Errorf("unknown circuit %.40q", h.Circuit)
	}
	network, err := weights.Layers(h.Zones)
	if err != nil {
		return nil, 0, err
	}
	if h.Unsafe {
		circuit, err := crypto.NewUnsafeLayered(network, h.chosen())
		return circuit, math.Inf(1), err
	}
	circuit, err := h.layered(network)
	return circuit, 2e-3, err // That is ten standard deviations of the most noise that its parameters may have.
}

// actorHash identifies an actor, whatever else its model file holds.
func actorHash(weights controller.ActorWeights) string {
	hash := sha256.New()
	_ = json.NewEncoder(hash).Encode(weights) // fails only on NaN, which an actor cannot hold
	return hex.EncodeToString(hash.Sum(nil))
}
