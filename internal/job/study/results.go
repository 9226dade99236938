package study

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/atomicfile"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
)

// result is a finished run.
type result struct {
	*run
	metrics.Summary
	// yardstick is the result of the run's baseline, or nil.
	yardstick *result
}

// measure is a figure of a run's summary.
type measure struct {
	name, label string
	of          func(metrics.Summary) float64
}

// controlTime is wall-clock time, so it stays out of results.csv, which must repeat.
const controlTime = "control_ms_median"

var measures = []measure{
	{"steps", "Scored steps", func(s metrics.Summary) float64 { return float64(s.Steps) }},
	{"communication_rate_pct", "Communication rate (%)", func(s metrics.Summary) float64 { return s.CommunicationRatePct }},
	{"temp_violation_pct", "Temperature violation (%)", func(s metrics.Summary) float64 { return s.TempViolationPct }},
	{"temp_max_deviation_k", "Largest temperature deviation (K)", func(s metrics.Summary) float64 { return s.TempMaxDeviationK }},
	{"co2_violation_pct", "CO₂ violation (%)", func(s metrics.Summary) float64 { return orNaN(s.CO2ViolationPct) }},
	{"co2_max_deviation_ppm", "Largest CO₂ deviation (ppm)", func(s metrics.Summary) float64 { return orNaN(s.CO2MaxDeviationPPM) }},
	{"thermal_discomfort_kh", "Thermal discomfort (K·h)", func(s metrics.Summary) float64 { return s.ThermalDiscomfortKH }},
	{"co2_discomfort_ppmh", "CO₂ discomfort (ppm·h)", func(s metrics.Summary) float64 { return orNaN(s.CO2DiscomfortPPMH) }},
	{"cooling_kwh", "Cooling (kWh)", func(s metrics.Summary) float64 { return s.CoolingKWH }},
	{"bytes_up", "Sent up (bytes)", func(s metrics.Summary) float64 { return float64(s.BytesUp) }},
	{"bytes_down", "Sent down (bytes)", func(s metrics.Summary) float64 { return float64(s.BytesDown) }},
	{"setup_bytes", "Keys and handshake (bytes)", func(s metrics.Summary) float64 { return float64(s.SetupBytes) }},
	{"max_encryption_error", "Encryption error (of the largest flow)", func(s metrics.Summary) float64 { return s.MaxEncryptionError }},
	{"heating_kwh", "Heating (kWh)", func(s metrics.Summary) float64 { return s.HeatingKWH }},
	{"energy_kwh", "Heating and cooling (kWh)", metrics.Summary.EnergyKWH},
	{"too_cold_pct", "Too cold (%)", func(s metrics.Summary) float64 { return s.TooColdPct }},
	{"too_warm_pct", "Too warm (%)", func(s metrics.Summary) float64 { return s.TooWarmPct }},
	{"zone_violation_pct", "Temperature violation of a zone (%)", func(s metrics.Summary) float64 { return s.ZoneViolationPct }},
	{controlTime, "Time for one send (ms)", func(s metrics.Summary) float64 { return s.ControlMSMedian }},
}

func orNaN(figure *float64) float64 {
	if figure == nil {
		return math.NaN()
	}
	return *figure
}

// findMeasure returns the measure with this name, or one with no function.
func findMeasure(name string) measure {
	if i := slices.IndexFunc(measures, func(m measure) bool { return m.name == name }); i >= 0 {
		return measures[i]
	}
	if i := slices.IndexFunc(relatives, func(r relative) bool { return r.name == name }); i >= 0 {
		return measure{name: name, label: relatives[i].label}
	}
	return measure{name: name, label: name}
}

// value returns a measure or a grid value, or NaN where the run has no such number.
func (r result) value(column string) float64 {
	if of := findMeasure(column).of; of != nil {
		return of(r.Summary)
	}
	if i := slices.IndexFunc(relatives, func(r relative) bool { return r.name == column }); i >= 0 {
		return relatives[i].of(r)
	}
	if number, err := strconv.ParseFloat(r.values[column], 64); err == nil {
		return number
	}
	return math.NaN()
}

// point is the results of one place in a series' grid, a seed each.
type point []result

func (p point) spread(column string) (low, mean, high float64) {
	values := make([]float64, len(p))
	for i, r := range p {
		values[i] = r.value(column)
	}
	return slices.Min(values), stat.Mean(values, nil), slices.Max(values)
}

func (p point) mean(column string) float64 {
	_, mean, _ := p.spread(column)
	return mean
}

// pointsOf groups results, which are in the plan's order.
func pointsOf(results []result) (points []point) {
	for i, r := range results {
		if i == 0 || r.series != results[i-1].series || r.point != results[i-1].point {
			points = append(points, nil)
		}
		points[len(points)-1] = append(points[len(points)-1], r)
	}
	return points
}

// publish writes all that a reader looks at, from the stored summaries.
func (p *Plan) publish(folder store) ([]Standing, error) {
	byRun := map[*run]*result{}
	results := make([]result, len(p.runs))
	for i, r := range p.runs {
		summary, done := folder.summary(r)
		if !done {
			return nil, fmt.Errorf("%s: its summary cannot be read back", r)
		}
		results[i], byRun[r] = result{run: r, Summary: summary}, &results[i]
	}
	for i := range results {
		results[i].yardstick = byRun[results[i].baseline]
	}
	repeatable, timed := measures[:len(measures)-1], measures[len(measures)-1:]
	for _, relative := range relatives {
		if p.hasBaseline() {
			repeatable = append(slices.Clip(repeatable), findMeasure(relative.name))
		}
	}
	if err := errors.Join(
		atomicfile.Write(folder.path(ResultsFile), p.table(results, repeatable)),
		atomicfile.Write(folder.path(timingsFile), p.table(results, timed)),
	); err != nil {
		return nil, err
	}
	points := pointsOf(results)
	return standings(points), p.writePage(folder, points)
}

// table returns a tidy CSV: a row a run, a column a variable.
func (p *Plan) table(results []result, columns []measure) []byte {
	header := []string{"series", "scenario", "seed"}
	for _, key := range p.keys {
		header = append(header, record.SpreadsheetText(key))
	}
	header = append(header, "controller", "trigger", "circuit")
	for _, column := range columns {
		header = append(header, column.name)
	}
	rows := [][]string{append(header, "run_id", "model_id")}
	for _, r := range results {
		row := []string{record.SpreadsheetText(r.series), record.SpreadsheetText(r.scenario.Name), fmt.Sprint(r.scenario.Run.Seed)}
		for _, key := range p.keys {
			if row = append(row, r.values[key]); math.IsNaN(r.value(key)) {
				row[len(row)-1] = record.SpreadsheetText(r.values[key])
			}
		}
		row = append(row, r.scenario.Controller.Kind, r.scenario.Trigger.Kind, assemble.Circuit(r.scenario))
		for _, column := range columns {
			if row = append(row, ""); !math.IsNaN(r.value(column.name)) {
				row[len(row)-1] = strconv.FormatFloat(r.value(column.name), 'g', 12, 64)
			}
		}
		rows = append(rows, append(row, r.id, r.modelID))
	}
	var text bytes.Buffer
	_ = csv.NewWriter(&text).WriteAll(rows) // A buffer cannot fail.
	return text.Bytes()
}
