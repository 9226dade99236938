package pretrain

import (
	"context"
	"math"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/base/parallel"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
)

// generationSize counts the groups of trials. A group has episodes of its own, which its pairs share.
type generationSize struct{ groups, pairsEach, episodesEach, days int }

var fullGeneration = generationSize{groups: 20, pairsEach: 2, episodesEach: 2, days: 8}

// improveTrigger runs one generation, which moves the trigger and, with it, the rule and the networks.
func (t *training) improveTrigger(ctx context.Context, progress float64) error {
	var spreads []float64
	for _, n := range t.best.numbers() {
		spreads = append(spreads, n.Spread)
	}
	point, groups, pairsEach, episodesEach := t.best.point(), t.size.groups, t.size.pairsEach, t.size.episodesEach
	trials := mirroredTrials(point, spreads, groups*pairsEach, t.random.Rand)
	episodes, costs := drawEpisodes(t.random, groups*episodesEach, t.size.days), make([]float64, len(trials))
	err := parallel.Each(ctx, groups, func(ctx context.Context, group int) error {
		for _, e := range episodes[group*episodesEach:][:episodesEach] {
			first := 2 * pairsEach * group
			if err := t.compare(ctx, e, trials[first:][:2*pairsEach], costs[first:]); err != nil {
				return err
			}
		}
		return nil
	})
	const firstRate, lastRate = 2.0, 0.6
	descend(point, trials, costs, firstRate+(lastRate-firstRate)*progress)
	t.best = t.best.at(point)
	return err
}

// compare adds to the cost of each pair's first trial how much worse it does than the second.
func (t *training) compare(ctx context.Context, e episode, trials [][]float64, costs []float64) error {
	baseline, err := e.run(ctx, controller.NewThermostat(e.scenario.ControlZones()), nil, nil)
	if err != nil {
		return err
	}
	for first := 0; first < len(trials); first += 2 {
		var regrets [2]float64
		for i := range regrets {
			got, err := e.try(ctx, t.best.at(trials[first+i]))
			if err != nil {
				return err
			}
			regrets[i] = metrics.Against(got, baseline, e.scenario.Run.Step()).Regret(e.terms, t.EnergyWeight)
		}
		// One wild building must not decide a generation.
		const knee = 0.12
		costs[first] += knee * math.Tanh((regrets[0]-regrets[1])/knee)
	}
	return nil
}

func (e episode) try(ctx context.Context, c candidate) (metrics.Summary, error) {
	actor, err := controller.NewActor(c.actor(), e.scenario.ControlZones())
	if err != nil {
		return metrics.Summary{}, err
	}
	decider, err := e.trigger(c.trigger)
	if err != nil {
		return metrics.Summary{}, err
	}
	return e.run(ctx, actor, decider, nil)
}
