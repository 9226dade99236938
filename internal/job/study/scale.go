package study

import (
	"math"
	"strconv"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/output/chart"
)

// scale places values on an axis, and remembers how far they reach.
type scale struct {
	logarithmic bool
	low, high   float64
}

// newScale returns a scale that includes 0 unless it is logarithmic.
func newScale(logarithmic bool) *scale {
	if logarithmic {
		return &scale{true, math.Inf(1), math.Inf(-1)}
	}
	return &scale{}
}

// scaleFor returns the scale of a curve's column. A ratio is read against 1, and 0 would flatten it.
func scaleFor(column string, logarithmic bool) *scale {
	if column == energyRatio && !logarithmic {
		return &scale{low: 1, high: 1}
	}
	return newScale(logarithmic)
}

// place returns NaN for a value that the axis cannot show.
func (s *scale) place(value float64) float64 {
	if s.logarithmic {
		value = math.Log10(value)
	}
	if !num.Finite(value) {
		return math.NaN()
	}
	s.low, s.high = min(s.low, value), max(s.high, value)
	return value
}

func (s *scale) axis(label string) chart.Axis {
	if !s.logarithmic || s.low > s.high {
		return chart.Linear(label, s.low, s.high, 6)
	}
	factors := []float64{1}
	if s.high-s.low < 3 {
		factors = []float64{1, 2, 5}
	}
	axis := chart.Axis{Label: label}
	for power := math.Floor(s.low) - 1; ; power++ {
		for _, factor := range factors {
			value := factor * math.Pow(10, power)
			tick := chart.Tick{At: math.Log10(value), Label: strconv.FormatFloat(value, 'g', 6, 64)}
			if tick.At < s.low {
				axis.Min, axis.Ticks = tick.At, nil
			}
			axis.Max, axis.Ticks = tick.At, append(axis.Ticks, tick)
			if tick.At >= s.high {
				return axis
			}
		}
	}
}
