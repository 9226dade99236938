package assemble

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/fault"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/reference"
	"github.com/hvacbridge/hvacbridge/weather"
)

// House returns the scenario's building over its period and in its weather. The
// seed draws the occupants, the sensor noise and any synthetic weather.
func House(s *scenarios.Scenario, seed uint64) (sim.Plant, error) {
	start, days := s.Run.StartDate(), s.Run.WarmupDays+s.Run.Days
	series := weather.Fresno(start, days)
	switch {
	case s.Weather.File != "":
		return nil, fault.Inputf("weather files cannot be read yet")
	case s.Weather.Source == "synthetic":
		series = weather.SyntheticFresno(start, days, seed)
	}
	return reference.New(describeBuilding(s), s.Run.Step(), reference.Episode{Weather: series, Seed: seed})
}

// TrainingHouse returns the scenario's building, on which each Reset starts another
// month of the scenario's season, with other weather and other occupants.
func TrainingHouse(s *scenarios.Scenario, seed uint64) (sim.Plant, error) {
	house, err := reference.New(describeBuilding(s), s.Run.Step(), reference.Episode{})
	const stream = 0x747261696e
	return &trainingHouse{house, s.Run.StartDate(), rand.New(rand.NewPCG(seed, stream))}, err
}

type trainingHouse struct {
	*reference.House
	start  time.Time
	random *rand.Rand
}

func (t *trainingHouse) Reset(ctx context.Context) (sim.Observation, error) {
	series := weather.SyntheticFresno(t.start.AddDate(0, 0, t.random.IntN(63)-31), 31, t.random.Uint64())
	t.SetEpisode(reference.Episode{Weather: series, Seed: t.random.Uint64()})
	return t.House.Reset(ctx)
}
