package cloud

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
)

// A gradient of few transitions reveals them, and a batch is drawn with replacement.
const (
	// MinBatch is the smallest batch whose gradient a [Trainer] releases.
	MinBatch = 256
	// minDistinct counts the different transitions that such a batch must hold.
	minDistinct = 64
)

// MinReplay counts the transitions to gather before the first update. A batch drawn
// from so many has enough different ones.
func (*Trainer) MinReplay() int { return minDistinct * 3 / 2 }

// Draw implements [grhdp.Drawer]. Under secure randomness it does not use the learner's
// generator, whose seed the cloud could find from the initial weights.
func (t *Trainer) Draw(replay []grhdp.Transition, size int, seeded *rand.Rand) (picks []int, due bool, err error) {
	return grhdp.Draw(nil, replay, size, cmp.Or(t.secret, seeded))
}

// Gradient implements [grhdp.Gradients]. It checks the cloud's gradient and returns the building's
// own, since a decryption without noise would show the key. Nothing bounds what that says of the
// batch: crypto.training.epsilon comes with hvacbridge.Train, which uses [Trainer.Sum].
func (t *Trainer) Gradient(
	ctx context.Context, networks grhdp.Networks, of grhdp.Network, batch []grhdp.Transition,
) ([]float64, error) {
	if err := t.checkBatch(batch); err != nil {
		return nil, err
	}
	if _, err := t.sum(ctx, networks, of, batch, nil); err != nil {
		return nil, err
	}
	return grhdp.Plaintext{}.Gradient(ctx, networks, of, batch)
}

// Sum returns the sum of the transitions' gradients, each times its weight: the cloud's, or the
// building's own in place of a wrong one. It is an exact decryption, so it needs noise before
// [Trainer.Step] may release it. The cloud cannot tell how many transitions there are, from none
// to the batch size.
func (t *Trainer) Sum(
	ctx context.Context, networks grhdp.Networks, of grhdp.Network, batch []grhdp.Transition, weights []float64,
) ([]float64, error) {
	pass := t.plan.passes[actorPass]
	missing := pass.Rows/2 - len(batch)
	if missing < 0 || len(weights) != len(batch) {
		return nil, fmt.Errorf("a sum takes up to %d transitions with a weight each, not %d with %d",
			pass.Rows/2, len(batch), len(weights))
	}
	if of == grhdp.GoalCritic {
		t.held.batch = nil // A pass that is left out would show that two updates drew the same.
	}
	inputs, outputs := make([]float64, pass.Inputs), make([]float64, pass.Outputs)
	padding := slices.Repeat([]grhdp.Transition{{Inputs: inputs, NextInputs: inputs, Actions: outputs,
		Costs: outputs}}, missing)
	return t.sum(ctx, networks, of, slices.Concat(batch, padding), slices.Concat(weights, make([]float64, missing)))
}

// sum takes nil weights as 1.
func (t *Trainer) sum(
	ctx context.Context, networks grhdp.Networks, of grhdp.Network, batch []grhdp.Transition, weights []float64,
) (gradient []float64, err error) {
	err = t.with(ctx, networks, func(ctx context.Context) error {
		signals, err := t.errorSignals(ctx, networks, of, batch)
		if err != nil {
			return err
		}
		for i, weight := range weights {
			floats.Scale(weight, signals[i])
		}
		gradient, err = t.backward(ctx, of, signals)
		return err
	})
	return gradient, err
}

func (t *Trainer) checkBatch(batch []grhdp.Transition) error {
	if largest := t.plan.passes[actorPass].Rows / 2; len(batch) < MinBatch || len(batch) > largest {
		return fmt.Errorf("a gradient is released for a batch of %d to %d transitions, not %d", MinBatch, largest, len(batch))
	}
	var distinct []grhdp.Transition
	for _, transition := range batch {
		if !slices.ContainsFunc(distinct, func(seen grhdp.Transition) bool { return sameTransition(seen, transition) }) {
			distinct = append(distinct, transition)
		}
		if len(distinct) == minDistinct {
			return nil
		}
	}
	return fmt.Errorf("the batch holds only %d different transitions, and a gradient of fewer than %d would reveal too much of each; train on more days",
		len(distinct), minDistinct)
}

