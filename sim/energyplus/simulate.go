package energyplus

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/engine"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
)

// simulate starts a variant of the model, in which it sets the periods and the step.
// It returns the run at its first step, for the caller to close.
func (m *model) simulate(
	ctx context.Context, variant epjson.Model, weather *climate, step time.Duration, signals engine.Signals,
	periods ...Period,
) (*engine.Run, error) {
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
	text, err := json.Marshal(variant)
	if err != nil {
		return nil, err
	}
	run, err := engine.Start(ctx, engine.Job{
		Library:   m.library,
		Files:     map[string][]byte{"in.epJSON": text, "in.epw": weather.text},
		Arguments: []string{"--weather", "in.epw", "in.epJSON"}, Signals: signals,
	})
	if err != nil {
		return nil, err
	}
	if err := run.Begin(ctx); err != nil {
		return nil, errors.Join(m.blame(run, err), run.Close())
	}
	return run, nil
}
