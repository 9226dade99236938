package study

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// estimate is a mean over seeds. margin is half of its 95% confidence interval, or NaN for one run.
type estimate struct {
	mean, margin float64
	runs         int
}

// estimateOf leaves out the runs that have no value. The interval is Student's, which takes the mean for normally distributed.
func estimateOf(values []float64) estimate {
	values = slices.DeleteFunc(values, math.IsNaN)
	e := estimate{math.NaN(), math.NaN(), len(values)}
	switch n := float64(len(values)); {
	case n == 1:
		e.mean = values[0]
	case n > 1 && slices.Min(values) == slices.Max(values):
		e.mean, e.margin = values[0], 0
	case n > 1:
		mean, deviation := stat.MeanStdDev(values, nil)
		e.mean, e.margin = mean, distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975)*stat.StdErr(deviation, n)
	}
	return e
}

// reading is [result.value] or [result.difference].
type reading func(r result, column string) float64

func (p point) values(of reading, column string) (values []float64) {
	for _, r := range p {
		values = append(values, of(r, column))
	}
	return values
}

func (p point) estimate(of reading, column string) estimate { return estimateOf(p.values(of, column)) }

// known returns a column's values in rising order, without the runs that have none. With no value it holds NaN.
func (p point) known(column string) []float64 { return sortedKnown(p.values(result.value, column)) }

func sortedKnown(values []float64) []float64 {
	if values = slices.DeleteFunc(values, math.IsNaN); len(values) == 0 {
		return []float64{math.NaN()}
	}
	slices.Sort(values)
	return values
}

func (p point) has(column string) bool { return !math.IsNaN(p.known(column)[0]) }

func (p point) median(column string) float64 { return medianOf(p.values(result.value, column)) }

func medianOf(values []float64) float64 {
	values = sortedKnown(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}
