package grhdp

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
)

// Transition is what followed from holding some flows, for the zones that one network serves.
type Transition struct {
	// FirstZone is the index of the first of those zones.
	FirstZone int `json:"zone,omitempty"`
	// Inputs and NextInputs are the actor's inputs before and after the hold.
	Inputs     []float64 `json:"x"`
	NextInputs []float64 `json:"next"`
	Actions    []float64 `json:"u"`
	// Costs holds each zone's mean cost over the hold, from 0 to [MaxCost].
	Costs []float64 `json:"cost"`
}

// Gradients is a source of gradients.
type Gradients interface {
	// Gradient returns the gradient of one network's loss by its parameters, averaged
	// over the batch and summed over its zones. A critic's loss is half its squared
	// error against a target that is held fixed. The actor's is W²/2, where a zone's
	// action acts on that zone's W alone.
	Gradient(ctx context.Context, networks Networks, of Network, batch []Transition) ([]float64, error)
	// Step returns [Networks.Stepped], as computed by whoever holds the optimiser.
	Step(ctx context.Context, networks Networks, of Network, gradient []float64, rate float64) (Networks, error)
}

// Drawer is a [Gradients] that picks each update's batch itself.
type Drawer interface {
	// Draw returns the indices of a batch of about size transitions. If due is false the update
	// is left out. seeded is the learner's generator.
	Draw(replay []Transition, size int, seeded *rand.Rand) (picks []int, due bool, err error)
}

// Draw picks a batch as source does, if that is a [Drawer], and else evenly and with replacement.
func Draw(source Gradients, replay []Transition, size int, random *rand.Rand) (picks []int, due bool, err error) {
	if drawer, ok := source.(Drawer); ok {
		return drawer.Draw(replay, size, random)
	}
	picks = make([]int, size)
	for i := range picks {
		picks[i] = random.IntN(len(replay))
	}
	return picks, true, nil
}

// ClippedSum adds up the transitions' gradients, each shortened to at most the length clip.
// It also returns what each was multiplied by.
//
// Deprecated: It serves only this module.
func ClippedSum(networks Networks, of Network, batch []Transition, clip float64) (sum, weights []float64) {
	work := newWorkspace(networks)
	sum, weights = make([]float64, len(networks.Nets[of].Params)), make([]float64, len(batch))
	single := make([]float64, len(sum))
	for i, transition := range batch {
		clear(single)
		work.addGradient(single, of, transition)
		weights[i] = min(1, clip/math.Sqrt(floats.Dot(single, single)))
		floats.AddScaled(sum, weights[i], single)
	}
	return sum, weights
}

// Plaintext computes gradients directly.
type Plaintext struct{}

// Gradient implements [Gradients].
func (Plaintext) Gradient(ctx context.Context, networks Networks, of Network, batch []Transition) ([]float64, error) {
	work := newWorkspace(networks)
	gradient := make([]float64, len(networks.Nets[of].Params))
	for _, transition := range batch {
		work.addGradient(gradient, of, transition)
	}
	for i := range gradient {
		gradient[i] /= float64(len(batch))
	}
	return gradient, ctx.Err()
}

// Step implements [Gradients].
func (Plaintext) Step(
	_ context.Context, networks Networks, of Network, gradient []float64, rate float64,
) (Networks, error) {
	return networks.Stepped(of, gradient, rate), nil
}

type workspace struct {
	Networks
	passes                          [networkCount]*nn.Pass
	criticInputs, criticInputGrad   []float64
	actions, slopes, errors, single []float64
}

func newWorkspace(networks Networks) *workspace {
	zones, width := networks.Nets[Actor].Outputs, networks.Nets[GoalCritic].Inputs
	work := &workspace{
		Networks: networks, criticInputGrad: make([]float64, width),
		actions: make([]float64, zones), slopes: make([]float64, zones), errors: make([]float64, zones),
		single: make([]float64, zones),
	}
	for i, net := range networks.Nets {
		work.passes[i] = net.NewPass()
	}
	return work
}

// act returns the actor's actions and keeps their slopes by the logits.
func (w *workspace) act(inputs []float64) []float64 {
	for i, logit := range w.Nets[Actor].Forward(w.passes[Actor], inputs) {
		share, slope := nn.Sigmoid(logit)
		w.actions[i], w.slopes[i] = 2*share-1, 2*slope
	}
	return w.actions
}

func (w *workspace) judge(critic Network, inputs, actions []float64) []float64 {
	w.criticInputs = append(append(w.criticInputs[:0], inputs...), actions...)
	return w.Nets[critic].Forward(w.passes[critic], w.criticInputs)
}

func (w *workspace) addGradient(gradient []float64, of Network, transition Transition) {
	if of == Actor {
		w.addActorGradient(gradient, transition.Inputs)
	} else {
		w.addCriticGradient(gradient, of, transition)
	}
}

func (w *workspace) addCriticGradient(gradient []float64, critic Network, transition Transition) {
	signal, signalWeight, discount := transition.Costs, 1.0, w.GoalDiscount
	if critic == ValueCritic {
		signal, signalWeight, discount = w.judge(GoalCritic, transition.Inputs, transition.Actions), 1-w.ValueDiscount,
			w.ValueDiscount
	}
	for i, next := range w.judge(critic, transition.NextInputs, w.act(transition.NextInputs)) {
		w.errors[i] = -(signalWeight*signal[i] + discount*next)
	}
	for i, estimate := range w.judge(critic, transition.Inputs, transition.Actions) {
		w.errors[i] += estimate
	}
	w.Nets[critic].Backward(w.passes[critic], w.errors, gradient, nil)
}

func (w *workspace) addActorGradient(gradient, inputs []float64) {
	for i, value := range w.judge(ValueCritic, inputs, w.act(inputs)) {
		clear(w.single)
		w.single[i] = value
		w.Nets[ValueCritic].Backward(w.passes[ValueCritic], w.single, nil, w.criticInputGrad)
		w.errors[i] = w.criticInputGrad[len(inputs)+i] * w.slopes[i]
	}
	w.Nets[Actor].Backward(w.passes[Actor], w.errors, gradient, nil)
}
