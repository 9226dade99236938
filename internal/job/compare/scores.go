package compare

import (
	"fmt"
	"math"
	"slices"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
)

// Scores returns the table of results. What a run does not have is a dash, and what none has is left out.
func (c *Comparison) Scores() []Row {
	var rows []Row
	for _, run := range c.Runs {
		for i, score := range c.scores(run) {
			if i == len(rows) {
				rows = append(rows, Row{Name: score[0]})
			}
			rows[i].Cells = append(rows[i].Cells, score[1])
		}
	}
	for _, m := range c.measures() {
		i := slices.IndexFunc(rows, func(row Row) bool { return row.Name == c.title(m) })
		rows[i].Best = c.best(m, rows[i].Cells)
	}
	return slices.DeleteFunc(rows, func(row Row) bool {
		return !slices.ContainsFunc(row.Cells, func(cell string) bool { return cell != absent })
	})
}

// best returns the lowest cell of a measure. A run that is shorter, or that was not measured throughout, would win
// unfairly, so then none is marked.
func (c *Comparison) best(m metrics.Measure, cells []string) string {
	lowest, best, worse := math.Inf(1), "", false
	length := func(run Run) int { return run.Summary.Steps * run.record.Scenario.Run.StepS }
	for i, run := range c.Runs {
		if m.Has(metrics.Neutral) || length(run) != length(c.Runs[0]) || len(run.Summary.CoveragePct) > 0 ||
			c.hasMixedUnits(m) {
			return ""
		}
		if cells[i] == absent {
			continue
		}
		if worse = worse || best != "" && cells[i] != best; m.Of(run.Summary) < lowest {
			lowest, best = m.Of(run.Summary), cells[i]
		}
	}
	if !worse {
		return ""
	}
	return best
}

// hasMixedUnits reports whether a measure is a cost, and the runs do not all name the same currency.
func (c *Comparison) hasMixedUnits(m metrics.Measure) bool {
	return m.Has(metrics.Money) &&
		slices.ContainsFunc(c.Runs, func(run Run) bool { return run.Summary.Currency() != c.Runs[0].Summary.Currency() })
}

// title names the currency of a cost, where all runs have the same.
func (c *Comparison) title(m metrics.Measure) string {
	if m.Has(metrics.Money) && !c.hasMixedUnits(m) {
		m.Unit = c.Runs[0].Summary.Currency()
	}
	return m.Title()
}

const absent = metrics.Absent

func (c *Comparison) scores(run Run) [][2]string {
	s, manifest := run.Summary, run.record.Manifest
	trigger, encryption := run.record.Scenario.Trigger.Kind, "none"
	if manifest.Local {
		trigger = absent
	} else if manifest.Circuit != "none" {
		encryption = "CKKS, " + manifest.Circuit
	}
	rows := [][2]string{
		{"Controller", run.record.Scenario.Controller.Kind}, {"Trigger", trigger}, {"Encryption", encryption},
		{"Scored steps", fmt.Sprint(s.Steps)},
	}
	for _, m := range c.measures() {
		text := m.Number(m.Of(s))
		if c.hasMixedUnits(m) && text != absent {
			text = m.Amount(s)
		}
		if s.Steps == 0 || m.Has(metrics.OfSends) && manifest.Local {
			text = absent
		}
		rows = append(rows, [2]string{c.title(m), text})
		if name := ratioNames[m.Key]; name != "" && len(c.Runs) > 1 {
			own, first := m.Of(s), m.Of(c.Runs[0].Summary)
			switch ratio := metrics.Ratio(own, first); {
			case s.Steps == 0 || !num.Finite(own/first) || m.Has(metrics.Money) && metrics.CurrenciesDiffer(s, c.Runs[0].Summary):
				text = absent
			case !num.Finite(ratio):
				text = fmt.Sprintf("no ratio; %+.2f", own-first)
			default:
				text = fmt.Sprintf("%.3f", ratio)
			}
			rows = append(rows, [2]string{name + " over the first run's", text})
		}
	}
	return rows
}

var ratioNames = map[string]string{
	metrics.Energy: "Energy", metrics.Electricity: "Electricity", metrics.PeakElectric: "Peak", metrics.Cost: "Cost",
}

// measures leaves out what is 0 in every run, but for the headlines where that is news.
func (c *Comparison) measures() (shown []metrics.Measure) {
	for _, m := range metrics.Shown() {
		anyHas := slices.ContainsFunc(c.Runs, func(run Run) bool { return math.Abs(m.Of(run.Summary)) > 0 })
		if !m.Has(metrics.Timed) && (anyHas || m.Has(metrics.Fault)) {
			shown = append(shown, m)
		}
		if m.Key == "peak_cooling_w" {
			shown = append(shown, *metrics.Find(metrics.Energy))
		}
	}
	return shown
}
