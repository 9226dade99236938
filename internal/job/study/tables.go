package study

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"

	"github.com/hvacbridge/hvacbridge/internal/base/words"
	"github.com/hvacbridge/hvacbridge/internal/output/figure"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
)

// summaryTable has a row for each grid point.
type summaryTable struct {
	name   string
	of     reading
	points []point
}

// summaryTables returns the means and, with a baseline, the paired differences.
func (p *Plan) summaryTables(points []point) []summaryTable {
	tables := []summaryTable{{"means", result.value, points}}
	if paired := slices.DeleteFunc(slices.Clone(points), func(p point) bool { return p[0].baseline == nil }); len(paired) > 0 {
		tables = append(tables, summaryTable{"differences", result.difference, paired})
	}
	return tables
}

func (t summaryTable) isPaired() bool { return t.name == "differences" }

// shows leaves out of the differences what is compared with the baseline already.
func (t summaryTable) shows(column string) bool {
	return !t.isPaired() || metrics.Find(column) != nil || column == sendsPerDay
}

func (p *Plan) checkTable() error {
	for _, column := range p.study.Table {
		if err := checkColumn("table", column, resultColumns()); err != nil {
			return err
		}
	}
	return nil
}

func (p *Plan) writeTables(folder store, points []point, columns []string) (err error) {
	// The study may have had a baseline before.
	for _, ending := range []string{".csv", ".tex"} {
		_ = os.Remove(folder.path(tablesFolder, "differences"+ending))
	}
	printed := p.study.Table
	if len(printed) == 0 {
		printed = slices.DeleteFunc([]string{metrics.Rate, metrics.TempViolation, metrics.CO2Violation, metrics.Energy, metrics.Cost},
			func(column string) bool { return !slices.Concat(points...).has(column) })
	}
	for _, t := range p.summaryTables(points) {
		err = errors.Join(err, write(folder.path(tablesFolder, t.name+".csv"), p.tidy(t, columns)),
			write(folder.path(tablesFolder, t.name+".tex"), []byte(p.latex(t, printed))))
	}
	return err
}

// tidy returns a CSV with a row for each point and column.
func (p *Plan) tidy(t summaryTable, columns []string) []byte {
	header := []string{"series"}
	for _, key := range p.keys {
		header = append(header, record.SpreadsheetText(key))
	}
	if t.isPaired() {
		header = append(header, "baseline")
	}
	rows := [][]string{append(header, "score", "runs", "mean", "ci95_low", "ci95_high")}
	for _, point := range t.points {
		place := append([]string{record.SpreadsheetText(point[0].series)}, p.gridCells(point[0])...)
		if t.isPaired() {
			place = append(place, record.SpreadsheetText(point[0].baselineSeries))
		}
		for _, column := range columns {
			if e := point.estimate(t.of, column); t.shows(column) {
				rows = append(rows, append(slices.Clone(place), column, strconv.Itoa(e.runs),
					figure.Number(e.mean), figure.Number(e.mean-e.margin), figure.Number(e.mean+e.margin)))
			}
		}
	}
	return csvText(rows)
}

// seeds counts a point's runs, and says so where some have no result.
func (t summaryTable) seeds(p point) string {
	counted := slices.DeleteFunc(slices.Clone(p), func(r result) bool { return r.failure != "" || t.isPaired() && r.paired == nil })
	if len(counted) < len(p) {
		return fmt.Sprintf("%d of %d", len(counted), len(p))
	}
	return strconv.Itoa(len(p))
}

// cell words a point's mean in the unit of [columnTitle], and its margin if it has one. The margin gets two
// significant digits, and the mean as many decimals.
func (t summaryTable) cell(p point, column string) (mean, margin string) {
	e, per := p.estimate(t.of, column), 1.0
	if m := metrics.Find(column); m != nil && m.IsBytes() {
		per = words.Megabyte
	} else if m != nil {
		per = cmp.Or(m.Per, 1)
	}
	e.mean, e.margin = e.mean/per, e.margin/per
	decimalsFor := func(value float64, digits int) int {
		return max(0, digits-1-int(math.Floor(math.Log10(math.Abs(value)))))
	}
	decimals := 0
	switch {
	case e.runs == 0:
		return metrics.Absent, ""
	case e.margin > 1e-6*math.Abs(e.mean):
		decimals = decimalsFor(e.margin, 2)
	case e.mean != 0:
		decimals = decimalsFor(e.mean, 3)
	}
	if mean = fmt.Sprintf("%.*f", decimals, e.mean); t.isPaired() && e.mean > 0 {
		mean = "+" + mean
	}
	if e.runs > 1 {
		margin = fmt.Sprintf("%.*f", decimals, e.margin)
	}
	return mean, margin
}

func columnTitle(column string) string {
	switch m := metrics.Find(column); {
	case m == nil:
		return axisTitle(column)
	case m.IsBytes():
		return m.Label + " (MB)"
	default:
		return m.Title()
	}
}
