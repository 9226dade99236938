package controller

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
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
	// Adaptive applies two networks to each zone's [sim.Estimate]. One says where in the band
	// the air should settle, and the other how much to ventilate. The building turns
	// that into commands, so the same weights serve any room and any actuators.
	Adaptive Layout = "adaptive"
	// Polynomial is a user's own policy, fitted by the Python package. It has no network: see [PolynomialWeights].
	Polynomial Layout = "polynomial"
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
	layout          Layout
	zones           []sim.Zone
	nets            []*nn.Net
	polynomial      *PolynomialWeights
	rule            *adaptive.Rule
	passes          []*nn.Pass
	inputs, outputs []float64
	command         sim.Command
}

// NewActor checks the weights and binds them to a building's zones.
func NewActor(weights ActorWeights, zones []sim.Zone) (*Actor, error) {
	nets, err := weights.nets()
	if err != nil {
		return nil, fmt.Errorf("actor: %w", err)
	}
	if weights.Layout == Dense && nets[0].Outputs != len(zones) {
		return nil, fmt.Errorf("the dense actor was trained for %d zones and the scenario has %d; train it again", nets[0].Outputs, len(zones))
	}
	a := &Actor{layout: weights.Layout, zones: slices.Clone(zones), nets: nets, polynomial: weights.Polynomial.clone(), command: sim.NewCommand(len(zones))}
	if weights.Rule != nil {
		a.rule = new(*weights.Rule)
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
	if w.Rule != nil && w.Layout != Adaptive {
		return nil, fmt.Errorf("only the %s layout has a rule", Adaptive)
	}
	if err := w.Rule.Check(); err != nil {
		return nil, fmt.Errorf("rule: %w", err)
	}
	if w.Layout == Polynomial || w.Polynomial != nil {
		return nil, w.checkPolynomial()
	}
	inputs, known := map[Layout][]int{
		PerZone: {InputsPerZone}, Dense: {InputsPerZone}, Adaptive: {adaptive.ThermalInputs, adaptive.VentilationInputs},
	}[w.Layout]
	if !known {
		return nil, fmt.Errorf("layout %q is none of %q, %q, %q and %q", w.Layout, Adaptive, PerZone, Dense, Polynomial)
	}
	if len(w.Networks()) != len(inputs) {
		return nil, fmt.Errorf("only the %s layout has a network for ventilation, and it needs one", Adaptive)
	}
	for i, rows := range w.Networks() {
		net, err := nn.FromRows(rows.Hidden, rows.Output, nn.PolyTanh)
		if err != nil {
			return nil, err
		}
		if net.Inputs != inputs[i]*net.Outputs || w.Layout != Dense && net.Outputs != 1 {
			return nil, fmt.Errorf("a %s actor cannot have %d inputs and %d outputs", w.Layout, net.Inputs, net.Outputs)
		}
		if err := cmp.Or(checkRange("hidden", rows.Hidden, nn.TanhRange), checkRange("output", rows.Output, nn.SigmoidRange)); err != nil {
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
			return fmt.Errorf("the absolute weights of %s row %d sum to %.4g; above %g the activation polynomial diverges", layer, i+1, norm, limit)
		}
	}
	return nil
}

// Weights returns a copy of the actor's weights.
func (a *Actor) Weights() ActorWeights {
	weights := ActorWeights{Layout: a.layout, Polynomial: a.polynomial.clone()}
	if a.layout == Polynomial {
		return weights
	}
	if a.rule != nil {
		weights.Rule = new(*a.rule)
	}
	weights.Hidden, weights.Output = a.nets[0].Rows()
	if a.layout == Adaptive {
		hidden, output := a.nets[1].Rows()
		weights.Ventilation = &NetworkWeights{hidden, output}
	}
	return weights
}

// Zones returns the zones that the actor serves.
func (a *Actor) Zones() []sim.Zone { return slices.Clone(a.zones) }

// Drives implements [Limited].
func (a *Actor) Drives(actuator sim.Actuator) bool {
	if a.layout == Polynomial {
		return len(a.polynomial.of(actuator)) > 0
	}
	return actuator == sim.Fan || a.layout == Adaptive
}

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
	if a.layout == Polynomial {
		a.inputs, err = a.polynomial.appendTerms(a.inputs[:0], a.zones, request)
		return a.inputs, err
	}
	if a.layout != Adaptive {
		if err := request.Check(len(a.zones)); err != nil {
			return nil, err
		}
		a.inputs = AppendInputs(a.inputs[:0], a.zones, request.Air)
		return a.inputs, nil
	}
	if err := request.CheckEstimates(len(a.zones)); err != nil {
		return nil, err
	}
	a.inputs = a.inputs[:0]
	law := a.law(request)
	for i := range a.zones {
		a.inputs = law.AppendInputs(a.inputs, &a.zones[i], &request.Estimates[i])
	}
	return a.inputs, nil
}

func (a *Actor) law(request Request) adaptive.Law {
	return a.rule.Under(adaptive.Terms(request.Terms))
}

// Outputs evaluates the networks: for each zone in turn, the output of each.
// They lie within about 0 to 1, and are valid until the next call.
func (a *Actor) Outputs(inputs []float64) []float64 {
	if a.outputs = a.outputs[:0]; a.layout == Polynomial {
		a.outputs = a.polynomial.appendOutputs(a.outputs, inputs)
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
func (a *Actor) LastOutputs() []float64 { return a.outputs }

// Decide turns the outputs for a request into its reply. Whatever they are, each
// actuator stays within its range.
func (a *Actor) Decide(request Request, outputs []float64) Reply {
	if a.layout == Polynomial {
		a.polynomial.decide(a.command, a.zones, outputs)
		return ReplyOf(a.command)
	}
	share := func(index int) float64 { return num.Clamp(outputs[index], 0, 1) }
	law := a.law(request)
	for i := range a.zones {
		if zone := &a.zones[i]; a.layout == Adaptive {
			law.Decide(zone, &request.Estimates[i], 2*share(2*i)-1, 2*share(2*i+1)-1).Put(a.command, i, zone)
		} else {
			a.command.Flows[i] = zone.MaxFlow * share(i)
		}
	}
	return ReplyOf(a.command)
}

// AppendInputs appends the inputs of a [PerZone] or [Dense] actor, [InputsPerZone] for each zone, all
// within ±1. Temperature spans 4/3 of the comfort band around the reference, and
// CO2 spans from 400 ppm below the limit to 100 ppm above it.
func AppendInputs(inputs []float64, zones []sim.Zone, air []sim.Air) []float64 {
	for i, zone := range zones {
		temp, co2 := zone.Comfort.Scale(air[i])
		inputs = append(inputs, min(max(0.75*temp, -1), 1), min(max(co2, -1), 1))
	}
	return inputs
}
