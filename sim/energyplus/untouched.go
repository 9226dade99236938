package energyplus

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/engine"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/idf"
)

// periodFields are those of a RunPeriod after its name, in the order of an IDF.
var periodFields = strings.Fields(`begin_month begin_day_of_month begin_year end_month end_day_of_month end_year day_of_week_for_start_day
	use_weather_file_holidays_and_special_days use_weather_file_daylight_saving_period apply_weekend_holiday_rule
	use_weather_file_rain_indicators use_weather_file_snow_indicators`)

// simulateUntouched gives EnergyPlus the user's IDF, and not the epJSON that we make of it.
func (m *model) simulateUntouched(
	ctx context.Context, weather *climate, signals engine.Signals, period Period,
) (*engine.Run, error) {
	if m.text == nil {
		variant := m.whole()
		silence(variant)
		return m.simulate(ctx, variant, weather, time.Hour, signals, period)
	}
	text := slices.DeleteFunc(m.text.Clone(), func(o *idf.Object) bool { return epjson.IsReport(o.Kind) || o.Is("RunPeriod") })
	for _, control := range text.Of("SimulationControl") {
		control.Fields = append(append(control.Pick(0, 1, 2), "No", "Yes"), control.From(5)...)
	}
	for _, object := range text {
		for i, field := range object.Fields {
			// The run has a folder of its own.
			name := filepath.Base(strings.ReplaceAll(field, `\`, "/"))
			if at := slices.IndexFunc(m.included, func(path string) bool { return filepath.Base(path) == name }); at >= 0 && i > 0 {
				object.Fields[i] = m.included[at]
			}
		}
	}
	if paths := m.objects.First("PythonPlugin:SearchPaths").List("py_search_paths"); len(paths) > 0 {
		search := &idf.Object{Kind: "PythonPlugin:SearchPaths", Fields: []string{"hvacbridge", "", "", ""}}
		for _, path := range paths {
			search.Fields = append(search.Fields, path.Text("search_path"))
		}
		text = append(slices.DeleteFunc(text, func(o *idf.Object) bool { return o.Is(search.Kind) }), search)
	}
	given, fields := period.object(m.objects.First("RunPeriod")), []string{"hvacbridge"}
	for _, field := range periodFields {
		fields = append(fields, fmt.Sprint(cmp.Or(given[field], "")))
	}
	return m.start(ctx, "in.idf", append(text, &idf.Object{Kind: "RunPeriod", Fields: fields}).Text(), weather.textFor(period),
		signals)
}
