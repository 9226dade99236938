package pretrain

import (
	"context"
	"runtime"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/assemble/stock"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/trigger"
	"github.com/hvacbridge/hvacbridge/weather"
)

// firstNumber is the lowest number of a training's building and climate. Those below are left for scoring.
const firstNumber = 1_000_000

// episode is some days of one generated building, in a season of its own climate.
type episode struct {
	number   uint64
	scenario *scenarios.Scenario
	weather  *weather.Series
}

// drawEpisodes returns half light buildings and half heavy ones. One in five has a setback.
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
		if setback := 2 + 4*random.Float64(); random.IntN(5) == 0 {
			for i := range s.Zones {
				s.Zones[i].SetbackK = setback
			}
		}
		episodes[i] = episode{number, s, series}
	}
	return episodes
}

// run simulates the episode. With no trigger, the controller is a local one. observe may be nil.
func (e episode) run(ctx context.Context, control controller.Controller, decider trigger.Trigger, observe func(*bridge.Step)) (metrics.Summary, error) {
	house, err := assemble.HouseIn(e.scenario, e.weather, e.number)
	if err != nil {
		return metrics.Summary{}, err
	}
	loop := assemble.LoopOf(e.scenario, control, decider)
	loop.Local = decider == nil
	scorer := metrics.NewScorer(loop.Zones, e.scenario.Run.Step())
	err = loop.Run(ctx, house, func(step *bridge.Step) error {
		if scorer.Add(step); observe != nil {
			observe(step)
		}
		return nil
	})
	return scorer.Summary(), err
}

// inParallel does so many jobs on every core. Each job fills its own slot, so the result does not depend on their order.
func inParallel(jobs int, do func(job int) error) error {
	var workers errgroup.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for job := range jobs {
		workers.Go(func() error { return do(job) })
	}
	return workers.Wait()
}
