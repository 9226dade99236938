package study

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/atomicfile"
	"github.com/hvacbridge/hvacbridge/internal/output/figure"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
)

// result is a run that has finished or failed.
type result struct {
	*run
	metrics.Summary
	provenance assemble.Provenance
	// failure is the last line of a run's error. Such a run has no figures.
	failure string
	// paired is the result of the run's baseline, or nil.
	paired *result
}

// axisTitle words a column, whose values are as summary.json has them.
func axisTitle(column string) string {
	if m := metrics.Find(column); m != nil {
		return m.RawTitle()
	}
	if i := slices.IndexFunc(relatives, func(r relative) bool { return r.name == column }); i >= 0 {
		return relatives[i].label
	}
	return cmp.Or(keyTitles[column], column)
}

// keyTitles words the keys that are most often swept. A figure's x_label words any other.
var keyTitles = map[string]string{
	"network.loss_pct": "Round trips lost (%)", "network.delay_s": "Delay of a round trip (s)",
	"network.kbit_s": "Bit rate (kbit/s)",
	ringDegree:       "Ring degree", modulusBits: "Modulus (bits)",
}

// value returns a measure or a grid value, or NaN where the run has no such number.
func (r result) value(column string) float64 {
	if number, err := strconv.ParseFloat(r.values[column], 64); err == nil {
		return number
	} else if r.failure != "" {
		return math.NaN()
	}
	if m := metrics.Find(column); m != nil {
		return m.Of(r.Summary)
	}
	if i := slices.IndexFunc(relatives, func(r relative) bool { return r.name == column }); i >= 0 {
		return relatives[i].of(r)
	}
	if ckks := r.provenance.CKKS; ckks != nil && column == ringDegree {
		return float64(ckks.RingDegree)
	} else if ckks != nil && column == modulusBits {
		return ckks.ModulusBits
	}
	return math.NaN()
}

// difference returns a value less that of the run's baseline.
func (r result) difference(column string) float64 {
	if r.paired == nil || r.inOtherCurrency(column) {
		return math.NaN()
	}
	return r.value(column) - r.paired.value(column)
}

// inOtherCurrency reports whether a column is a cost, which the run's baseline has in another currency.
func (r result) inOtherCurrency(column string) bool {
	m := metrics.Find(column)
	return m != nil && m.Has(metrics.Money) && metrics.CurrenciesDiffer(r.Summary, r.paired.Summary)
}

// The columns of the parameters that a circuit really ran with.
const ringDegree, modulusBits, inSecurityTable = "ring_degree", "modulus_bits", "in_security_table"

// point is the results of one place in a series' grid, a seed each.
type point []result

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

// results returns those of the runs that are done or have just failed, in the plan's order.
func (p *Plan) results(folder store, failed map[string]error, hashes map[string]string) []result {
	chosen := map[string]bool{}
	for _, r := range p.chosen() {
		chosen[r.id] = true
	}
	results, byRun := make([]result, 0, len(p.runs)), map[*run]*result{}
	for _, r := range p.runs {
		stored, found := folder.result(r)
		switch {
		case failed[r.id] != nil:
			results = append(results, result{run: r, failure: cmp.Or(lastLine(failed[r.id].Error()), "it failed")})
		case chosen[r.id] && !found:
			results = append(results, result{run: r, failure: "its summary cannot be read back"})
		case chosen[r.id] || folder.isDone(r, hashes):
			results = append(results, stored)
			byRun[r] = &results[len(results)-1]
		}
	}
	for i := range results {
		if results[i].failure == "" {
			results[i].paired = byRun[results[i].baseline]
		}
	}
	return results
}

// publish writes all that a reader looks at.
func (p *Plan) publish(folder store, results []result, caveats []string) ([]Standing, error) {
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
	points := pointsOf(results)
	if err := errors.Join(
		p.writeSource(folder, results), p.writeTables(folder, points, repeatable),
		atomicfile.Write(folder.path(ResultsFile), p.table(results, repeatable)),
		atomicfile.Write(folder.path(warningsFile), caveatTable(results)),
		atomicfile.Write(folder.path(timingsFile), p.table(results, timed)),
	); err != nil {
		return nil, err
	}
	return standings(points), p.writePage(folder, points, caveats)
}

// table returns a tidy CSV: a row a run, a column a variable.
func (p *Plan) table(results []result, columns []string) []byte {
	header := []string{"series", "scenario", "seed"}
	for _, key := range p.keys {
		header = append(header, record.SpreadsheetText(key))
	}
	rows := [][]string{slices.Concat(header, []string{"controller", "trigger", "circuit"}, columns,
		[]string{"run_id", "model_id", ringDegree, modulusBits, inSecurityTable})}
	anyFailed := slices.ContainsFunc(results, func(r result) bool { return r.failure != "" })
	if anyFailed {
		rows[0] = append(rows[0], "error")
	}
	for _, r := range results {
		row := []string{
			record.SpreadsheetText(r.series), record.SpreadsheetText(r.scenario.Name), fmt.Sprint(r.scenario.Run.Seed),
		}
		row = append(append(row, p.gridCells(r)...), r.scenario.Controller.Kind, r.scenario.Trigger.Kind, assemble.Circuit(r.scenario))
		for _, column := range columns {
			row = append(row, figure.Number(r.value(column)))
		}
		row = append(row, r.id, r.modelID, figure.Number(r.value(ringDegree)), figure.Number(r.value(modulusBits)), "")
		if ckks := r.provenance.CKKS; ckks != nil {
			row[len(row)-1] = strconv.FormatBool(ckks.InSecurityTable)
		}
		if anyFailed {
			row = append(row, record.SpreadsheetText(r.failure))
		}
		rows = append(rows, row)
	}
	return csvText(rows)
}

func (p *Plan) gridCells(r result) (cells []string) {
	for _, key := range p.keys {
		cells = append(cells, r.values[key])
		if math.IsNaN(r.value(key)) {
			cells[len(cells)-1] = record.SpreadsheetText(r.values[key])
		}
	}
	return cells
}

func csvText(rows [][]string) []byte {
	var text bytes.Buffer
	_ = csv.NewWriter(&text).WriteAll(rows) // A buffer cannot fail.
	return text.Bytes()
}
