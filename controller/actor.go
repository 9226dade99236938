package controller

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Layout says how an actor's network is wired to the zones.
type Layout string

const (
	// PerZone applies one network with 2 inputs and 1 output to each zone in turn,
	// so the same weights serve any number of zones.
	PerZone Layout = "per-zone"
	// Dense is the paper's actor: one network from all readings to all flows.
	Dense Layout = "dense"
)

// InputsPerZone counts an actor's inputs from one zone: temperature, then CO2.
const InputsPerZone = 2

// ActorWeights is a trained actor as a model file stores it. Each row holds one
// unit's weights followed by its bias.
type ActorWeights struct {
	Layout Layout      `json:"layout"`
	Hidden [][]float64 `json:"hidden"`
	Output [][]float64 `json:"output"`
}

// Actor is the learned controller, on plaintext:
//
//	flow = MaxFlow × sigmoid(Output · tanh(Hidden · inputs))
//
// Both activations are quintic polynomials, which CKKS can evaluate.
type Actor struct {
	layout        Layout
	zones         []sim.Zone
	net           *nn.Net
	pass          *nn.Pass
	inputs, flows []float64
}

// NewActor checks the weights and binds them to a building's zones.
func NewActor(weights ActorWeights, zones []sim.Zone) (*Actor, error) {
	net, err := weights.network()
	if err != nil {
		return nil, fmt.Errorf("actor: %w", err)
	}
	if weights.Layout == Dense && net.Outputs != len(zones) {
		return nil, fmt.Errorf("the dense actor was trained for %d zones and the scenario has %d; train it again", net.Outputs, len(zones))
	}
	return &Actor{layout: weights.Layout, zones: slices.Clone(zones), net: net, pass: net.NewPass(), flows: make([]float64, len(zones))}, nil
}

// Check returns an error unless the weights have their layout's shape and keep
// every unit within the range where its polynomial is valid.
func (w ActorWeights) Check() error {
	_, err := w.network()
	return err
}

func (w ActorWeights) network() (*nn.Net, error) {
	if w.Layout != PerZone && w.Layout != Dense {
		return nil, fmt.Errorf("layout %q is neither %q nor %q", w.Layout, PerZone, Dense)
	}
	net, err := nn.FromRows(w.Hidden, w.Output, nn.PolyTanh)
	if err != nil {
		return nil, err
	}
	if net.Inputs != InputsPerZone*net.Outputs || w.Layout == PerZone && net.Outputs != 1 {
		return nil, fmt.Errorf("a %s actor cannot have %d inputs and %d outputs", w.Layout, net.Inputs, net.Outputs)
	}
	if err := checkRange("hidden", w.Hidden, nn.TanhRange); err != nil {
		return nil, err
	}
	return net, checkRange("output", w.Output, nn.SigmoidRange)
}

func checkRange(layer string, rows [][]float64, limit float64) error {
	const rounding = 1e-6
	for i, row := range rows {
		if norm := floats.Norm(row, 1); norm > limit+rounding {
			return fmt.Errorf("the absolute weights of %s row %d sum to %.4g; above %g the activation polynomial diverges", layer, i+1, norm, limit)
		}
	}
	return nil
}

// Weights returns a copy of the actor's weights.
func (a *Actor) Weights() ActorWeights {
	hidden, output := a.net.Rows()
	return ActorWeights{a.layout, hidden, output}
}

// Zones returns the zones that the actor serves.
func (a *Actor) Zones() []sim.Zone { return slices.Clone(a.zones) }

// Drives implements [Limited].
func (a *Actor) Drives(actuator sim.Actuator) bool { return actuator == sim.Fan }

// Control evaluates the actor on plaintext.
func (a *Actor) Control(_ context.Context, request Request) (Reply, error) {
	if err := request.Check(len(a.zones)); err != nil {
		return Reply{}, err
	}
	a.inputs = AppendInputs(a.inputs[:0], a.zones, request.Air)
	for first := 0; first < len(a.zones); first += a.net.Outputs {
		for i, logit := range a.net.Forward(a.pass, a.inputs[InputsPerZone*first:]) {
			share, _ := nn.Sigmoid(logit)
			a.flows[first+i] = a.zones[first+i].MaxFlow * min(max(share, 0), 1)
		}
	}
	return Reply{Flows: a.flows}, nil
}

// AppendInputs appends the actor's inputs, [InputsPerZone] for each zone, all
// within ±1. Temperature spans 4/3 of the comfort band around the reference, and
// CO2 spans from 400 ppm below the limit to 100 ppm above it.
func AppendInputs(inputs []float64, zones []sim.Zone, air []sim.Air) []float64 {
	for i, zone := range zones {
		temp, co2 := zone.Comfort.Scale(air[i])
		inputs = append(inputs, min(max(0.75*temp, -1), 1), min(max(co2, -1), 1))
	}
	return inputs
}