func sameTransition(a, b grhdp.Transition) bool {
	return slices.Equal(a.Inputs, b.Inputs) && slices.Equal(a.NextInputs, b.NextInputs) &&
		slices.Equal(a.Actions, b.Actions)
}

// errorSignals runs the forward passes, and returns the gradient of the loss that
// [grhdp.Gradients] defines by the outputs of the network, which has then run last in its pass.
func (t *Trainer) errorSignals(
	ctx context.Context, networks grhdp.Networks, of grhdp.Network, batch []grhdp.Transition,
) ([][]float64, error) {
	// The actor is updated last, so one pass of it serves all three gradients of an update.
	if !reflect.DeepEqual(t.held.batch, batch) {
		rows := make([][]float64, 2*len(batch))
		for i, transition := range batch {
			rows[i], rows[len(batch)+i] = transition.Inputs, transition.NextInputs
		}
		logits, err := t.forward(ctx, actorPass, grhdp.Actor, rows)
		if err != nil {
			return nil, err
		}
		t.held.batch, t.held.logits, t.held.transitionsLoaded = slices.Clone(batch), logits, false
	}
	if of == grhdp.Actor {
		return t.actorSignals(ctx, batch)
	}
	return t.criticSignals(ctx, networks, of, batch)
}

// withActions appends the actions that follow from the actor's logits. They pass
// ±1.1 only where a logit is outside the sigmoid's range, and are cut off there.
func withActions(inputs, logits []float64) []float64 {
	row := slices.Clone(inputs)
	for _, logit := range logits {
		share, _ := nn.Sigmoid(logit)
		row = append(row, min(max(2*share-1, -crypto.TrainingInputBound), crypto.TrainingInputBound))
	}
	return row
}

func (t *Trainer) criticSignals(
	ctx context.Context, networks grhdp.Networks, of grhdp.Network, batch []grhdp.Transition,
) ([][]float64, error) {
	var rows [][]float64
	if !t.held.transitionsLoaded {
		rows = make([][]float64, 2*len(batch))
		for i, transition := range batch {
			rows[i] = slices.Concat(transition.Inputs, transition.Actions)
			rows[len(batch)+i] = withActions(transition.NextInputs, t.held.logits[len(batch)+i])
		}
	}
	goals, err := t.forward(ctx, criticPass, grhdp.GoalCritic, rows)
	t.held.transitionsLoaded = err == nil
	values, discount := goals, networks.GoalDiscount
	if err == nil && of == grhdp.ValueCritic {
		discount = networks.ValueDiscount
		values, err = t.forward(ctx, criticPass, grhdp.ValueCritic, nil)
	}
	if err != nil {
		return nil, err
	}
	signals := make([][]float64, len(batch))
	for i, transition := range batch {
		for zone, immediate := range transition.Costs {
			if of == grhdp.ValueCritic {
				immediate = (1 - discount) * goals[i][zone]
			}
			signals[i] = append(signals[i], values[i][zone]-immediate-discount*values[len(batch)+i][zone])
		}
	}
	return signals, nil
}

func (t *Trainer) actorSignals(ctx context.Context, batch []grhdp.Transition) ([][]float64, error) {
	rows := make([][]float64, len(batch))
	for i, transition := range batch {
		rows[i] = withActions(transition.Inputs, t.held.logits[i])
	}
	t.held.transitionsLoaded = false
	values, err := t.forward(ctx, criticPass, grhdp.ValueCritic, rows)
	if err != nil {
		return nil, err
	}
	signals, err := t.slopes(ctx, len(batch[0].Inputs))
	if err != nil {
		return nil, err
	}
	for i := range batch {
		for zone, logit := range t.held.logits[i] {
			_, slope := nn.Sigmoid(logit)
			signals[i][zone] *= values[i][zone] * 2 * slope
		}
	}
	return signals, nil
}
