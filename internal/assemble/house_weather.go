package assemble

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/assemble/stock"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/weather"
)

// warnOnce is for what [HowRead] later puts in the record.
func warnOnce(warnings ...string) { fault.Warn(context.Background(), warnings...) }

// WeatherFile reads the file that the keys name, and logs its warnings.
func WeatherFile(keys scenarios.Weather) (*weather.File, error) {
	file, err := weather.Read(keys.File, weather.Options{
		Latitude: keys.LatitudeDeg, Longitude: keys.LongitudeDeg, UTCOffset: keys.UTCOffsetH,
		Timing: weather.Timing(keys.Sunlight), DateOrder: keys.DateOrder, Table: (*weather.Table)(keys.Table),
	})
	if err != nil {
		return nil, err
	}
	warnOnce(file.Warnings...)
	return file, nil
}

// scenarioFile returns nil for a scenario with built-in weather.
func scenarioFile(s *scenarios.Scenario) (*weather.File, error) {
	switch keys := s.Weather; {
	case keys.File != "":
		return WeatherFile(keys)
	case keys.Source == "file":
		return nil, fault.Inputf("scenario %s needs a weather file; name it with --weather FILE", s.Name)
	case keys.LatitudeDeg != nil || keys.UTCOffsetH != nil:
		return nil, fault.Inputf("weather.latitude_deg, longitude_deg and utc_offset_h describe a weather file, and the built-in weather is Fresno's; name a file with --weather FILE")
	default:
		return nil, nil
	}
}

func periodWeather(s *scenarios.Scenario, seed uint64) (*weather.Series, error) {
	series, err := weatherOf(s, s.Run.WarmupDays+s.Run.Days, seed)
	if err != nil {
		return nil, err
	}
	if !hasOwnWeather(s) {
		warnOnce(madeUpWeather(s)...)
	}
	return series.With(weather.Noise{Spread: s.Weather.NoiseK, Seed: seed}), nil
}

// weatherOf returns so many days from the run's start, without noise.
func weatherOf(s *scenarios.Scenario, days int, seed uint64) (*weather.Series, error) {
	start := s.Run.StartDate()
	file, err := scenarioFile(s)
	switch {
	case err != nil:
		return nil, err
	case file != nil:
		return file.Series(start, days)
	case s.Weather.Climate != 0:
		return stock.Climate(s.Weather.Climate).Series(start, days, seed), nil
	case s.Weather.Source == "synthetic":
		return weather.SyntheticFresno(start, days, seed), nil
	}
	return weather.Fresno(start, days), nil
}

// madeUpWeather warns where the built-in weather was asked for beyond its measured month.
func madeUpWeather(s *scenarios.Scenario) []string {
	start, july := s.Run.StartDate(), time.Date(2016, time.July, 1, 0, 0, 0, 0, time.UTC)
	measured := !start.Before(july) && !start.AddDate(0, 0, s.Run.WarmupDays+s.Run.Days).After(july.AddDate(0, 1, 0))
	if keys := s.Weather; measured || keys.File != "" || keys.Climate != 0 || keys.Source != "fresno" {
		return nil
	}
	return []string{"the built-in weather is measured for July 2016 only; the run's other days are synthetic"}
}

const trainingMonthDays = 31

// trainingWeather returns a source of months from the season of the scenario's
// period: synthetic ones, or those of its weather file.
func trainingWeather(s *scenarios.Scenario) (func(*rand.Rand) *weather.Series, weather.Site, error) {
	start, days := s.Run.StartDate(), s.Run.WarmupDays+s.Run.Days
	file, err := scenarioFile(s)
	if err != nil {
		return nil, weather.Site{}, err
	}
	if file == nil {
		month := weather.SyntheticFresno
		if s.Weather.Climate != 0 {
			month = stock.Climate(s.Weather.Climate).Series
		}
		return func(random *rand.Rand) *weather.Series {
			offset := random.IntN(max(days, trainingMonthDays)+trainingMonthDays+1) - trainingMonthDays
			return month(start.AddDate(0, 0, offset), trainingMonthDays, random.Uint64())
		}, month(start, 1, 0).Site(), nil
	}
	months, err := trainingMonths(file, start, days)
	return func(random *rand.Rand) *weather.Series { return months[random.IntN(len(months))] }, file.Site, err
}

// trainingMonths keeps a run's own days out of its training where it can: it takes
// up to a month on either side of them. A run longer than a season has other weather
// beside it than within, so it trains on its own months.
func trainingMonths(file *weather.File, start time.Time, days int) (months []*weather.Series, err error) {
	const seasonDays, fewestDays = 92, 7
	for _, before := range []bool{true, false} {
		for length := trainingMonthDays; length >= fewestDays && days <= seasonDays; length-- {
			first := start.AddDate(0, 0, days)
			if before {
				first = start.AddDate(0, 0, -length)
			}
			if month, err := file.Series(first, length); err == nil {
				months = append(months, month)
				break
			}
		}
	}
	if len(months) > 0 {
		return months, nil
	}
	for offset := 0; offset < days; offset += trainingMonthDays {
		length := min(days, trainingMonthDays)
		month, err := file.Series(start.AddDate(0, 0, min(offset, days-length)), length)
		if err != nil {
			return nil, err
		}
		months = append(months, month)
	}
	warnOnce("training uses the run's own days of the weather file, so the run will not show how the model does in other weather")
	return months, nil
}
