package assemble

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"sync"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/foresight"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/weather"
)

// Foresee gives a loop the scenario's prices, and what is known of them and of the weather in advance.
// Unless anyDates is set, a scored step without a price ends the run.
func Foresee(ctx context.Context, loop *bridge.Loop, s *scenarios.Scenario, prices metrics.Prices, anyDates bool) {
	keys, tariff, step := s.Forecast, prices.Tariff, s.Run.Step()
	var hourly *foresight.Hourly
	if given := s.BOPTEST.Forecast; given != nil {
		hourly = &foresight.Hourly{Start: s.Run.StartDate(), Temp: given.OutdoorC, Sunlight: given.SunWM2}
	}
	loop.Ahead = &foresight.Provider{
		Hourly: hourly, Tariff: tariff, Seed: s.Run.Seed,
		Errors: foresight.Errors{Temp: keys.TempErrorK, Sunlight: keys.SunlightErrorFraction, Price: keys.PriceErrorFraction},
		Weather: sync.OnceValue(func() *weather.Series {
			if s.Weather.File == "" && hasOwnWeather(s) {
				return nil
			}
			series, _ := periodWeather(s, s.Run.Seed) // The plant reports a fault in its weather.
			return series
		}),
	}
	if tariff == nil {
		return
	}
	fault.Warn(ctx, tariff.Warnings...)
	if window := tariff.DemandWindow(); window != 0 && window < step {
		fault.Warn(ctx, fmt.Sprintf("demand is billed over %v, and the control step is %v, so the peak may be too low", window, step))
	}
	var checkedFrom, checkedTo time.Time
	loop.Price = func(ctx context.Context, start *sim.Observation, scored bool) (float64, error) {
		// Where the plant tells its length, the first scored step answers for all.
		if now := start.Time; scored && !anyDates && (now.Before(checkedFrom) || !now.Before(checkedTo)) {
			checkedFrom, checkedTo = now, now.Add(time.Duration(max(start.StepsLeft, 1))*step)
			fault.Warn(ctx, tariff.Doubts(now)...)
			if err := tariff.Check(checkedFrom, checkedTo); err != nil {
				return 0, err
			}
		}
		return tariff.Mean(start.Time, step), nil
	}
}

// ForeseeBeyondTheRun gives the forecasts of [Foresee] up to a week of the weather that follows the run.
func ForeseeBeyondTheRun(loop bridge.Loop, s *scenarios.Scenario) {
	loop.Ahead.(*foresight.Provider).Later = sync.OnceValue(func() *weather.Series {
		for days := 7; days > 0; days /= 2 {
			if series, err := weatherOf(s, s.Run.WarmupDays+s.Run.Days+days, s.Run.Seed); err == nil {
				return series.With(weather.Noise{Spread: s.Weather.NoiseK, Seed: s.Run.Seed})
			}
		}
		return nil
	})
}

// requireZone refuses prices for instants beside a simulator whose clock has no zone.
func requireZone(loop *bridge.Loop, s *scenarios.Scenario) {
	price := loop.Price
	loop.Price = func(ctx context.Context, start *sim.Observation, scored bool) (float64, error) {
		if start.Time.Location() == time.UTC && s.Weather.UTCOffsetH == nil && s.Weather.File == "" {
			return 0, fault.Inputf("the prices of %s have a time zone, and the simulator's clock has none; give the building's standard "+
				"time as weather.utc_offset_h, such as 1 for CET", filepath.Base(s.Tariff.File))
		}
		return price(ctx, start, scored)
	}
}

// ForSimulator takes from a loop the weather of the built-in house, which an attached simulator does not have.
func ForSimulator(loop bridge.Loop, s *scenarios.Scenario) {
	if provider, ours := loop.Ahead.(*foresight.Provider); ours && s.Weather.File == "" {
		provider.Weather = func() *weather.Series { return nil }
	}
}

// WarnOfMeters tells what the scores lack, given a run's sample step.
func WarnOfMeters(ctx context.Context, s *scenarios.Scenario, sample *bridge.Step) {
	used := sample.Used
	if s.Controller.DrivesSetpoints() && used.Flows == nil && used.Heat == nil && used.Cool == nil && used.Electric == nil {
		fault.Warn(ctx, "the plant tells neither what it delivers nor what it uses, so energy has no score; "+
			"give it the inputs ZONE.delivered_heat and ZONE.delivered_cool, or electric")
	}
	if s.Equipment.COPChangePerK > 0 && sample.Estimated && math.IsNaN(sample.Start.OutdoorTemp) {
		fault.Warn(ctx, "equipment.cop_change_per_k has no effect: the plant does not give the outdoor temperature")
	}
	if s.Equipment.RunningW+s.Equipment.COPChangePerK+s.Equipment.FullLoadLossFraction > 0 && used.Electric != nil &&
		!sample.Estimated {
		fault.Warn(ctx, "the heat pump of [equipment] has no effect: the plant has its own meter for electricity")
	}
	if s.Tariff.File != "" && used.Fuel != nil && s.Tariff.FuelPerKWH == nil {
		fault.Warn(ctx, "any fuel is left out of the cost; give its price as tariff.fuel_per_kwh")
	}
}

// CheckPrices refuses, before there is a record, a run of known length that lacks a price.
func CheckPrices(ctx context.Context, loop bridge.Loop, s *scenarios.Scenario, first sim.Observation) error {
	first.Time, first.StepsLeft = first.Time.Add(time.Duration(loop.WarmupSteps)*s.Run.Step()), first.StepsLeft-loop.WarmupSteps
	if loop.Price == nil || first.StepsLeft <= 0 {
		return nil
	}
	_, err := loop.Price(ctx, &first, true)
	return err
}
