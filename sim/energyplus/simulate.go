package energyplus

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/engine"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
)

// zoneStep returns the longest time step of EnergyPlus that divides the control step. It must divide
// an hour too. EnergyPlus advises against more than 15 minutes, and takes no more than 3 for walls that
// it solves by finite differences. With ownStep, the model's own comes first.
func zoneStep(variant epjson.Model, control time.Duration, ownStep bool) time.Duration {
	longest := 15 * time.Minute
	if perHour, _ := variant.First("Timestep")["number_of_timesteps_per_hour"].(float64); ownStep && perHour >= 1 {
		if own := time.Hour / time.Duration(perHour); control%own == 0 && own%time.Minute == 0 {
			longest = own
		}
	}
	for kind, objects := range variant {
		if kind == "HeatBalanceAlgorithm" || strings.HasPrefix(kind, "SurfaceProperty:HeatTransferAlgorithm") {
			for _, object := range objects {
				if strings.Contains(object.Text("algorithm"), "Finite") {
					longest = min(longest, 3*time.Minute)
				}
			}
		}
	}
	for step := longest; step > time.Minute; step -= time.Minute {
		if control%step == 0 && time.Hour%step == 0 {
			return step
		}
	}
	return time.Minute
}

// simulate starts a variant of the model, in which it sets the periods, and a step that divides the one given.
// It returns the run at its first step, for the caller to close.
func (m *model) simulate(
	ctx context.Context, variant epjson.Model, weather *climate, step time.Duration, signals engine.Signals,
	periods ...Period,
) (*engine.Run, error) {
	step = zoneStep(variant, step, signals.OwnStep)
	if len(variant.Change("PerformancePrecisionTradeoffs", has("override_mode", "Mode", "Advanced"),
		epjson.Object{"override_mode": nil})) > 0 {
		m.warn(ctx, "the override mode of PerformancePrecisionTradeoffs is turned off, since it would make the step an hour")
	}
	epw := weather.text
	if slices.ContainsFunc(periods, Period.hasLeapDay) {
		epw = weather.leapText()
	}
	if leapYearsOn.Match(epw) {
		withoutAdaptiveComfort(variant)
	}
	variant.Amend("Timestep", epjson.Object{"number_of_timesteps_per_hour": int(time.Hour / step)})
	variant.Amend("SimulationControl", epjson.Object{
		"run_simulation_for_sizing_periods": "No", "run_simulation_for_weather_file_run_periods": "Yes",
	})
	// The model's first period keeps its say on holidays, daylight saving, rain and snow.
	first := variant.First("RunPeriod")
	delete(variant, "RunPeriod")
	for i, period := range periods {
		start, last := period.Start, period.Last()
		// EnergyPlus 25.2 counts a day too few for a period that leaves a leap year, unless it starts before 28 February.
		if leap := time.Date(start.Year(), 12, 31, 0, 0, 0, 0, time.UTC).YearDay() == 366; leap &&
			last.Year() > start.Year() && start.YearDay() >= 59 {
			last = last.AddDate(0, 0, 1)
		}
		variant.Add("RunPeriod", fmt.Sprint("hvacbridge ", i+1), first.With(epjson.Object{
			"begin_year": start.Year(), "begin_month": start.Month(), "begin_day_of_month": start.Day(),
			"end_year": last.Year(), "end_month": last.Month(), "end_day_of_month": last.Day(),
			"day_of_week_for_start_day": start.Weekday().String(), "treat_weather_as_actual": nil,
		}))
	}
	text, err := json.Marshal(variant.Clone()) // EnergyPlus refuses a type with no objects.
	if err != nil {
		return nil, err
	}
	run, err := engine.Start(ctx, engine.Job{
		Library:   m.library,
		Files:     map[string][]byte{"in.epJSON": text, "in.epw": epw},
		Arguments: []string{"--weather", "in.epw", "in.epJSON"}, Signals: signals,
	})
	if err != nil {
		return nil, err
	}
	if err := run.Begin(ctx); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", m.name, err), run.Close())
	}
	if len(signals.Variables) > 0 && run.ZoneStep != step {
		return nil, errors.Join(fault.Inputf("%s: EnergyPlus takes steps of %v in place of the %v that it was given; "+
			"set run.step_s to %.0f", m.name, run.ZoneStep, step, run.ZoneStep.Seconds()), run.Close())
	}
	return run, nil
}
