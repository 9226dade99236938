// Package grhdp trains the actor by goal representation heuristic dynamic
// programming, from a building's measurements and flows alone.
//
// Three networks learn together. The first critic G estimates the discounted cost
// of holding a flow from a state. The second critic W estimates the discounted sum
// of G. The actor descends W²/2 through the second critic:
//
//	G(x, u) ← cost + α G(x', actor(x'))
//	W(x, u) ← (1 − γ) G(x, u) + γ W(x', actor(x'))
//
// A transition spans many control steps with one flow held throughout, as flows
// are held between sends. That teaches the actor flows that stay good for long,
// which is what lets the trigger send rarely.
//
// A [Learner] gathers transitions and steps the optimiser. It takes its gradients
// from a [Gradients]: [Plaintext] here, or one that computes on ciphertext.
package grhdp

import (
	"errors"

	"github.com/hvacbridge/hvacbridge/controller"
)

// Config holds the hyperparameters.
type Config struct {
	Layout controller.Layout
	// ActorUnits and CriticUnits count the hidden units.
	ActorUnits, CriticUnits int

	// ExploreSteps counts the control steps of exploration. During the first
	// RandomSteps flows are random; after that they are the actor's, plus noise
	// with standard deviation Noise, as a share of the largest flow.
	ExploreSteps, RandomSteps int
	Noise                     float64
	// For HandicapSteps at a time, some zones' flows are divided by up to Handicap
	// without the learner being told. At 1 or less that is off.
	Handicap      float64
	HandicapSteps int
	// HoldSteps is the length of a transition.
	HoldSteps int

	// The cost of a step is the squared temperature error, in half widths of the
	// comfort band, plus CO2Weight times the square of a CO2 excess that is 1 at the
	// limit and 0 from 150 ppm below it, plus FlowWeight times the squared flow share,
	// plus a constant.
	CO2Weight, FlowWeight float64
	// GoalDiscount is α and ValueDiscount is γ.
	GoalDiscount, ValueDiscount float64

	// MinReplay is how many transitions to gather before the first update.
	MinReplay             int
	Updates, BatchSize    int
	ActorRate, CriticRate float64
	// FrozenShare is the share of the updates, at the start, in which only the critics learn.
	FrozenShare float64

	Seed uint64
	// Secret takes the batches and the exploration from a cryptographic generator, and only
	// the initial weights from Seed. Whoever sees the weights can find the seed.
	Secret bool
}

func (c Config) check() error {
	if c.Layout != controller.PerZone && c.Layout != controller.Dense {
		return errors.New("grhdp: unknown actor layout")
	}
	if min(c.ActorUnits, c.CriticUnits, c.HoldSteps, c.Updates, c.BatchSize, c.ExploreSteps) < 1 {
		return errors.New("grhdp: unit counts, steps, updates and batch size must be at least 1")
	}
	return nil
}
