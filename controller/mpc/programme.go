package mpc

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Config holds the tuning.
type Config struct {
	// Horizon counts the blocks that are planned, and Iterations the round trips.
	Horizon, Iterations int
	// The cost of a block is the squared distance from a temperature TempOffset half
	// widths of the band above the reference, plus CO2Weight times the square of the
	// CO2 above CO2Margin ppm below the limit, in units of 250 ppm, plus FlowWeight
	// times the squared flow share. Both weights must be above 0.
	TempOffset, CO2Weight, CO2Margin, FlowWeight float64
	// ObserverGain, from 0 to 1, is the share of a prediction's error that corrects a
	// zone's estimated load. It gives integral action.
	ObserverGain float64
}

// parameterCount counts what a zone's programme depends on: its state, its offsets, and 1.
const parameterCount = 5

// programme is one zone's problem: minimise ‖R·[plan; parameters]‖² over a box.
type programme struct {
	boxes     []box
	residuals *mat.Dense
	// step maps [plan; parameters] to the plan one gradient step on, before projection.
	step     [][]float64
	momentum float64
}

// box is the range of one place in a plan.
type box struct{ low, high float64 }

// newProgramme plans a flow share for each block, then a CO2 allowance for each. The cost
// is on the distance between the CO2 and its allowance, which may be anything up to
// a threshold. So only an excess costs, and the constraints are still boxes.
func newProgramme(model Model, config Config) (*programme, error) {
	if config.Horizon < 1 || config.Iterations < 1 || !(config.CO2Weight > 0 && config.FlowWeight > 0) {
		return nil, errors.New("the horizon, the iterations and both weights must be above 0")
	}
	boxes := slices.Concat(slices.Repeat([]box{{0, 1}}, config.Horizon),
		slices.Repeat([]box{{-stateLimit, scaledCO2Below(config.CO2Margin)}}, config.Horizon))
	return linearProgramme(boxes, len(boxes)+parameterCount, func(inputs []float64) []float64 {
		return residuals(model, config, inputs)
	})
}

// linearProgramme takes residuals that are linear in so many inputs, of which the plan comes first.
func linearProgramme(boxes []box, inputs int, residuals func([]float64) []float64) (*programme, error) {
	p := &programme{boxes: boxes, residuals: mat.NewDense(len(residuals(make([]float64, inputs))), inputs, nil)}
	// Each column is their answer to one unit input.
	for column := range inputs {
		unit := make([]float64, inputs)
		unit[column] = 1
		p.residuals.SetCol(column, residuals(unit))
	}
	return p, p.deriveStep()
}

func residuals(model Model, config Config, inputs []float64) (all []float64) {
	shares, allowances, parameters := inputs[:config.Horizon], inputs[config.Horizon:], inputs[2*config.Horizon:]
	x, offset, one := state(parameters[:2]), state(parameters[2:4]), parameters[4]
	for k, share := range shares {
		x = model.next(x, share, offset)
		all = append(all, x[0]-config.TempOffset*one, math.Sqrt(config.CO2Weight)*(x[1]-allowances[k]),
			math.Sqrt(config.FlowWeight)*share)
	}
	return all
}

// deriveStep scales each variable by its own curvature, which keeps the projection
// a clamp and makes five iterations go much further.
func (p *programme) deriveStep() error {
	size, rows := len(p.boxes), p.residuals.RawMatrix().Rows
	var gradient mat.Dense
	gradient.Mul(p.residuals.Slice(0, rows, 0, size).T(), p.residuals)
	scaled := mat.NewSymDense(size, nil)
	for i := range size {
		for j := i; j < size; j++ {
			scaled.SetSym(i, j, gradient.At(i, j)/math.Sqrt(gradient.At(i, i)*gradient.At(j, j)))
		}
	}
	var eigen mat.EigenSym
	if math.IsNaN(mat.Sum(scaled)) || !eigen.Factorize(scaled, false) {
		return errors.New("the model's predictions diverge over this horizon")
	}
	values := eigen.Values(nil)
	least, greatest := max(values[0], 0), values[size-1]
	p.momentum = (math.Sqrt(greatest) - math.Sqrt(least)) / (math.Sqrt(greatest) + math.Sqrt(least))
	for i := range size {
		row := mat.Row(nil, i, &gradient)
		for j := range row {
			row[j] /= -greatest * gradient.At(i, i)
		}
		row[i]++
		p.step = append(p.step, row)
	}
	return nil
}

// project returns the value nearest to v that a plan may hold at this index.
func (p *programme) project(index int, v float64) float64 {
	return min(max(v, p.boxes[index].low), p.boxes[index].high)
}
