// Package compare sets recorded runs side by side: their scores, what differs between
// their scenarios, whether they met the same weather and people, and their traces.
package compare

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/internal/output/report"
)

// Comparison has a column for each run.
type Comparison struct {
	Runs []Run `json:"runs"`
	// Differences holds each setting that is not the same in all.
	Differences []Row `json:"differences"`
	// Warnings says why the scores may not be comparable.
	Warnings []string `json:"warnings"`
}

// Run is one record.
type Run struct {
	Label   string          `json:"label"`
	Folder  string          `json:"record"`
	Summary metrics.Summary `json:"summary"`
	record  *record.Record
}

// Row is a line of a table, with a cell for each run.
type Row struct {
	Name  string   `json:"key"`
	Cells []string `json:"values"`
}

// Open compares the records in these folders. The first is the one that the others are held against.
func Open(folders []string) (*Comparison, error) {
	if len(folders) == 0 || len(folders) > len(colours) {
		return nil, fault.Inputf("a comparison takes 1 to %d records and got %d; bridge study tabulates more",
			len(colours), len(folders))
	}
	c := &Comparison{Warnings: []string{}}
	for i, label := range labels(folders) {
		opened, err := record.Open(folders[i])
		if err != nil {
			return nil, err
		}
		summary, err := report.Summary(opened)
		if err != nil {
			return nil, err
		}
		if own := opened.Scenario.Label; own != "" {
			label = own
		}
		if slices.ContainsFunc(c.Runs, func(run Run) bool { return run.Label == label }) {
			label = fmt.Sprintf("%s (%d)", label, i+1)
		}
		c.Runs = append(c.Runs, Run{label, folders[i], summary, opened})
		if !summary.Complete {
			c.warn("%s is incomplete: its scores cover %d steps", label, summary.Steps)
		}
		for _, line := range metrics.ExplainWarnings(summary.Warnings) {
			c.warn("%s may be wired wrongly: in %s", label, line)
		}
	}
	c.Differences = c.differences()
	for _, run := range c.Runs[1:] {
		if first := c.Runs[0]; run.Summary.Cost != nil && run.record.Release().TrustsMeters != first.record.Release().TrustsMeters {
			c.warn("%s and %s were billed by different rules, since releases up to record format 3 took demand from one step; "+
				"run the older one again", first.Label, run.Label)
		}
		if err := c.checkConditions(c.Runs[0], run); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// OfScores compares runs that have no folder, by their scores alone.
func OfScores(labels []string, runs ...*record.Record) *Comparison {
	c := &Comparison{}
	for i, run := range runs {
		c.Runs = append(c.Runs, Run{Label: labels[i], Summary: run.Summary, record: run})
	}
	return c
}

// Same words that no setting differs.
func (c *Comparison) Same() string {
	if s := c.Runs[0].record.Scenario; s.Controller.Kind == "external" || s.Trigger.Kind == "external" {
		return "The settings are the same. Each run had a controller or a trigger of its user's, which no record holds."
	}
	return "The scenarios are the same."
}

func (c *Comparison) warn(format string, args ...any) {
	c.Warnings = append(c.Warnings, fmt.Sprintf(format, args...))
}

// labels names the runs by their folders, with as little of the path as tells them apart.
func labels(folders []string) []string {
	names := make([]string, len(folders))
	for _, name := range []func(i int, path string) string{
		func(_ int, path string) string { return filepath.Base(path) },
		func(_ int, path string) string { return filepath.Base(filepath.Dir(path)) + "/" + filepath.Base(path) },
		func(i int, path string) string { return fmt.Sprintf("%s (%d)", filepath.Base(path), i+1) },
	} {
		for i, folder := range folders {
			absolute, _ := filepath.Abs(folder) // Where that fails, the name as given serves.
			names[i] = name(i, cmp.Or(absolute, folder))
		}
		if len(slices.Compact(slices.Sorted(slices.Values(names)))) == len(names) {
			break
		}
	}
	return names
}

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
	return slices.DeleteFunc(rows, func(row Row) bool {
		return !slices.ContainsFunc(row.Cells, func(cell string) bool { return cell != absent })
	})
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
		if s.Steps == 0 || m.Has(metrics.OfSends) && manifest.Local {
			text = absent
		}
		rows = append(rows, [2]string{m.Title(), text})
		if name := ratioNames[m.Key]; name != "" && len(c.Runs) > 1 {
			own, first := m.Of(s), m.Of(c.Runs[0].Summary)
			switch ratio := metrics.Ratio(own, first); {
			case s.Steps == 0 || !num.Finite(own/first):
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

var ratioNames = map[string]string{metrics.Energy: "Energy", metrics.Electricity: "Electricity", metrics.Cost: "Cost"}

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
