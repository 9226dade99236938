package study

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/hvacbridge/hvacbridge/internal/output/chart"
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
		name := series
		for _, key := range slices.Sorted(maps.Keys(p[0].values)) {
			if key != along[series] {
				name += ", " + p[0].values[key]
			}
		}
		i := slices.IndexFunc(curves, func(c curve) bool { return c.name == name })
		if i < 0 {
			i, curves = len(curves), append(curves, curve{name: name, along: along[series]})
		}
		curves[i].points = append(curves[i].points, p)
	}
	return curves
}

func runningKey(points []point, series, x string) (longest string) {
	distinct := map[string]map[float64]bool{}
	for _, p := range points {
		for key := range p[0].values {
			if value := p[0].value(key); p[0].series == series && !math.IsNaN(value) {
				if distinct[key] == nil {
					distinct[key] = map[float64]bool{}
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

func (f Figure) spread(p point, column string) (low, middle, high float64) {
	if f.Medians {
		middle = p.median(column)
		return middle, middle, middle
	}
	return p.spread(column)
}

// drawCurves draws the mean over the seeds, with whiskers to the lowest and highest.
func (f Figure) drawCurves(points []point) chart.Chart {
	x, y := scaleFor(f.X, f.LogX), scaleFor(f.Y, f.LogY)
	var series []chart.Series
	for i, curve := range curvesOf(points, f.X) {
		slices.SortStableFunc(curve.points, func(a, b point) int {
			return cmp.Compare(a.mean(curve.along), b.mean(curve.along))
		})
		line := chart.Series{Name: curve.name, Colour: colour(i)}
		whiskers := chart.Series{Colour: colour(i) + "66"}
		for _, p := range curve.points {
			low, mean, high := f.spread(p, f.Y)
			_, meanX, _ := f.spread(p, f.X)
			if at := x.place(meanX); !math.IsNaN(at) && !math.IsNaN(y.place(mean)) {
				line.X, line.Y = append(line.X, at), append(line.Y, y.place(mean))
				whiskers.X, whiskers.Y = append(whiskers.X, at, at, at), append(whiskers.Y, y.place(low), y.place(high), math.NaN())
			}
		}
		if len(line.X) > 0 {
			series = append(series, whiskers, line, chart.Series{Style: chart.Dots, Colour: colour(i), X: line.X, Y: line.Y})
		}
	}
	return chart.Chart{
		Width: figureWidth, Height: 320, X: x.axis(axisTitle(f.X)), Y: y.axis(axisTitle(f.Y)), Series: series,
	}
}

// drawComparison sets the points side by side, each with its value under its name.
func (f Figure) drawComparison(points []point) chart.Chart {
	y, x := newScale(f.LogY), chart.Axis{Min: -0.5, Max: float64(len(points)) - 0.5}
	var series []chart.Series
	for i, p := range points {
		at := float64(i)
		_, mean, _ := f.spread(p, f.Y)
		x.Ticks = append(x.Ticks, chart.Tick{At: at, Label: p.label()})
		series = append(series, chart.Series{
			Name: fmt.Sprintf("%.3g", mean), Style: chart.Area, Colour: colour(i),
			X: []float64{at - 0.3, at + 0.3}, Y: []float64{y.place(mean), y.place(mean)},
		})
	}
	return chart.Chart{Width: figureWidth, Height: 280, X: x, Y: y.axis(axisTitle(f.Y)), Series: series}
}
