package cloud

import (
	"log/slog"

	"github.com/hvacbridge/hvacbridge/crypto"
)

// layered builds the layered circuit, and warns of parameters that only an older security table allows.
// A building calls it before its hello names any parameters, and a cloud after.
func (h hello) layered(network crypto.Network) (crypto.Circuit, error) {
	circuit, err := crypto.NewLayered(network, h.chosen())
	atBuilding := h.Parameters == ""
	if err == nil && atBuilding && circuit.Info().Warning() != "" {
		slog.Warn(circuit.Info().Warning() +
			"; leave out crypto.ring_degree and crypto.modulus_bits to have secure ones derived")
	}
	if atBuilding || h.RingDegree != 0 || err == nil && circuit.Info().Parameters == h.Parameters {
		return circuit, err
	}
	older, olderErr := crypto.NewFirstReleaseLayered(network)
	if olderErr != nil || older.Info().Parameters != h.Parameters {
		return circuit, err
	}
	if warning := older.Info().Warning(); warning != "" {
		slog.Warn("a building runs an older hvacbridge, and should be upgraded: " + warning)
	}
	return older, nil
}
