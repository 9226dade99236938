// Package pretrain trains the adaptive actor, its rule and its trigger on a stock of generated
// buildings, seasons, climates and prices. That is how the built-in model is made.
//
// First GrHDP trains the networks on the cost of each hold. Then an evolution strategy moves
// all numbers together, on the cost of whole runs.
package pretrain

import (
	"context"
	"io"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/internal/base/progress"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// Config sizes a training.
type Config struct {
	Actor grhdp.Config
	// Each of GrHDP's Rounds explores so many Buildings. The evolution strategy then has Generations.
	Rounds, Buildings, Generations int
	// Answers other than Learned skip GrHDP.
	Answers Answers
	// EnergyWeight above 1 asks for less energy, at the price of more sends.
	EnergyWeight float64
	// Progress receives the progress display; nil shows none.
	Progress io.Writer
}

// Result is the parts of a model.
type Result struct {
	Actor   controller.ActorWeights
	Critics *grhdp.Critics
	Trigger trigger.AdaptiveWeights
}

type training struct {
	Config
	size   generationSize
	best   candidate
	random *rng.Rand
}

// Train gives the same weights for the same config, on any number of cores.
func Train(ctx context.Context, config Config) (result Result, err error) {
	t := &training{Config: config, size: fullGeneration, random: rng.New(config.Actor.Seed, "stock")}
	t.best = firstCandidate(config.Answers, config.Actor.ActorUnits, t.random.Rand)
	if config.Answers == Learned {
		if result.Critics, err = t.learn(ctx); err != nil {
			return Result{}, err
		}
	}
	if err := t.evolve(ctx); err != nil {
		return Result{}, err
	}
	result.Actor, result.Trigger = t.best.actor(), stored(t.best.trigger)
	return result, nil
}

func (t *training) learn(ctx context.Context) (*grhdp.Critics, error) {
	learner, err := grhdp.NewAdaptiveLearner(t.Actor, new(t.best.actor()), nil)
	if err != nil {
		return nil, err
	}
	meter := progress.Start(t.Progress, "Training on generated buildings", "rounds", 0, t.Rounds)
	defer meter.Stop()
	for round := 1; round <= t.Rounds; round++ {
		if err := t.improveActor(ctx, learner, t.Actor.Updates*round/t.Rounds); err != nil {
			return nil, err
		}
		meter.Set(round)
	}
	return learner.Critics(), nil
}

// evolve ends at the mean of its last generations, which has less of their noise than any one.
func (t *training) evolve(ctx context.Context) error {
	if t.Generations == 0 {
		return nil
	}
	meter := progress.Start(t.Progress, "Tuning on whole runs", "generations", 0, t.Generations)
	defer meter.Stop()
	averaged := (t.Generations + 2) / 3
	mean := make([]float64, len(t.best.point()))
	for generation := range t.Generations {
		if err := t.improveTrigger(ctx, float64(generation)/float64(t.Generations)); err != nil {
			return err
		}
		if generation >= t.Generations-averaged {
			floats.AddScaled(mean, 1/float64(averaged), t.best.point())
		}
		meter.Set(generation + 1)
	}
	t.best = t.best.at(mean)
	return nil
}
