package pretrain

import (
	"context"
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/assemble/stock"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/trigger"
	"github.com/hvacbridge/hvacbridge/weather"
)

// firstNumber is the lowest number of a training's building and climate. Those below are left for scoring.
const firstNumber = 1_000_000

// So many of the episodes send by the clock, or have another price than the default.
const periodicShare, pricedShare = 0.17, 0.27

// episode is some days of one generated building, in a season of its own climate.
type episode struct {
	number   uint64
	scenario *scenarios.Scenario
	weather  *weather.Series
	terms    adaptive.Terms
}

// drawEpisodes returns half light buildings and half heavy ones.
func drawEpisodes(random *rng.Rand, count, days int) []episode {
	const warmupDays = 2
	episodes := make([]episode, count)
	for i := range episodes {
		number := firstNumber + 2*random.Uint64N(1<<40) + uint64(i%2)
		climate := stock.Climate(number)
		series := climate.Series(time.Date(2017, 1, 1+random.IntN(365), 0, 0, 0, 0, time.UTC), warmupDays+days, number)
		s := scenarios.Default()
		stock.Build(s, number, stock.DesignIn(climate, series))
		s.Run.WarmupDays, s.Run.Days = warmupDays, days
		vary(s, random)
		terms := drawTerms(random, s.Run.Step())
		s.Trigger.SendCost = terms.SendCost
		episodes[i] = episode{number, s, series, terms}
	}
	return episodes
}

func drawTerms(random *rng.Rand, step time.Duration) adaptive.Terms {
	logarithmic := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	switch kind := random.Float64(); {
	case kind < periodicShare:
		hold := time.Duration(logarithmic(0.12, 2) * float64(time.Hour))
		return adaptive.Terms{SendCost: 1, Hold: max(step, hold.Round(step))}
	case kind < periodicShare+pricedShare:
		// The ends of the range are drawn more often, since users ask for them.
		return adaptive.Terms{SendCost: num.Clamp(logarithmic(0.05, 20), 0.1, 10)}
	}
	return adaptive.Terms{SendCost: 1}
}

func (e episode) trigger(weights adaptive.TriggerWeights) (trigger.Trigger, error) {
	if e.terms.Hold > 0 {
		return trigger.Periodic{PeriodSteps: int(e.terms.Hold / e.scenario.Run.Step())}, nil
	}
	return trigger.NewAdaptive(stored(weights), e.scenario.ControlZones(), e.scenario.Run.StepsPerDay())
}

func stored(weights adaptive.TriggerWeights) trigger.AdaptiveWeights {
	return trigger.AdaptiveWeights{Temp: weights.Temp, CO2: weights.CO2, Saving: weights.Saving}
}

// run simulates the episode. With no trigger, the controller is a local one. observe may be nil.
func (e episode) run(
	ctx context.Context, control controller.Controller, decider trigger.Trigger, observe func(*bridge.Step),
) (metrics.Summary, error) {
	house, err := assemble.HouseIn(e.scenario, e.weather, e.number)
	if err != nil {
		return metrics.Summary{}, err
	}
	loop := assemble.Join(e.scenario, control, decider)
	loop.FixedPrice = true // The episode's regret is reckoned at the price that was drawn.
	loop.Terms.Hold = 0    // It applies from the second request on, as when the built-in models were trained.
	scorer := record.NewScorer(e.scenario, metrics.Prices{})
	err = loop.Run(ctx, house, func(step *bridge.Step) error {
		scorer.Add(step)
		if observe != nil {
			observe(step)
		}
		return nil
	})
	return scorer.Summary(), err
}
