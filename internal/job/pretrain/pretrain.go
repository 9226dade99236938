// Package pretrain trains the adaptive actor and its trigger from nothing, on a stock of
// generated buildings, seasons and climates. That is how the built-in model is made.
//
// The two take turns. In each round GrHDP learns from new buildings under the present
// trigger, and then an evolution strategy improves the trigger under the present actor.
package pretrain

import (
	"context"
	"io"
	"slices"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/internal/base/progress"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// Config sizes a training.
type Config struct {
	Actor grhdp.Config
	// Each of Rounds explores so many Buildings. The trigger then has Generations, spread over the later rounds.
	Rounds, Buildings, Generations int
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
	learner *grhdp.AdaptiveLearner
	trigger []float64
	random  *rng.Rand
}

// Train gives the same weights for the same config, on any number of cores.
func Train(ctx context.Context, config Config) (result Result, err error) {
	t := &training{Config: config, trigger: slices.Clone(firstTrigger), random: rng.New(config.Actor.Seed, "stock")}
	if t.learner, err = grhdp.NewAdaptiveLearner(config.Actor, nil, nil); err != nil {
		return result, err
	}
	meter := progress.Start(config.Progress, "Training on generated buildings", "rounds", 0, config.Rounds)
	defer meter.Stop()
	generation := 0
	for round := 1; round <= config.Rounds; round++ {
		if err := t.improveActor(ctx, config.Actor.Updates*round/config.Rounds); err != nil {
			return result, err
		}
		// Most generations come late, when the actor has settled.
		for ; generation < config.Generations*round*round/(config.Rounds*config.Rounds); generation++ {
			if err := t.improveTrigger(ctx, float64(generation)/float64(config.Generations)); err != nil {
				return result, err
			}
		}
		meter.Set(round)
	}
	return Result{t.learner.Weights(), t.learner.Critics(), triggerOf(t.trigger)}, nil
}

// The actor learns from so many transitions of each building, in the last so many rounds.
const transitionsEach, replayRounds = 250, 6

// improveActor explores new buildings, and learns until so many updates are made.
func (t *training) improveActor(ctx context.Context, updates int) error {
	const days = 14
	episodes, weights := drawEpisodes(t.random, t.Buildings, days), t.learner.Weights()
	gathered := make([]grhdp.Experience, len(episodes))
	if err := inParallel(len(episodes), func(i int) (err error) {
		gathered[i], err = t.explore(ctx, episodes[i], weights)
		return err
	}); err != nil {
		return err
	}
	for _, experience := range gathered {
		t.learner.Add(experience, replayRounds*t.Buildings*transitionsEach)
	}
	updates -= t.learner.Updates()
	return inParallel(int(grhdp.PartCount), func(part int) (err error) {
		for update := 0; update < updates && err == nil; update++ {
			err = t.learner.Learn(ctx, grhdp.Part(part), grhdp.Plaintext{}, 1)
		}
		return err
	})
}

func (t *training) explore(ctx context.Context, e episode, weights controller.ActorWeights) (grhdp.Experience, error) {
	zones := e.scenario.ControlZones()
	actor, err := controller.NewActor(weights, zones)
	if err != nil {
		return grhdp.Experience{}, err
	}
	decider, err := e.trigger(t.trigger)
	if err != nil {
		return grhdp.Experience{}, err
	}
	random, holds := rng.New(e.number, "explore"), grhdp.NewHolds(zones, t.EnergyWeight)
	explorer := controller.Func(func(request controller.Request) controller.Reply {
		inputs, _ := actor.Inputs(request) // The loop gives an estimate for each zone.
		return actor.Decide(request, grhdp.Jitter(actor.Outputs(inputs), t.Actor.Noise, random.Rand))
	})
	_, err = e.run(ctx, explorer, decider, func(step *bridge.Step) {
		if step.Scored {
			holds.Observe(step.Start.Time, step.Estimates, step.Command(), step.Sent)
		}
	})
	// Every building counts the same, and a restless one would otherwise count the most.
	var sample grhdp.Experience
	for part, transitions := range holds.Take() {
		for i := 0; i < transitionsEach && len(transitions) > 0; i++ {
			sample[part] = append(sample[part], transitions[i*len(transitions)/transitionsEach])
		}
	}
	return sample, err
}
