package nn

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Adam is the state of the Adam optimiser for one network. Its zero value is
// ready, and its fields are exported so that a checkpoint can hold it.
type Adam struct {
	Steps  int       `json:"steps"`
	Mean   []float64 `json:"mean"`
	Square []float64 `json:"square"`
}

// Clone returns an independent copy.
func (a *Adam) Clone() Adam {
	return Adam{a.Steps, slices.Clone(a.Mean), slices.Clone(a.Square)}
}

// Step moves params down the gradient.
func (a *Adam) Step(params, gradient []float64, rate float64) {
	const meanDecay, squareDecay, epsilon = 0.9, 0.99, 1e-8
	if len(a.Mean) != len(params) || len(a.Square) != len(params) {
		*a = Adam{Mean: make([]float64, len(params)), Square: make([]float64, len(params))}
	}
	a.Steps++
	meanShare := 1 - math.Pow(meanDecay, float64(a.Steps))
	squareShare := 1 - math.Pow(squareDecay, float64(a.Steps))
	for i, g := range gradient {
		a.Mean[i] += (1 - meanDecay) * (g - a.Mean[i])
		a.Square[i] += (1 - squareDecay) * (g*g - a.Square[i])
		params[i] -= rate * a.Mean[i] / meanShare / (math.Sqrt(a.Square[i]/squareShare) + epsilon)
	}
}

// ProjectL1 moves row to the nearest point whose absolute values sum to at most
// radius. With inputs within ±1, that keeps a unit inside its polynomial's range.
func ProjectL1(row []float64, radius float64) {
	if floats.Norm(row, 1) <= radius {
		return
	}
	sizes := make([]float64, len(row))
	for i, weight := range row {
		sizes[i] = math.Abs(weight)
	}
	slices.Sort(sizes)
	slices.Reverse(sizes)
	var sum, shrink float64
	for i, size := range sizes {
		sum += size
		if candidate := (sum - radius) / float64(i+1); candidate < size {
			shrink = candidate
		}
	}
	for i, weight := range row {
		row[i] = math.Copysign(max(0, math.Abs(weight)-shrink), weight)
	}
}
