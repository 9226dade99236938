package plan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// regression holds the normal equations of a least-squares fit, whose old rows fade.
type regression struct {
	// products has a row for each input, and targets its product with the target.
	products [][]float64
	targets  []float64
	rows     float64
}

func newRegression(inputs int) *regression {
	return &regression{products: slices.Collect(slices.Chunk(make([]float64, inputs*inputs), inputs)),
		targets: make([]float64, inputs)}
}

func (r *regression) add(inputs []float64, target, weight float64) {
	for i, input := range inputs {
		if input != 0 {
			floats.AddScaled(r.products[i], weight*input, inputs)
			r.targets[i] += weight * input * target
		}
	}
	r.rows += weight
}

func (r *regression) fade(kept float64) {
	for _, row := range r.products {
		floats.Scale(kept, row)
	}
	floats.Scale(kept, r.targets)
	r.rows *= kept
}

func (r *regression) clone() *regression {
	c := newRegression(len(r.targets))
	for i, row := range r.products {
		copy(c.products[i], row)
	}
	copy(c.targets, r.targets)
	c.rows = r.rows
	return c
}

// expect adds the belief that one weight is near a value.
func (r *regression) expect(input int, value, weight float64) {
	r.products[input][input] += weight
	r.targets[input] += weight * value
}

// solve improves weights in place, of which so many at the start may not be negative. It is the active-set
// method of Lawson and Hanson, which gonum lacks.
func (r *regression) solve(weights []float64, nonNegative int) {
	var free []int
	for i, weight := range weights {
		if r.products[i][i] > 0 && (i >= nonNegative || weight > 0) {
			free = append(free, i)
		} else {
			weights[i] = 0
		}
	}
	for range 3 * len(weights) {
		best, solved := r.solveFor(free)
		if !solved {
			return
		}
		if blocking := moveTowards(weights, free, best, nonNegative); blocking >= 0 {
			free = slices.Delete(free, blocking, blocking+1)
			continue
		}
		entering, steepest := -1, 1e-7
		for i := range nonNegative {
			if slope := (r.targets[i] - floats.Dot(r.products[i], weights)) / math.Sqrt(r.products[i][i]); slope > steepest &&
				!slices.Contains(free, i) {
				entering, steepest = i, slope
			}
		}
		if entering < 0 {
			return
		}
		free = append(free, entering)
	}
}

// moveTowards stops where a weight would turn negative, and returns its place in free, or -1.
func moveTowards(weights []float64, free []int, best []float64, nonNegative int) (blocking int) {
	blocking, length := -1, 1.0
	for n, i := range free {
		if i < nonNegative && best[n] < 0 && weights[i]/(weights[i]-best[n]) < length {
			blocking, length = n, weights[i]/(weights[i]-best[n])
		}
	}
	for n, i := range free {
		if weights[i] += length * (best[n] - weights[i]); n == blocking {
			weights[i] = 0
		}
	}
	return blocking
}

// solveFor returns the best weights of some inputs, with the others at 0.
func (r *regression) solveFor(inputs []int) (weights []float64, solved bool) {
	if len(inputs) == 0 {
		return nil, true
	}
	const ridge = 1e-8
	normal, weights := mat.NewSymDense(len(inputs), nil), make([]float64, len(inputs))
	for a, i := range inputs {
		for b, j := range inputs[:a] {
			normal.SetSym(a, b, r.products[i][j])
		}
		normal.SetSym(a, a, (1+ridge)*r.products[i][i])
		weights[a] = r.targets[i]
	}
	var factors mat.Cholesky
	if !factors.Factorize(normal) {
		return nil, false
	}
	vector := mat.NewVecDense(len(inputs), weights)
	_ = factors.SolveVecTo(vector, vector) // That only warns of the condition, which the inputs' units set.
	return weights, !floats.HasNaN(weights)
}
