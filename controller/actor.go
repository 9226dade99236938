package controller

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
	"github.com/hvacbridge/hvacbridge/internal/legacy"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

// InputsPerZone counts the inputs from one zone to a [PerZone] or [Dense] actor: temperature, then CO2.
const InputsPerZone = 2

// ActorWeights is a trained actor as a model file stores it. Each row holds one
// unit's weights followed by its bias.
type ActorWeights struct {
	Layout Layout      `json:"layout"`
	Hidden [][]float64 `json:"hidden,omitempty"`
	Output [][]float64 `json:"output,omitempty"`
	// Ventilation is the second network of the [Adaptive] layout, and nil in the others.
	Ventilation *NetworkWeights `json:"ventilation,omitempty"`
	// Rule holds the numbers by which the building turns that layout's answers into a command.
	// It is nil in a model of format 2, which heeds no price of a send.
	Rule *adaptive.Rule `json:"rule,omitempty"`
	// Polynomial is all that the [Polynomial] layout has, and nil in the others.
	Polynomial *PolynomialWeights `json:"polynomial,omitempty"`
}

// NetworkWeights is one network, in the rows of [ActorWeights].
type NetworkWeights struct {
	Hidden [][]float64 `json:"hidden"`
	Output [][]float64 `json:"output"`
}

// Networks lists the actor's networks, in the order of [Actor.Inputs].
func (w ActorWeights) Networks() []NetworkWeights {
	if w.Ventilation != nil {
		return []NetworkWeights{{w.Hidden, w.Output}, *w.Ventilation}
	}
	return []NetworkWeights{{w.Hidden, w.Output}}
}

// Actor is the learned controller, on plaintext:
//
//	output = sigmoid(Output · tanh(Hidden · inputs))
//
// Both activations are quintic polynomials, which CKKS can evaluate. A request takes three
// stages, of which a cloud does the second: [Actor.Inputs], [Actor.Outputs] and [Actor.Decide].
type Actor struct {
	design          design
	weights         ActorWeights
	zones           []sim.Zone
	nets            []*nn.Net
	passes          []*nn.Pass
	inputs, outputs []float64
	command         sim.Command
	// facts holds the inputs of a polynomial.
	facts []*signal.Fact
	// lawUnder is for the adaptive layout.
	lawUnder func(Terms) adaptive.Law
}

// NewActor checks the weights and binds them to a building's zones.
func NewActor(weights ActorWeights, zones []sim.Zone) (*Actor, error) {
	nets, err := weights.nets()
	if err != nil {
		return nil, fmt.Errorf("actor: %w", err)
	}
	if weights.Layout.Shape().Joint && nets[0].Outputs != len(zones) {
		return nil, fmt.Errorf("the dense actor was trained for %d zones and the scenario has %d; train it again",
			nets[0].Outputs, len(zones))
	}
	if len(zones) > 0 && zones[0].Setpoints != weights.AnswersSetpoints() {
		return nil, fmt.Errorf("it answers with %s; set controller.drives to that, or name another model",
			map[bool]string{true: "setpoints", false: "actuators"}[weights.AnswersSetpoints()])
	}
	a := &Actor{
		design: layouts[weights.Layout], weights: weights.clone(), zones: slices.Clone(zones), nets: nets,
		command: sim.NewCommand(len(zones)),
	}
	a.lawUnder = legacy.ActorWith(a.weights.Rule).Under
	if p := weights.Polynomial; p != nil {
		a.facts = p.facts()
	}
	for _, net := range nets {
		a.passes = append(a.passes, net.NewPass())
	}
	return a, nil
}

// Check returns an error unless the weights have their layout's shape and keep
// every unit within the range where its polynomial is valid.
func (w ActorWeights) Check() error {
	_, err := w.nets()
	return err
}

