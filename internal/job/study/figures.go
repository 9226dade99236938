package study

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/output/chart"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
)

const figureWidth = 760

// These stay apart for readers with the common kinds of colour blindness (Okabe and Ito).
var colours = []string{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#444444"}

func colour(index int) string { return colours[index%len(colours)] }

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

func (p *Plan) checkFigure(prefix string, figure *Figure) error {
	if figure.Kind == "day" || figure.Kind == "bytes" {
		return p.checkTraceFigure(prefix, *figure)
	}
	if figure.X == "" {
		figure.X = metrics.Rate
	}
	known := slices.DeleteFunc(slices.Clone(p.keys), func(key string) bool { return !p.isNumeric(key) })
	for _, measure := range metrics.Measures {
		known = append(known, measure.Key)
	}
	for _, relative := range relatives {
		known = append(known, relative.name)
	}
	for _, axis := range [][2]string{{"x", figure.X}, {"y", figure.Y}} {
		if !slices.Contains(known, axis[1]) {
			return settings.Errorf(prefix+axis[0], "%q is not one of %s%s", axis[1], strings.Join(known, ", "),
				fault.Suggest(axis[1], known))
		}
	}
	return nil
}

func (f Figure) draw(folder store, points []point) (chart.Chart, error) {
	points = slices.DeleteFunc(slices.Clone(points), func(p point) bool { return !f.shows(p[0].series) })
	// Colours go by the order in which the figure names its series.
	slices.SortStableFunc(points, func(a, b point) int {
		return slices.Index(f.Series, a[0].series) - slices.Index(f.Series, b[0].series)
	})
	switch f.Kind {
	case "compare":
		return f.drawComparison(points), nil
	case "day":
		return f.drawDay(folder, points)
	case "bytes":
		return f.drawBytes(folder, points)
	default:
		return f.drawCurves(points), nil
	}
}

func (p point) label() string {
	label := p[0].series
	for _, key := range slices.Sorted(maps.Keys(p[0].values)) {
		label += ", " + p[0].values[key]
	}
	return label
}
