package assemble

import (
	"math"

	"github.com/hvacbridge/hvacbridge/internal/assemble/stock"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/weather"
)

// Stock generates buildings for their weather, and reads each weather once. Its zero value is ready.
type Stock struct{ designs map[stockWeather]stock.Design }

type stockWeather struct {
	file    string
	climate uint64
	run     scenarios.Run
}

// Build makes the scenario's building the generated one of a number, with actuators for its weather.
func (k *Stock) Build(s *scenarios.Scenario, number uint64) error {
	key := stockWeather{s.Weather.File, s.Weather.Climate, s.Run}
	key.run.StepS = 0
	if key.file != "" {
		key.run.Seed = 0
	}
	design, known := k.designs[key]
	if !known {
		series, err := weatherOf(s, s.Run.WarmupDays+s.Run.Days, s.Run.Seed)
		if err != nil {
			return err
		}
		design = stock.DesignOf(series)
		if key.file == "" && key.climate != 0 {
			design = stock.DesignIn(stock.Climate(key.climate), series)
		}
		if k.designs == nil {
			k.designs = map[stockWeather]stock.Design{}
		}
		k.designs[key] = design
	}
	stock.Build(s, number, design)
	return nil
}

// Covers reports whether a file is weather, with sunlight, for the scenario's period.
func Covers(s *scenarios.Scenario, path string) bool {
	file, err := weather.Read(path, weather.Options{})
	if err != nil || math.IsNaN(file.Irradiation) {
		return false
	}
	_, err = file.Series(s.Run.StartDate(), s.Run.WarmupDays+s.Run.Days)
	return err == nil
}
