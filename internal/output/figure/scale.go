package figure

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/plot"

	"gonum.org/v1/plot/vg"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/output/chart"
)

// scale places an axis's values. On a logarithmic one, a place is the logarithm.
type scale struct {
	chart.Axis
	log bool
	// zero is the place of 0 on a logarithmic scale.
	zero float64
}

// newScale takes the values, and the ends of their intervals.
func newScale(axis Axis, values, ends []float64) scale {
	finite := func(values ...[]float64) []float64 {
		return slices.DeleteFunc(slices.Concat(values...), func(v float64) bool { return !num.Finite(v) })
	}
	positive := slices.DeleteFunc(finite(values), func(v float64) bool { return v <= 0 })
	all := finite(values, ends, axis.Shows, axis.Limits)
	switch {
	case len(all) == 0:
		return scale{Axis: chart.Linear(axis.Label, 0, 1, 5)}
	case axis.Time:
		return scale{Axis: chart.Time(axis.Label, time.Unix(int64(slices.Min(all)), 0).UTC(),
			time.Unix(int64(slices.Max(all)), 0).UTC(), 5)}
	case !axis.Log || len(positive) == 0:
		return scale{Axis: chart.Linear(axis.Label, slices.Min(all), slices.Max(all), 6)}
	}
	// An interval's lower end may lie at any distance, or below 0, so it is cut off.
	s := scale{Axis: logAxis(math.Log10(slices.Min(positive)), math.Log10(slices.Max(finite(positive, ends)))), log: true}
	if s.Label = axis.Label; slices.Contains(values, 0) {
		s.Min -= (s.Max - s.Min) / 7
		s.zero, s.Ticks = s.Min, append(s.Ticks, chart.Tick{At: s.Min, Label: "0"})
	}
	return s
}

// logAxis holds two logarithms between round ticks.
func logAxis(low, high float64) (axis chart.Axis) {
	const hair = 1e-9
	factors, stride := []float64{1}, math.Ceil((high-low+1)/8)
	if high-low <= 2+hair {
		factors = []float64{1, 2, 5}
	}
	for power := math.Floor(low+hair) - stride; ; power += stride {
		for _, factor := range factors {
			value := factor * math.Pow(10, power)
			tick := chart.Tick{At: math.Log10(value), Label: strconv.FormatFloat(value, 'g', 6, 64)}
			if tick.At <= low+hair {
				axis.Min, axis.Ticks = tick.At, nil
			}
			axis.Max, axis.Ticks = tick.At, append(axis.Ticks, tick)
			if tick.At >= high-hair && len(axis.Ticks) > 1 {
				return axis
			}
		}
	}
}

// place returns NaN for a value that the scale cannot show.
func (s scale) place(value float64) float64 {
	switch {
	case !num.Finite(value):
		return math.NaN()
	case !s.log:
		return value
	case value == 0:
		return s.zero
	}
	return math.Log10(value)
}

// placeEnd places the end of an interval, which stops at the scale's own.
func (s scale) placeEnd(value float64) float64 {
	if s.log && value <= 0 {
		return s.Min
	}
	return num.Clamp(s.place(value), s.Min, s.Max)
}

func (s scale) apply(axis *plot.Axis) {
	var ticks plot.ConstantTicks
	for _, tick := range s.Ticks {
		ticks = append(ticks, plot.Tick{Value: tick.At, Label: tick.Label})
	}
	axis.Min, axis.Max, axis.Tick.Marker = s.Min, s.Max, ticks
}

// thinned leaves labels out until the rest fit side by side in this width.
func (s scale) thinned(room vg.Length) scale {
	s.Ticks = slices.SortedFunc(slices.Values(s.Ticks), func(a, b chart.Tick) int { return cmp.Compare(a.At, b.At) })
	var free vg.Length
	for i, tick := range s.Ticks {
		middle, half := room*vg.Length((tick.At-s.Min)/(s.Max-s.Min)), lettering.Width(tick.Label)/2+1
		if i > 0 && middle-half < free {
			s.Ticks[i].Label = ""
		} else {
			free = middle + half
		}
	}
	return s
}
