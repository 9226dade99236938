package audit

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"

	"github.com/hvacbridge/hvacbridge/controller/grhdp"
)

// clue is one released gradient of the first critic, as a sum over its batch.
type clue struct {
	networks grhdp.Networks
	sum      []float64
	// noise is the deviation of each of its numbers.
	noise float64
	// picks are the transitions that the attacker takes to be in the batch.
	picks []int
}

// rebuilder looks for the transitions that best explain the clues.
//
// A transition with the critic's inputs z adds δ·∇G(z) to a sum, where δ is its error. As the networks
// learn, δ follows a mix of a few courses, which made-up transitions show. The unknowns are each
// transition's z and its mix. They start at the averages, and are held near them, so that noise alone moves them
// little.
type rebuilder struct {
	// clip is the longest gradient of one transition.
	clip float64
	// mean and spread hold the averages and deviations of z, and then of the cost.
	mean, spread []float64
	transitions  int

	fits []fit
	// batch is working space.
	batch []judged
}

const courses = 5

// rounds lead from coarse to fine, since the gradients' fine detail has false matches.
var rounds = []round{{100, 25, true}, {100, 40, false}, {3, 60, false}}

type round struct {
	// blur is taken to lie on a gradient's numbers, as a multiple of the variance that is usually unexplained.
	blur       float64
	iterations int
	// mixesOnly leaves each z as it is.
	mixesOnly bool
}

// inputs counts those of the critic, and width a transition's unknowns.
func (r *rebuilder) inputs() int { return len(r.mean) - 1 }
func (r *rebuilder) width() int  { return r.inputs() + courses }

// rebuild returns each transition's z.
func (r *rebuilder) rebuild(ctx context.Context, clues []clue) (rows [][]float64, err error) {
	if err := r.prepare(clues); err != nil {
		return nil, err
	}
	unknowns := make([]float64, r.transitions*r.width())
	for _, round := range rounds {
		for t := range r.fits {
			if err := r.fits[t].blurBy(round.blur); err != nil {
				return nil, err
			}
		}
		if unknowns, err = r.search(ctx, unknowns, round); err != nil {
			return nil, err
		}
	}
	for row := range slices.Chunk(unknowns, r.width()) {
		z := row[:r.inputs()]
		floats.Mul(z, r.spread[:len(z)])
		floats.Add(z, r.mean[:len(z)])
		rows = append(rows, z)
	}
	return rows, nil
}

// prepare works out, on made-up transitions, the courses of δ and each clue's usual gradients.
func (r *rebuilder) prepare(clues []clue) error {
	const samples = 64
	random, made := rand.New(rand.NewPCG(1, 1)), make([]grhdp.Transition, samples)
	draw := func() (row []float64) {
		for i, mean := range r.mean {
			row = append(row, mean+r.spread[i]*(3.5*random.Float64()-1.75))
		}
		return row
	}
	for i, action := 0, r.inputs()-1; i < samples; i++ {
		now, next := draw(), draw()
		made[i] = grhdp.Transition{
			Inputs: now[:action], Actions: now[action : action+1], Costs: now[action+1:], NextInputs: next[:action],
		}
	}
	r.fits = make([]fit, len(clues))
	deviations := mat.NewDense(len(clues), samples, nil)
	for t, c := range clues {
		f, deltas := newFit(c, r.transitions), deviations.RawRowView(t)
		f.usual = mat.NewDense(samples, len(c.sum), nil)
		for i := range made {
			gradient, _ := grhdp.ClippedSum(c.networks, grhdp.GoalCritic, made[i:i+1], r.clip)
			// The last parameter is the output's bias, whose gradient is δ itself.
			deltas[i] = gradient[len(gradient)-1]
			if deltas[i] != 0 {
				floats.ScaleTo(f.usual.RawRowView(i), 1/deltas[i], gradient)
			}
		}
		f.meanDelta = stat.Mean(deltas, nil)
		floats.AddConst(-f.meanDelta, deltas)
		for r.fits[t] = f; len(r.batch) < len(f.picks); {
			r.batch = append(r.batch, newJudged(f.critic))
		}
	}
	var svd mat.SVD
	if !svd.Factorize(deviations, mat.SVDThinU) {
		return errors.New("the recorded weights are not numbers")
	}
	var shapes mat.Dense
	svd.UTo(&shapes)
	for k, size := range svd.Values(nil)[:min(courses, len(clues))] {
		for t := range r.fits {
			r.fits[t].courses[k] = shapes.At(t, k) * size / math.Sqrt(samples)
		}
	}
	return nil
}

func (r *rebuilder) search(ctx context.Context, start []float64, round round) ([]float64, error) {
	var at, slope []float64
	var loss float64
	evaluate := func(unknowns []float64) float64 {
		if !slices.Equal(at, unknowns) {
			at = slices.Clone(unknowns)
			loss, slope = r.loss(unknowns)
			if round.mixesOnly {
				for row := range slices.Chunk(slope, r.width()) {
					clear(row[:r.inputs()])
				}
			}
		}
		return loss
	}
	problem := optimize.Problem{
		Func:   evaluate,
		Grad:   func(into, unknowns []float64) { evaluate(unknowns); copy(into, slope) },
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}
	settings := &optimize.Settings{
		MajorIterations: round.iterations, Converger: &optimize.FunctionConverge{Absolute: 0.1, Iterations: 5},
	}
	// A search that can go no further still returns its best point.
	found, err := optimize.Minimize(problem, start, settings, &optimize.LBFGS{Store: 30})
	if found == nil || ctx.Err() != nil {
		return nil, errors.Join(err, ctx.Err())
	}
	return found.X, nil
}
