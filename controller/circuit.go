package controller

import (
	"errors"
	"fmt"
	"slices"

	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
	"github.com/hvacbridge/hvacbridge/internal/legacy"
)

// Expanded returns the fast circuit that does [Actor.Outputs] for so many zones, and how far an honest
// answer may be off. An opaque circuit's parameters do not depend on the weights, which must be checked.
func (w ActorWeights) Expanded(zones int, opaque bool) (circuit crypto.Circuit, tolerance float64, err error) {
	d := layouts[w.Layout]
	switch {
	case !opaque && d.expanded != nil:
		circuit, err = d.expanded(&w, zones)
	case d.Inputs == nil || d.Joint:
		err = fmt.Errorf("a provider's model must be %s or %s", Adaptive, PerZone)
	default:
		circuit, err = crypto.NewExpandedOpaque(w.parts(zones)...)
	}
	return circuit, d.tolerance, err
}

func expandAdaptive(w *ActorWeights, zones int) (crypto.Circuit, error) {
	const manyZones = 32
	if zones >= manyZones && legacy.ActorWith(w.Rule).Sliced {
		return crypto.NewExpandedSliced(w.parts(zones)...)
	}
	return crypto.NewExpandedJoint(w.parts(zones)...)
}

func expandDense(w *ActorWeights, zones int) (crypto.Circuit, error) {
	if len(w.Output) > 1 {
		return nil, errors.New("the expanded circuit takes a per-zone actor, and this one is dense; use --set crypto.circuit=layered")
	}
	return crypto.NewExpanded(w.parts(zones)[0])
}

// Layers returns the one network that does [Actor.Outputs] for so many zones, for the layered circuit.
func (w ActorWeights) Layers(zones int) (crypto.Network, error) {
	if w.Polynomial != nil {
		return crypto.Network{}, errors.New("a polynomial policy has no layers; use --set crypto.circuit=expanded")
	}
	parts := w.parts(zones)
	joined := parts[0]
	for _, next := range parts[1:] {
		joined.Hidden.Rows, joined.Output.Rows = sideBySide(joined.Hidden.Rows, next.Hidden.Rows),
			sideBySide(joined.Output.Rows, next.Output.Rows)
	}
	return joined, nil
}

// parts describes each network to package crypto.
func (w ActorWeights) parts(zones int) (parts []crypto.Network) {
	for _, rows := range w.Networks() {
		parts = append(parts, crypto.Network{
			Hidden: crypto.Layer{Rows: rows.Hidden, Activation: nn.TanhTerms},
			Output: crypto.Layer{Rows: rows.Output, Activation: nn.SigmoidTerms},
			Copies: zones / len(rows.Output),
		})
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
