package controller

import (
	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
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

// Shape is what a layout's networks take.
type Shape struct {
	// Inputs counts those of each network for one zone, which has one output from each.
	Inputs []int
	// Joint tells that one network serves all zones at once, and Estimated that the inputs come from a [sim.Estimate].
	Joint, Estimated bool
}

// Width returns for how many zones of a building a network answers at once.
func (s Shape) Width(zones int) int {
	if s.Joint {
		return max(1, zones)
	}
	return 1
}

// Shape is empty for a layout that has no networks.
func (l Layout) Shape() Shape { return layouts[l].Shape }

// design is all that depends on the layout.
type design struct {
	Shape
	// inputs appends those of a request, and decide turns the outputs into its reply.
	inputs func(a *Actor, inputs []float64, request Request) ([]float64, error)
	decide func(a *Actor, request Request, outputs []float64) Reply
	drives func(w *ActorWeights, actuator sim.Actuator) bool
	// expanded builds the fast circuit, or says why there is none. tolerance is well above its error.
	expanded  func(w *ActorWeights, zones int) (crypto.Circuit, error)
	tolerance float64
}

var layouts = map[Layout]design{
	PerZone: {
		Shape{Inputs: []int{InputsPerZone}}, readingInputs, decideFlows, drivesFan,
		func(w *ActorWeights, zones int) (crypto.Circuit, error) { return crypto.NewExpanded(w.parts(zones)[0]) }, 1e-4,
	},
	Dense: {Shape{Inputs: []int{InputsPerZone}, Joint: true}, readingInputs, decideFlows, drivesFan, expandDense, 1e-4},
	Adaptive: {
		Shape{Inputs: []int{adaptive.ThermalInputs, adaptive.VentilationInputs}, Estimated: true},
		estimatedInputs, decideByRule, func(*ActorWeights, sim.Actuator) bool { return true }, expandAdaptive, 1e-4,
	},
	Polynomial: {
		Shape{}, polynomialInputs, decidePolynomial,
		func(w *ActorWeights, actuator sim.Actuator) bool { return len(w.Polynomial.of(actuator)) > 0 },
		func(w *ActorWeights, zones int) (crypto.Circuit, error) {
			return crypto.NewLinear(w.Polynomial.Matrix(), zones, 1)
		},
		4e-4, // It has no last activation to shrink the noise.
	},
}

func readingInputs(a *Actor, inputs []float64, request Request) ([]float64, error) {
	if err := request.Check(len(a.zones)); err != nil {
		return nil, err
	}
	return AppendInputs(inputs, a.zones, request.Air), nil
}

func decideFlows(a *Actor, _ Request, outputs []float64) Reply {
	for i := range a.zones {
		a.command.Flows[i] = a.zones[i].MaxFlow * num.Clamp(outputs[i], 0, 1)
	}
	return ReplyOf(a.command)
}

func drivesFan(_ *ActorWeights, actuator sim.Actuator) bool { return actuator == sim.Fan }

func estimatedInputs(a *Actor, inputs []float64, request Request) ([]float64, error) {
	if err := request.CheckEstimates(len(a.zones)); err != nil {
		return nil, err
	}
	law := a.lawUnder(request.Terms)
	for i := range a.zones {
		inputs = law.AppendInputs(inputs, &a.zones[i], &request.Estimates[i])
	}
	return inputs, nil
}

func decideByRule(a *Actor, request Request, outputs []float64) Reply {
	answer := func(index int) float64 { return 2*num.Clamp(outputs[index], 0, 1) - 1 }
	law := a.lawUnder(request.Terms)
	for i := range a.zones {
		zone, estimate := &a.zones[i], &request.Estimates[i]
		law.Decide(zone, estimate, answer(2*i), answer(2*i+1), request.FlowResolution).Put(a.command, i, zone)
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
