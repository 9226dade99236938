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
	epw := weather.textFor(periods...)
	if leapYearsOn.Match(epw) {
		withoutAdaptiveComfort(variant)
	}
	variant.Amend("Timestep", epjson.Object{"number_of_timesteps_per_hour": int(time.Hour / step)})
	variant.Amend("SimulationControl", epjson.Object{
		"run_simulation_for_sizing_periods": "No", "run_simulation_for_weather_file_run_periods": "Yes",
	})
	first := variant.First("RunPeriod")
	delete(variant, "RunPeriod")
	for i, period := range periods {
		variant.Add("RunPeriod", fmt.Sprint("hvacbridge ", i+1), period.object(first))
	}
	text, err := json.Marshal(variant.Clone()) // EnergyPlus refuses a type with no objects.
	if err != nil {
		return nil, err
	}
	run, err := m.start(ctx, "in.epJSON", text, epw, signals)
	if err != nil {
		return nil, err
	}
	if len(signals.Variables) > 0 && run.ZoneStep != step {
		return nil, errors.Join(fault.Inputf("%s: EnergyPlus takes steps of %v in place of the %v that it was given; "+
			"set run.step_s to %.0f", m.name, run.ZoneStep, step, run.ZoneStep.Seconds()), run.Close())
	}
	return run, nil
}

func (c *climate) textFor(periods ...Period) []byte {
	if slices.ContainsFunc(periods, Period.hasLeapDay) {
		return c.leapText()
	}
	return c.text
}

// object lets the model's first period keep its say on holidays, daylight saving, rain and snow.
func (p Period) object(first epjson.Object) epjson.Object {
	start, last := p.Start, p.Last()
	// EnergyPlus 25.2 counts a day too few for a period that leaves a leap year, unless it starts before 28 February.
	if leap := time.Date(start.Year(), 12, 31, 0, 0, 0, 0, time.UTC).YearDay() == 366; leap &&
		last.Year() > start.Year() && start.YearDay() >= 59 {
		last = last.AddDate(0, 0, 1)
	}
	return first.With(epjson.Object{
		"begin_year": start.Year(), "begin_month": int(start.Month()), "begin_day_of_month": start.Day(),
		"end_year": last.Year(), "end_month": int(last.Month()), "end_day_of_month": last.Day(),
		"day_of_week_for_start_day": start.Weekday().String(), "treat_weather_as_actual": nil,
	})
}

// start returns a run at its first step.
func (m *model) start(ctx context.Context, name string, text, epw []byte, signals engine.Signals) (*engine.Run, error) {
	run, err := engine.Start(ctx, engine.Job{
		Library: m.library, Files: map[string][]byte{name: text, "in.epw": epw}, Arguments: []string{"--weather", "in.epw", name},
		Signals: signals,
	})
	if err != nil {
		return nil, err
	}
	if err := run.Begin(ctx); err != nil {
		if m.versions.From < m.versions.To && unreadable.MatchString(err.Error()) {
			err = m.versions.blame(err, func() bool { return false })
		}
		return nil, errors.Join(fmt.Errorf("%s: %w", m.name, err), run.Close())
	}
	return run, nil
}
