// Package mpc is the paper's model-based baseline: linear model predictive control,
// solved by the fast gradient method with each iteration's affine step on
// ciphertext. It is a reconstruction from the paper's outline of it.
//
// An [Identifier] fits a [Model] to a plant's data by least squares. A
// [Controller] plans each zone's flows over a few blocks of time with that model,
// by a quadratic programme whose only constraints are boxes. An iteration is an
// affine map, which CKKS can evaluate, and a projection onto the box, which it
// cannot. So each iteration is a round trip between the building and the cloud.
//
// [Adaptive] plans in the same way on the building's own estimates, and needs no Model.
package mpc

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/hvacbridge/hvacbridge/sim"
)

// state is a zone's temperature and CO2 in the units of [sim.Comfort.Scale].
type state [2]float64

// stateLimit bounds what enters the programme, as the circuit requires. It is 6 K
// and 1000 ppm from the goals, where the flows have long been at their limits.
const stateLimit = 4

func stateOf(zone sim.Zone, air sim.Air) state {
	temp, co2 := zone.Comfort.Scale(air)
	return state{limit(temp), limit(co2)}
}

func limit(x float64) float64 { return min(max(x, -stateLimit), stateLimit) }

// Model predicts a zone's air one block ahead. All zones share it.
type Model struct {
	BlockSeconds float64 `json:"block_s"`
	// Rows gives the next temperature and the next CO2, each as weights of the
	// temperature, the CO2, the flow's share of the largest flow, and 1. Temperature
	// and CO2 are in the units of [sim.Comfort.Scale].
	Rows [2][4]float64 `json:"rows"`
}

// Check returns an error unless the model can be planned with.
func (m Model) Check() error {
	if !(m.BlockSeconds >= 1) {
		return errors.New("block_s must be at least 1")
	}
	const largestWeight = 100
	for _, row := range m.Rows {
		for _, weight := range row {
			if !(math.Abs(weight) <= largestWeight) {
				return fmt.Errorf("%g is no usable weight", weight)
			}
		}
	}
	if m.Rows[0][2] >= 0 {
		return errors.New("in this model more air does not cool a zone")
	}
	return nil
}

// next returns the state a block later, with offset in place of the model's constant.
func (m Model) next(x state, share float64, offset state) (next state) {
	for i, row := range m.Rows {
		next[i] = row[0]*x[0] + row[1]*x[1] + row[2]*share + offset[i]
	}
	return next
}

func (m Model) constant() state { return state{m.Rows[0][3], m.Rows[1][3]} }

// Identifier sums up the normal equations of a least-squares fit. Its zero value is
// ready, and JSON saves and restores it.
type Identifier struct {
	Gram    [4][4]float64 `json:"gram"`
	Moments [4][2]float64 `json:"moments"`
}

// Add takes one block through which a zone's flow was held.
func (id *Identifier) Add(zone sim.Zone, before sim.Air, flow float64, after sim.Air) {
	x, next := stateOf(zone, before), stateOf(zone, after)
	regressors := [4]float64{x[0], x[1], flow / zone.MaxFlow, 1}
	for i, left := range regressors {
		for j, right := range regressors {
			id.Gram[i][j] += left * right
		}
		for j, outcome := range next {
			id.Moments[i][j] += left * outcome
		}
	}
}

// Fit returns the model for blocks of this length.
func (id *Identifier) Fit(blockSeconds float64) (Model, error) {
	gram, moments := mat.NewDense(4, 4, nil), mat.NewDense(4, 2, nil)
	for i := range id.Gram {
		gram.SetRow(i, id.Gram[i][:])
		moments.SetRow(i, id.Moments[i][:])
	}
	// Without a CO2 sensor that regressor is constant, so the rank may be 3.
	var svd mat.SVD
	if !svd.Factorize(gram, mat.SVDThin) || svd.Rank(1e-10) < 3 {
		return Model{}, errors.New("the data has too little variation to identify a model")
	}
	var weights mat.Dense
	svd.SolveTo(&weights, moments, svd.Rank(1e-10))
	model := Model{BlockSeconds: blockSeconds}
	for i := range model.Rows {
		mat.Col(model.Rows[i][:], i, &weights)
	}
	return model, model.Check()
}
