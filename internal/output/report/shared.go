package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/output/chart"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
)

//go:embed report.css
var styleSheet string

// Policy is the Content-Security-Policy of a page that loads nothing. It ends with the sources of scripts.
func Policy() string {
	return "default-src 'none'; style-src 'unsafe-inline'; script-src " + chart.ScriptSource()
}

// Head returns what every page has in its head: the style sheet, and the script of the charts.
func Head() template.HTML {
	return template.HTML(`<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">` +
		"\n<style>" + styleSheet + "</style>\n<script>" + chart.Script + "</script>")
}

// Caveats returns what a reader must know before trusting a run's figures, as sentences. Every page shows them.
func Caveats(manifest record.Manifest, s metrics.Summary) (texts []string) {
	if s.FallbackSteps > 0 {
		texts = append(texts, fmt.Sprintf("The building had to control without the cloud at %d of %d steps.", s.FallbackSteps, s.Steps))
	}
	if s.WrongAnswers > 0 {
		texts = append(texts, fmt.Sprintf("The cloud gave %d wrong answers, which the building refused.", s.WrongAnswers))
	}
	if len(s.ProviderModels) > 0 {
		texts = append(texts, "Only the provider has the model, so the building could not check the cloud's answers.")
	}
	if s.SensorFaultSteps > 0 {
		texts = append(texts, fmt.Sprintf("At %d steps a sensor gave no plausible reading or was frozen, so the building did not use it.",
			s.SensorFaultSteps))
	}
	for _, warning := range slices.Concat(manifest.Warnings, s.CommandWarnings) {
		for _, input := range manifest.Inputs {
			warning = strings.ReplaceAll(warning, input.Path, filepath.Base(input.Path))
		}
		texts = append(texts, "Warning: "+warning+".")
	}
	for _, line := range metrics.ExplainWarnings(s.Warnings) {
		texts = append(texts, "In "+line+".")
	}
	return texts
}

// Bill returns a run's bill as a table for a page that has [Head], or "" if it has none.
func Bill(s metrics.Summary) (template.HTML, error) {
	t := billTable(s)
	if t == nil {
		return "", nil
	}
	var html strings.Builder
	err := pageTemplate.ExecuteTemplate(&html, "bill", t)
	return template.HTML(html.String()), err
}
