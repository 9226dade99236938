package commission

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// fit has the evidence of each coefficient, which is its size in standard errors.
type fit struct{ coefficients, evidence, residuals []float64 }

// regress is Huber's robust least squares, since a kitchen's gains come in a few great jumps. It takes the rows that
// have every value.
// A column that says nothing new gets no evidence.
func regress(columns [][]float64, target []float64) fit {
	x, y, rows := mat.NewDense(len(target), len(columns), nil), mat.NewVecDense(len(target), nil), 0.0
	for row, value := range target {
		if !math.IsNaN(value) && !slices.ContainsFunc(columns, func(column []float64) bool { return math.IsNaN(column[row]) }) {
			y.SetVec(row, value)
			for i, column := range columns {
				x.Set(row, i, column[row])
			}
			rows++
		}
	}
	var normal, inverse mat.Dense
	normal.Mul(x.T(), x)
	for i := range columns {
		normal.Set(i, i, normal.At(i, i)*(1+1e-10)+1e-12)
	}
	_ = inverse.Inverse(&normal) // It only reports a poor condition, which the errors below allow for.
	var moments, change, fitted mat.VecDense
	f, within := fit{coefficients: make([]float64, len(columns)), residuals: slices.Clone(y.RawVector().Data)}, 1.0
	const rounds = 8
	for range rounds {
		moments.MulVec(x.T(), mat.NewVecDense(len(target), f.residuals))
		change.MulVec(&inverse, &moments)
		floats.Add(f.coefficients, change.RawVector().Data)
		fitted.MulVec(x, mat.NewVecDense(len(columns), f.coefficients))
		within = winsorise(floats.SubTo(f.residuals, y.RawVector().Data, fitted.RawVector().Data))
	}
	// The floor keeps rounding from being evidence, where a signal never moves.
	variance := floats.Dot(f.residuals, f.residuals)/max(rows-float64(len(columns)), 1)/(within*within) + 1e-12
	for i, coefficient := range f.coefficients {
		f.evidence = append(f.evidence, coefficient/math.Sqrt(variance*math.Abs(inverse.At(i, i))))
	}
	return f
}

// winsorise cuts the residuals to about two standard deviations, and returns the share that was within those.
func winsorise(residuals []float64) (within float64) {
	sizes, count := make([]float64, len(residuals)), float64(len(residuals))
	for i, residual := range residuals {
		sizes[i] = math.Abs(residual)
	}
	// A room that often stands still has a median of 0.
	limit := max(3*median(sizes), floats.Norm(residuals, 2)/math.Sqrt(count)/2)
	for i, residual := range residuals {
		if residuals[i] = min(max(residual, -limit), limit); sizes[i] <= limit {
			within++
		}
	}
	return within / count
}
