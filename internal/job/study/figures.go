package study

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/output/figure"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
)

// chooseFigures checks the study's figures before any run, or picks the usual ones.
func (p *Plan) chooseFigures() error {
	p.figures = slices.Clone(p.study.Figures)
	for i := range p.figures {
		if err := p.checkFigure(fmt.Sprintf("figures.%d.", i+1), &p.figures[i]); err != nil {
			return err
		}
	}
	if len(p.figures) > 0 {
		return nil
	}
	for _, m := range tabled {
		if m.Has(metrics.Fault | metrics.Worst) {
			p.figures = append(p.figures, Figure{Name: m.Key, Kind: "curve", X: metrics.Rate, Y: m.Key})
		}
	}
	for i, key := range p.keys {
		if p.isNumeric(key) {
			p.figures = append(p.figures, Figure{Name: fmt.Sprint("rate_by_key_", i+1), Kind: "curve", X: key, Y: metrics.Rate})
		}
	}
	return nil
}

func (p *Plan) isNumeric(key string) bool {
	return slices.ContainsFunc(p.runs, func(r *run) bool { return !math.IsNaN(result{run: r}.value(key)) })
}

func (f Figure) shows(series string) bool {
	return len(f.Series) == 0 || slices.Contains(f.Series, series)
}

func (p *Plan) checkFigure(prefix string, f *Figure) error {
	if f.Kind == "day" || f.Kind == "bytes" {
		if f.Difference {
			return settings.Errorf(prefix+"difference", "a %s figure shows one run of each series, and no difference", f.Kind)
		}
		return p.checkTraceFigure(prefix, *f)
	}
	if f.X == "" {
		f.X = metrics.Rate
	}
	known := append(slices.DeleteFunc(slices.Clone(p.keys), func(key string) bool { return !p.isNumeric(key) }), resultColumns()...)
	if f.Difference && !slices.ContainsFunc(p.runs, func(r *run) bool { return r.baseline != nil && f.shows(r.series) }) {
		return settings.Errorf(prefix+"difference", "none of the figure's series has a baseline")
	}
	return cmp.Or(checkColumn(prefix+"x", f.X, known), checkColumn(prefix+"y", f.Y, known))
}

// resultColumns lists the numbers of a run, but for its grid values.
func resultColumns() (columns []string) {
	for _, measure := range metrics.Measures {
		columns = append(columns, measure.Key)
	}
	for _, relative := range relatives {
		columns = append(columns, relative.name)
	}
	return append(columns, ringDegree, modulusBits)
}

func checkColumn(key, column string, known []string) error {
	if slices.Contains(known, column) {
		return nil
	}
	return settings.Errorf(key, "%q is not one of %s%s", column, strings.Join(known, ", "), fault.Suggest(column, known))
}

// draw gives a figure with no series where none of its runs has a result.
func (f Figure) draw(folder store, points []point) (drawn figure.Figure, err error) {
	points = slices.DeleteFunc(slices.Clone(points), func(p point) bool {
		ofTraces := f.Kind == "day" || f.Kind == "bytes"
		return !f.shows(p[0].series) || f.Difference && p[0].baseline == nil || ofTraces && p[0].failure != ""
	})
	// Colours go by the order in which the figure names its series.
	slices.SortStableFunc(points, func(a, b point) int {
		return slices.Index(f.Series, a[0].series) - slices.Index(f.Series, b[0].series)
	})
	switch {
	case len(points) == 0:
	case f.Kind == "compare":
		drawn = f.drawComparison(points)
	case f.Kind == "day":
		drawn, err = f.drawDay(folder, points)
	case f.Kind == "bytes":
		drawn, err = f.drawBytes(folder, points)
	default:
		drawn = f.drawCurves(points)
	}
	drawn.X.Label, drawn.Y.Label = cmp.Or(f.XLabel, drawn.X.Label), cmp.Or(f.YLabel, drawn.Y.Label)
	return drawn, err
}

func (p point) label() string { return p.labelWithout("") }

// labelWithout gives a number the last word of its key, so that a gain is not taken for a loss rate.
func (p point) labelWithout(omitted string) string {
	label := p[0].series
	for _, key := range slices.Sorted(maps.Keys(p[0].values)) {
		switch value := p[0].values[key]; {
		case key == omitted:
		case math.IsNaN(p[0].value(key)) && !strings.HasPrefix(value, "[") && value != "true" && value != "false":
			label += ", " + value
		default:
			label += ", " + lastWord(key) + " = " + value
		}
	}
	return label
}

func lastWord(key string) string { return key[strings.LastIndex(key, ".")+1:] }
