package assemble

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/hvacbridge/hvacbridge/fmu"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/boptest"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/weather"
)

// boptestPlant holds a worker of the service from its Reset to its last step.
type boptestPlant struct {
	scenario *scenarios.Scenario
	client   boptest.Client
	test     *boptest.Test
	mapped   *fmu.Plant
	kpis     map[string]float64
}

func boptestForRun(s *scenarios.Scenario) (sim.Plant, error) {
	if s.BOPTEST.Forecast == nil {
		return nil, errors.New("the scenario has not been completed from BOPTEST; load it with hvacbridge.Load")
	}
	client, err := boptestClient(s)
	return &boptestPlant{scenario: s, client: client}, err
}

func boptestForTraining(*scenarios.Scenario) (sim.Plant, error) {
	return nil, fault.Inputf(`BOPTEST's periods are for testing, so nothing is trained on them; train on its FMU, or in a study set train = "never"`)
}

func (p *boptestPlant) Reset(ctx context.Context) (_ sim.Observation, err error) {
	s := p.scenario
	if err = p.Close(); err == nil {
		p.test, err = p.client.Select(ctx, s.BOPTEST.Case)
	}
	if err == nil {
		err = p.begin(ctx, s)
	}
	if err != nil {
		return sim.Observation{}, errors.Join(s.Locate(err), p.Close())
	}
	return p.mapped.Reset(ctx)
}

func (p *boptestPlant) begin(ctx context.Context, s *scenarios.Scenario) error {
	start, err := p.test.Begin(ctx, s.BOPTEST.Period, s.BOPTEST.Prices)
	if err != nil {
		return err
	} else if start != s.BOPTEST.Forecast.StartS {
		return fmt.Errorf("BOPTEST now starts %s at %.0f s, and its forecast was for %.0f s", s.BOPTEST.Period, start,
			s.BOPTEST.Forecast.StartS)
	}
	period, err := p.test.Period(ctx, start, s.Run.Step())
	if err != nil {
		return err
	}
	start -= float64(s.Run.WarmupDays * secondsPerDay)
	config := fmuConfig(s, &plainSurroundings{scenario: s, start: boptestNewYear.Add(time.Duration(start) * time.Second)})
	config.Service, config.Start, config.Substeps = period, &start, boptest.Substeps(s.Run.Step())
	p.mapped, err = fmu.Open(config)
	return err
}

func (p *boptestPlant) Step(ctx context.Context, command sim.Command) (sim.Observation, error) {
	if p.mapped == nil {
		return sim.Observation{}, errors.New("BOPTEST is not running; it needs a Reset")
	}
	seen, err := p.mapped.Step(ctx, command)
	if err == nil && seen.Last {
		p.kpis, err = p.test.KPIs(ctx)
	}
	if err != nil || seen.Last {
		// A run that has all its results is not failed by that.
		if failure := p.test.Release(); failure != nil {
			fault.Warn(ctx, failure.Error())
		}
	}
	return seen, err
}

func (p *boptestPlant) Close() error { return p.test.Release() }

// KPIs returns the scores that a plant has given itself, or nil.
func KPIs(plant sim.Plant) map[string]float64 {
	if benchmark, ok := plant.(*boptestPlant); ok {
		return benchmark.kpis
	}
	return nil
}

// plainSurroundings gives a model that has its own weather and people a clock, and the noise of its sensors.
type plainSurroundings struct {
	scenario *scenarios.Scenario
	start    time.Time
	noise    *rand.Rand
	now      sim.Observation
}

func (p *plainSurroundings) Reset(context.Context) (sim.Observation, error) {
	const stream = 0x626f70
	s := p.scenario
	p.noise, p.now = rand.New(rand.NewPCG(s.Run.Seed, stream)), sim.Observation{
		Time: p.start.Add(-s.Run.Step()), StepsLeft: s.Run.Steps() + 1, OutdoorTemp: math.NaN(),
		Measured: make([]sim.Air, len(s.Zones)), Actual: make([]sim.Air, len(s.Zones)),
	}
	return p.Skip(), nil
}

func (*plainSurroundings) Weather() *weather.Series { return nil }

func (p *plainSurroundings) Skip() sim.Observation {
	sensors := p.scenario.Sensors
	p.now.Time, p.now.StepsLeft, p.now.Last = p.now.Time.Add(p.scenario.Run.Step()), p.now.StepsLeft-1, p.now.StepsLeft == 1
	for i := range p.now.Measured {
		p.now.Measured[i] = sim.Air{Temp: sensors.TempNoiseK * p.noise.NormFloat64(), CO2: sensors.CO2NoisePPM * p.noise.NormFloat64()}
	}
	return p.now
}
