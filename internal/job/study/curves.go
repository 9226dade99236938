package study

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/output/figure"
)

// curve is the points that one line joins.
type curve struct {
	name string
	// along is the grid key that orders the points.
	along  string
	points []point
}

// curvesOf gives a series one line for each combination of the grid keys that it
// does not run along. It runs along x if that is a key, and else along its longest numeric key.
func curvesOf(points []point, x string) (curves []curve) {
	along := map[string]string{}
	for _, p := range points {
		series := p[0].series
		if _, chosen := along[series]; !chosen {
			along[series] = runningKey(points, series, x)
		}
		name := p.labelWithout(along[series])
		i := slices.IndexFunc(curves, func(c curve) bool { return c.name == name })
		if i < 0 {
			i, curves = len(curves), append(curves, curve{name: name, along: along[series]})
		}
		curves[i].points = append(curves[i].points, p)
	}
	return curves
}

func runningKey(points []point, series, x string) (longest string) {
	distinct, xIsKey := map[string]map[string]bool{}, slices.ContainsFunc(points, func(p point) bool { return p[0].values[x] != "" })
	for _, p := range points {
		for key, value := range p[0].values {
			// A list, such as the sizes of primes, is a quantity too, and the figure's x then orders the points.
			if p[0].series == series && (!math.IsNaN(p[0].value(key)) || !xIsKey && strings.HasPrefix(value, "[")) {
				if distinct[key] == nil {
					distinct[key] = map[string]bool{}
				}
				distinct[key][value] = true
			}
		}
	}
	if distinct[x] != nil {
		return x
	}
	for _, key := range slices.Sorted(maps.Keys(distinct)) {
		if len(distinct[key]) > len(distinct[longest]) {
			longest = key
		}
	}
	return longest
}

// summarise returns the mean over the seeds with its confidence interval, or else the median.
func (f Figure) summarise(p point) figure.Point {
	of := result.value
	if f.Difference {
		of = result.difference
	}
	y := p.estimate(of, f.Y)
	if f.Medians {
		return figure.Point{X: p.median(f.X), Y: medianOf(p.values(of, f.Y)), Margin: math.NaN(), Runs: y.runs}
	}
	return figure.Point{X: p.estimate(result.value, f.X).mean, Y: y.mean, Margin: y.margin, Runs: y.runs}
}

// axisOf includes 0. A ratio is read against 1, and 0 would flatten it.
func axisOf(column string, logarithmic bool) figure.Axis {
	axis := figure.Axis{Column: column, Label: axisTitle(column), Log: logarithmic, Shows: []float64{0}}
	if strings.HasSuffix(column, "_ratio") {
		axis.Shows = []float64{1}
	}
	return axis
}

func (f Figure) yAxis() figure.Axis {
	axis := axisOf(f.Y, f.LogY)
	if f.Difference {
		axis.Column, axis.Label, axis.Limits = f.Y+"_difference", axis.Label+", less the baseline's", []float64{0}
	}
	return axis
}

func (f Figure) drawCurves(points []point) figure.Figure {
	drawn := figure.Figure{X: axisOf(f.X, f.LogX), Y: f.yAxis()}
	for i, curve := range curvesOf(points, f.X) {
		slices.SortStableFunc(curve.points, func(a, b point) int {
			return cmp.Or(cmp.Compare(a[0].value(curve.along), b[0].value(curve.along)), cmp.Compare(a[0].value(f.X), b[0].value(f.X)))
		})
		line := figure.Series{Name: curve.name, Look: i}
		for _, p := range curve.points {
			if point := f.summarise(p); !math.IsNaN(point.X + point.Y) {
				if curve.along != f.X {
					point.Label = p[0].values[curve.along]
				}
				line.Points = append(line.Points, point)
			}
		}
		if curve.along != f.X && len(line.Points) > 1 {
			line.Swept = lastWord(curve.along)
		}
		drawn.Series = append(drawn.Series, line)
	}
	return drawn
}

func (f Figure) drawComparison(points []point) figure.Figure {
	drawn := figure.Figure{Y: f.yAxis(), Bars: true}
	drawn.Y.Shows = []float64{0} // A bar's length is read from there.
	for _, p := range points {
		drawn.Series = append(drawn.Series, figure.Series{Name: p.label(), Points: []figure.Point{f.summarise(p)}})
	}
	return drawn
}
