package cloud

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
)

// trainingCircuit is the hello's circuit for a training.
const trainingCircuit Circuit = "training"

// In a training, a request is an operation, a pass, a network, and a payload.
const (
	// parametersOp gives the cloud a network's [parameters], at the start of a session.
	parametersOp = 'P'
	// forwardOp runs a network on the encrypted inputs, or with none on the pass's last ones.
	forwardOp = 'F'
	// slopesOp asks how a critic's values change with the actions.
	slopesOp = 'S'
	// backwardOp takes the encrypted errors and gives the encrypted gradient.
	backwardOp = 'B'
	// releaseOp takes a [release], steps the optimiser and gives the new [parameters].
	releaseOp = 'G'

	operationBytes = 3
)

// The passes. The first two hold a batch's states, followed by its next states. Released buildings explore by
// the third.
const (
	actorPass = iota
	criticPass
	explorationPass
	passCount
)

const networkCount = len(grhdp.Networks{}.Nets)

// parameters is a network with its optimiser.
type parameters struct {
	Net       *nn.Net `json:"net"`
	Optimiser nn.Adam `json:"optimiser"`
}

// release is the only thing computed from the measurements that the cloud can read.
type release struct {
	Gradient []float64 `json:"gradient"`
	Rate     float64   `json:"rate"`
}

// trainingSize is the public size of a training.
type trainingSize struct {
	// Width counts the zones that one network serves.
	Width       int `json:"width"`
	ActorUnits  int `json:"actor_units"`
	CriticUnits int `json:"critic_units"`
	BatchSize   int `json:"batch_size"`
	// Inputs counts those of one zone, where they are not the released two.
	Inputs int `json:"inputs,omitempty"`
}

// trainingPlan is a training's circuit, with room in its Info for the JSON messages.
type trainingPlan struct {
	*crypto.Training
	passes [passCount]crypto.Pass
	info   crypto.Info
}

func (s trainingSize) plan(zones int) (*trainingPlan, error) {
	const largestBatch, mostInputs = 1 << 16, 16
	if s.Width != 1 && s.Width != zones || s.BatchSize > largestBatch || s.BatchSize < 1 || s.Inputs < 0 ||
		s.Inputs > mostInputs {
		return nil, fmt.Errorf("no training of %d zones can have the sizes %+v", zones, s)
	}
	inputs := cmp.Or(s.Inputs, controller.InputsPerZone) * s.Width
	plan := &trainingPlan{passes: [passCount]crypto.Pass{
		actorPass:       {Inputs: inputs, Units: s.ActorUnits, Outputs: s.Width, Rows: 2 * s.BatchSize},
		criticPass:      {Inputs: inputs + s.Width, Units: s.CriticUnits, Outputs: s.Width, Rows: 2 * s.BatchSize},
		explorationPass: {Inputs: inputs, Units: s.ActorUnits, Outputs: s.Width, Rows: zones / s.Width},
	}}
	var err error
	if plan.Training, err = crypto.NewTraining(plan.passes[:]...); err != nil {
		return nil, err
	}
	const bytesPerParameter = 3 * 26 // a weight and two moments, as decimal text
	text := maxTextBytes + bytesPerParameter*(max(s.ActorUnits, s.CriticUnits)+1)*(inputs+2*s.Width+1)
	plan.info = plan.Training.Info()
	plan.info.RequestBytes, plan.info.ReplyBytes = operationBytes+max(plan.info.RequestBytes, text),
		max(plan.info.ReplyBytes, text)
	return plan, nil
}

func (p *trainingPlan) Info() crypto.Info { return p.info }

// check refuses parameters that do not have the size of this network.
func (p *trainingPlan) check(of grhdp.Network, given parameters) error {
	pass := p.passes[passOf(of)]
	if given.Net == nil || !nn.New(pass.Inputs, pass.Units, pass.Outputs, given.Net.Activation).SameShape(given.Net) {
		return fmt.Errorf("network %d does not have the sizes %+v", of, pass)
	}
	if given.Net.Activation != nn.PolyTanh && given.Net.Activation != nn.PolySigmoid {
		return errors.New("only polynomial activations run on ciphertext")
	}
	if optimiser := given.Optimiser; optimiser.Steps < 0 || slices.ContainsFunc(optimiser.Square, math.Signbit) {
		return errors.New("the optimiser's state is impossible")
	}
	return nil
}

func passOf(network grhdp.Network) int {
	if network == grhdp.Actor {
		return actorPass
	}
	return criticPass
}

func cryptoNetwork(net *nn.Net) crypto.Network {
	hidden, output := net.Rows()
	activation := nn.TanhTerms
	if net.Activation == nn.PolySigmoid {
		activation = nn.SigmoidTerms
	}
	return crypto.Network{Hidden: crypto.Layer{Rows: hidden, Activation: activation}, Output: crypto.Layer{Rows: output}}
}
