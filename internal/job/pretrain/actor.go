package pretrain

import (
	"context"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/internal/base/parallel"
	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
)

// The actor learns from so many transitions of each building, in the last so many rounds.
const transitionsEach, replayRounds = 250, 6

// improveActor explores new buildings, and lets GrHDP learn until so many updates are made.
func (t *training) improveActor(ctx context.Context, learner *grhdp.AdaptiveLearner, updates int) error {
	const days = 14
	episodes := drawEpisodes(t.random, t.Buildings, days)
	gathered := make([]grhdp.Experience, len(episodes))
	err := parallel.Each(ctx, len(episodes), func(ctx context.Context, i int) (err error) {
		gathered[i], err = t.explore(ctx, episodes[i])
		return err
	})
	if err != nil {
		return err
	}
	for _, experience := range gathered {
		learner.Add(experience, replayRounds*t.Buildings*transitionsEach)
	}
	updates -= learner.Updates()
	err = parallel.Each(ctx, int(grhdp.PartCount), func(ctx context.Context, part int) (err error) {
		for update := 0; update < updates && err == nil; update++ {
			err = learner.Learn(ctx, grhdp.Part(part), grhdp.Plaintext{}, 1)
		}
		return err
	})
	if err != nil {
		return err
	}
	for part, rows := range learner.Weights().Networks() {
		if t.best.nets[part], err = nn.FromRows(rows.Hidden, rows.Output, nn.PolyTanh); err != nil {
			return err
		}
	}
	return nil
}

func (t *training) explore(ctx context.Context, e episode) (grhdp.Experience, error) {
	zones, weights := e.scenario.ControlZones(), t.best.actor()
	actor, err := controller.NewActor(weights, zones)
	if err != nil {
		return grhdp.Experience{}, err
	}
	decider, err := e.trigger(t.best.trigger)
	if err != nil {
		return grhdp.Experience{}, err
	}
	random := rng.New(e.number, "explore")
	holds := grhdp.NewHolds(zones, t.EnergyWeight).For(weights, e.terms)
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
