package study

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/words"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/internal/output/report"
)

func (r result) caveats() []string {
	inputs := map[string]record.Input{}
	for key, path := range r.scenario.Files() {
		inputs[key] = record.Input{Path: path}
	}
	texts := report.Caveats(record.Manifest{Warnings: r.provenance.Warnings, Inputs: inputs}, r.Summary)
	for i := range texts {
		texts[i] = strings.TrimPrefix(texts[i], "Warning: ")
	}
	return texts
}

var figuresInText = regexp.MustCompile(`[0-9][0-9.,]*`)

func firstFigure(text string) float64 {
	figure, _ := strconv.ParseFloat(strings.TrimRight(figuresInText.FindString(text), ".,"), 64) // With none it is 0.
	return figure
}

// summariseCaveats gives one line for the warnings that differ only in their numbers, with the largest as an example.
func summariseCaveats(results []result) (lines []string) {
	type kind struct {
		example string
		of      *run
		series  []string
		runs    int
	}
	var kinds []*kind
	byShape := map[string]*kind{}
	for _, r := range results {
		counted := map[*kind]bool{}
		for _, text := range r.caveats() {
			shape := figuresInText.ReplaceAllString(text, "0")
			if byShape[shape] == nil {
				byShape[shape] = &kind{example: text, of: r.run}
				kinds = append(kinds, byShape[shape])
			}
			k := byShape[shape]
			if firstFigure(text) > firstFigure(k.example) {
				k.example, k.of = text, r.run
			}
			if !counted[k] {
				if counted[k], k.runs = true, k.runs+1; !slices.Contains(k.series, r.series) {
					k.series = append(k.series, r.series)
				}
			}
		}
	}
	const mostLines = 20
	for _, k := range kinds[:min(len(kinds), mostLines)] {
		where := fmt.Sprint("In ", k.of)
		if k.runs > 1 {
			where = fmt.Sprintf("In %d of %d runs (%s), such as %s", k.runs, len(results), words.Listed(k.series, 5), k.of)
		}
		lines = append(lines, where+": "+k.example)
	}
	if len(kinds) > mostLines {
		lines = append(lines, fmt.Sprintf("%s has %d more kinds of warning.", warningsFile, len(kinds)-mostLines))
	}
	return lines
}

// caveatTable has a row for each warning of each run.
func caveatTable(results []result) []byte {
	rows := [][]string{{"series", "seed", "run_id", "warning"}}
	for _, r := range results {
		for _, text := range r.caveats() {
			rows = append(rows, []string{
				record.SpreadsheetText(r.series), fmt.Sprint(r.scenario.Run.Seed), r.id, record.SpreadsheetText(text),
			})
		}
	}
	return csvText(rows)
}
