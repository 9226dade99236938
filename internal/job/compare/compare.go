// Package compare sets recorded runs side by side: their scores, what differs between
// their scenarios, whether they met the same weather and people, and their traces.
package compare

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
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
	// Best is the text of the cells that are better than the others, or "".
	Best string `json:"-"`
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
	}
	c.addCaveats()
	c.Differences = c.differences()
	for _, run := range c.Runs[1:] {
		if first := c.Runs[0]; run.Summary.Cost != nil && run.record.Release().TrustsMeters != first.record.Release().TrustsMeters {
			c.warn("%s and %s were billed by different rules, since releases up to record format 3 took demand from one step; "+
				"run the older one again", first.Label, run.Label)
		}
		if first := c.Runs[0]; metrics.CurrenciesDiffer(first.Summary, run.Summary) {
			c.warn("%s is billed in %s and %s in %s, so their costs cannot be compared", first.Label, first.Summary.Currency(),
				run.Label, run.Summary.Currency())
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
	c.addCaveats()
	return c
}

// addCaveats repeats each run's own warnings. One that all have is said once.
func (c *Comparison) addCaveats() {
	var texts []string
	runsOf := map[string][]string{}
	for _, run := range c.Runs {
		for _, text := range report.Caveats(run.record.Manifest, run.Summary) {
			if runsOf[text] == nil {
				texts = append(texts, text)
			}
			runsOf[text] = append(runsOf[text], run.Label)
		}
	}
	for _, text := range texts {
		where := strings.Join(runsOf[text], ", ")
		if len(runsOf[text]) == len(c.Runs) {
			where = "every run"
		}
		c.warn("In %s: %s", where, strings.TrimSuffix(strings.TrimPrefix(text, "Warning: "), "."))
	}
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
