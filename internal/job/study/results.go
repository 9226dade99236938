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

// axisTitle words a column, whose values are as summary.json has them.
func axisTitle(column string) string {
	if m := metrics.Find(column); m != nil {
		return m.RawTitle()
	}
	if i := slices.IndexFunc(relatives, func(r relative) bool { return r.name == column }); i >= 0 {
		return relatives[i].label
	}
	return column
}

// value returns a measure or a grid value, or NaN where the run has no such number.
func (r result) value(column string) float64 {
	if m := metrics.Find(column); m != nil {
		return m.Of(r.Summary)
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
	var repeatable, timed []string
	for _, m := range metrics.Measures {
		if m.Has(metrics.Metered) && !point(results).has(m.Key) {
			continue
		}
		if m.Has(metrics.Timed) {
			timed = append(timed, m.Key)
		} else {
			repeatable = append(repeatable, m.Key)
		}
	}
	for _, relative := range relatives {
		if p.hasBaseline() && (!relative.metered || point(results).has(relative.name)) {
			repeatable = append(repeatable, relative.name)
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
func (p *Plan) table(results []result, columns []string) []byte {
	header := []string{"series", "scenario", "seed"}
	for _, key := range p.keys {
		header = append(header, record.SpreadsheetText(key))
	}
	rows := [][]string{slices.Concat(header, []string{"controller", "trigger", "circuit"}, columns,
		[]string{"run_id", "model_id"})}
	for _, r := range results {
		row := []string{
			record.SpreadsheetText(r.series), record.SpreadsheetText(r.scenario.Name), fmt.Sprint(r.scenario.Run.Seed),
		}
		for _, key := range p.keys {
			row = append(row, r.values[key])
			if math.IsNaN(r.value(key)) {
				row[len(row)-1] = record.SpreadsheetText(r.values[key])
			}
		}
		row = append(row, r.scenario.Controller.Kind, r.scenario.Trigger.Kind, assemble.Circuit(r.scenario))
		for _, column := range columns {
			row = append(row, "")
			if !math.IsNaN(r.value(column)) {
				row[len(row)-1] = strconv.FormatFloat(r.value(column), 'g', 12, 64)
			}
		}
		rows = append(rows, append(row, r.id, r.modelID))
	}
	var text bytes.Buffer
	_ = csv.NewWriter(&text).WriteAll(rows) // A buffer cannot fail.
	return text.Bytes()
}
