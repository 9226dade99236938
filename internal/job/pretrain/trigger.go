package pretrain

import (
	"context"
	"slices"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/learn/evolve"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// firstTrigger is the rounded outcome of longer trainings on other generated buildings, and spreads how far each of its weights is tried from where it stands.
var (
	firstTrigger = []float64{0.1, 0.8, 1, 0, 1.5, 0.5, 0.5, -0.6, 0.6, 0.02, 0.9, 0.08, 0.5, -0.15, 1.2, -0.5, -1}
	spreads      = []float64{0.03, 0.2, 0.2, 0.06, 0.3, 0.3, 0.2, 0.08, 0.2, 0.015, 0.2, 0.025, 0.2, 0.04, 0.2, 0.3, 0.3}
)

func triggerOf(weights []float64) trigger.AdaptiveWeights {
	weights = slices.Clone(weights)
	return trigger.AdaptiveWeights{Temp: weights[:9:9], CO2: weights[9:14:14], Waste: weights[14:]}
}

func (e episode) trigger(weights []float64) (trigger.Trigger, error) {
	return trigger.NewAdaptive(triggerOf(weights), e.scenario.ControlZones(), e.scenario.Run.StepsPerDay())
}

// improveTrigger runs one generation. Each pair of trials has buildings of its own.
func (t *training) improveTrigger(ctx context.Context, progress float64) error {
	const pairs, each, days, rate = 40, 2, 8, 2
	trials, episodes := evolve.Trials(t.trigger, spreads, pairs, t.random.Rand), drawEpisodes(t.random, pairs*each, days)
	weights, costs := t.learner.Weights(), make([]float64, len(trials))
	err := inParallel(pairs, func(pair int) error {
		for _, e := range episodes[pair*each:][:each] {
			zones := e.scenario.ControlZones()
			yardstick, err := e.run(ctx, controller.NewThermostat(zones), nil, nil)
			if err != nil {
				return err
			}
			for trial := 2 * pair; trial < 2*pair+2; trial++ {
				got, err := e.try(ctx, weights, trials[trial])
				if err != nil {
					return err
				}
				costs[trial] += metrics.Regret(got, yardstick, e.scenario.Run.Step(), t.EnergyWeight)
			}
		}
		return nil
	})
	evolve.Step(t.trigger, trials, costs, rate*min(1, 0.2+2*(1-progress)))
	return err
}

func (e episode) try(ctx context.Context, weights controller.ActorWeights, trial []float64) (metrics.Summary, error) {
	actor, err := controller.NewActor(weights, e.scenario.ControlZones())
	if err != nil {
		return metrics.Summary{}, err
	}
	decider, err := e.trigger(trial)
	if err != nil {
		return metrics.Summary{}, err
	}
	return e.run(ctx, actor, decider, nil)
}