func (w ActorWeights) nets() (nets []*nn.Net, err error) {
	shape := w.Layout.Shape()
	if w.Rule != nil && !shape.Estimated {
		return nil, fmt.Errorf("only the %s layout has a rule", Adaptive)
	}
	if err := w.Rule.Check(); err != nil {
		return nil, fmt.Errorf("rule: %w", err)
	}
	if w.Layout == Polynomial || w.Polynomial != nil {
		return nil, w.checkPolynomial()
	}
	if shape.Inputs == nil {
		return nil, fmt.Errorf("layout %q is none of %q, %q, %q and %q", w.Layout, Adaptive, PerZone, Dense, Polynomial)
	}
	if len(w.Networks()) != len(shape.Inputs) {
		return nil, fmt.Errorf("only the %s layout has a network for ventilation, and it needs one", Adaptive)
	}
	for i, rows := range w.Networks() {
		net, err := nn.FromRows(rows.Hidden, rows.Output, nn.PolyTanh)
		if err != nil {
			return nil, err
		}
		if net.Inputs != shape.Inputs[i]*net.Outputs || !shape.Joint && net.Outputs != 1 {
			return nil, fmt.Errorf("a %s actor cannot have %d inputs and %d outputs", w.Layout, net.Inputs, net.Outputs)
		}
		if err := cmp.Or(checkRange("hidden", rows.Hidden, nn.TanhRange),
			checkRange("output", rows.Output, nn.SigmoidRange)); err != nil {
			return nil, err
		}
		nets = append(nets, net)
	}
	return nets, nil
}

func checkRange(layer string, rows [][]float64, limit float64) error {
	const rounding = 1e-6
	for i, row := range rows {
		if norm := floats.Norm(row, 1); norm > limit+rounding {
			return fmt.Errorf("the absolute weights of %s row %d sum to %.4g; above %g the activation polynomial diverges",
				layer, i+1, norm, limit)
		}
	}
	return nil
}

// Weights returns a copy of the actor's weights.
func (a *Actor) Weights() ActorWeights { return a.weights.clone() }

func (w ActorWeights) clone() ActorWeights {
	w.Hidden, w.Output, w.Polynomial = cloneRows(w.Hidden), cloneRows(w.Output), w.Polynomial.clone()
	if second := w.Ventilation; second != nil {
		w.Ventilation = &NetworkWeights{cloneRows(second.Hidden), cloneRows(second.Output)}
	}
	w.Rule = adaptive.CloneRule(w.Rule)
	return w
}

func cloneRows[T any](rows [][]T) (copied [][]T) {
	for _, row := range rows {
		copied = append(copied, slices.Clone(row))
	}
	return copied
}

// Zones returns the zones that the actor serves.
func (a *Actor) Zones() []sim.Zone { return slices.Clone(a.zones) }

// Drives implements [Limited].
func (a *Actor) Drives(actuator sim.Actuator) bool { return a.design.drives(&a.weights, actuator) }

// Control evaluates the actor on plaintext.
func (a *Actor) Control(_ context.Context, request Request) (Reply, error) {
	inputs, err := a.Inputs(request)
	if err != nil {
		return Reply{}, err
	}
	return a.Decide(request, a.Outputs(inputs)), nil
}

// Inputs returns what the building encrypts: for each zone in turn, the inputs of each network.
// All lie within ±1, and are valid until the next call.
func (a *Actor) Inputs(request Request) (_ []float64, err error) {
	a.inputs, err = a.design.inputs(a, a.inputs[:0], request)
	return a.inputs, err
}

// Outputs evaluates the networks: for each zone in turn, the output of each.
// They lie within about 0 to 1, and are valid until the next call.
func (a *Actor) Outputs(inputs []float64) []float64 {
	a.outputs = a.outputs[:0]
	if polynomial := a.weights.Polynomial; polynomial != nil {
		a.outputs = polynomial.appendOutputs(a.outputs, inputs)
		return a.outputs
	}
	for len(inputs) > 0 {
		for n, net := range a.nets {
			for _, logit := range net.Forward(a.passes[n], inputs) {
				output, _ := nn.Sigmoid(logit)
				a.outputs = append(a.outputs, output)
			}
			inputs = inputs[net.Inputs:]
		}
	}
	return a.outputs
}

// LastOutputs returns what the last call of [Actor.Outputs] or [Actor.Control] computed.
//
// Deprecated: It serves only this module.
func (a *Actor) LastOutputs() []float64 { return a.outputs }

// Decide turns the outputs for a request into its reply. Whatever they are, each
// actuator stays within its range.
func (a *Actor) Decide(request Request, outputs []float64) Reply {
	return a.design.decide(a, request, outputs)
}
