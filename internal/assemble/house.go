package assemble

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/input/occupancy"
	"github.com/hvacbridge/hvacbridge/internal/localloop"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/reference"
	"github.com/hvacbridge/hvacbridge/weather"
)

// House returns the scenario's building over its period and in its weather. The
// seed draws the occupants, the sensor noise and any synthetic weather.
func House(s *scenarios.Scenario, seed uint64) (sim.Plant, error) {
	series, err := periodWeather(s, seed)
	if err != nil {
		return nil, err
	}
	return HouseIn(s, series, seed)
}

// HouseIn is [House] in the given weather, whose days are the period.
func HouseIn(s *scenarios.Scenario, series *weather.Series, seed uint64) (sim.Plant, error) {
	building := describeBuilding(s)
	log, err := moveIn(s, &building, series.Start().Location())
	if err == nil && log != nil {
		// The warm-up may lie outside the file, which then repeats into it.
		scored := series.Start().AddDate(0, 0, s.Run.WarmupDays)
		err = log.Check(scored, scored.AddDate(0, 0, s.Run.Days), s.Occupancy.Repeat)
	}
	if err != nil {
		return nil, err
	}
	house, err := reference.New(building, s.Run.Step(), reference.Episode{Weather: series, Seed: seed})
	if err != nil {
		return nil, err
	}
	return withLoops(s, house), nil
}

// withLoops makes a house take set points where the scenario drives those. An FMU has loops of its own.
func withLoops(s *scenarios.Scenario, house sim.Plant) sim.Plant {
	if !s.Controller.DrivesSetpoints() || s.FMU.File != "" {
		return house
	}
	return localloop.Around(house, s.ControlZones(), s.Run.Step())
}

// TrainingHouse returns the scenario's building, on which each Reset starts another
// month of the scenario's season, with other weather and other occupants.
func TrainingHouse(s *scenarios.Scenario, seed uint64) (sim.Plant, error) {
	months, site, err := trainingWeather(s)
	if err != nil {
		return nil, err
	}
	building := describeBuilding(s)
	if _, err := moveIn(s, &building, site.Location()); err != nil {
		return nil, err
	}
	house, err := reference.New(building, s.Run.Step(), reference.Episode{})
	if err != nil {
		return nil, err
	}
	const stream = 0x747261696e
	return withLoops(s, &trainingHouse{house, months, rand.New(rand.NewPCG(seed, stream))}), nil
}

type trainingHouse struct {
	*reference.House
	months func(*rand.Rand) *weather.Series
	random *rand.Rand
}

func (t *trainingHouse) Reset(ctx context.Context) (sim.Observation, error) {
	t.SetEpisode(reference.Episode{Weather: t.months(t.random), Seed: t.random.Uint64()})
	return t.House.Reset(ctx)
}

// moveIn gives the building the occupants of the scenario's file, if it names one.
func moveIn(s *scenarios.Scenario, building *reference.Building, location *time.Location) (*occupancy.Log, error) {
	if s.Occupancy.File == "" {
		return nil, nil
	}
	log, err := occupancyFile(s, location)
	if err != nil {
		return nil, err
	}
	for i := range building.Zones {
		building.Zones[i].Schedule.Headcount = log.Headcount(i)
	}
	return log, nil
}
