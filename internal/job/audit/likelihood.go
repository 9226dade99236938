package audit

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
)

// fit is a clue made ready for use.
type fit struct {
	clue
	critic *nn.Net
	counts []float64 // of each of picks, which has no repeats here
	// δ is meanDelta plus a transition's mix of the courses.
	meanDelta float64
	courses   [courses]float64
	// usual holds ∇G of made-up transitions.
	usual *mat.Dense
	// factor is that of the covariance of what the unknowns cannot explain.
	factor blas64.Triangular
}

func newFit(c clue, transitions int) fit {
	f, sorted := fit{clue: c, critic: c.networks.Nets[grhdp.GoalCritic]}, slices.Sorted(slices.Values(c.picks))
	f.picks = nil
	for i, pick := range sorted {
		switch {
		case pick >= transitions:
		case i > 0 && pick == sorted[i-1]:
			f.counts[len(f.counts)-1]++
		default:
			f.picks, f.counts = append(f.picks, pick), append(f.counts, 1)
		}
	}
	return f
}

func (f *fit) blurBy(blur float64) error {
	const offCourse = 0.03 // about how far δ is from its mix
	samples, size := f.usual.Dims()
	var covariance mat.SymDense
	covariance.SymOuterK(offCourse*offCourse*floats.Dot(f.counts, f.counts)/float64(samples), f.usual.T())
	floor := f.noise*f.noise + blur*mat.Trace(&covariance)/float64(size) + 1e-12
	for i := range size {
		covariance.SetSym(i, i, covariance.At(i, i)+floor)
	}
	var cholesky mat.Cholesky
	if !cholesky.Factorize(&covariance) {
		return errors.New("a recorded gradient is not made of numbers")
	}
	var upper mat.TriDense
	cholesky.UTo(&upper)
	f.factor = upper.RawTriangular()
	return nil
}

// judged is what the critic makes of one z, which is followed by a 1 for the biases.
type judged struct {
	z, values, slopes, bends []float64
	delta                    float64
}

func newJudged(critic *nn.Net) judged {
	units := critic.Hidden
	return judged{
		z: slices.Repeat([]float64{1}, critic.Inputs+1), values: make([]float64, units), slopes: make([]float64, units),
		bends: make([]float64, units),
	}
}

// loss is the negative logarithm of how likely the unknowns are, with its slope. They count in deviations from
// the averages.
func (r *rebuilder) loss(unknowns []float64) (loss float64, slope []float64) {
	inputs, width := r.inputs(), r.width()
	loss, slope = floats.Dot(unknowns, unknowns)/2, slices.Clone(unknowns)
	miss, byZ := make([]float64, len(r.fits[0].sum)), make([]float64, inputs)
	for t := range r.fits {
		f := &r.fits[t]
		floats.ScaleTo(miss, -1, f.sum)
		for i, pick := range f.picks {
			own, j := unknowns[pick*width:][:width], &r.batch[i]
			for k, unknown := range own[:inputs] {
				j.z[k] = r.mean[k] + r.spread[k]*unknown
			}
			j.delta = f.meanDelta + dot(f.courses[:], own[inputs:])
			j.addGradient(miss, f.critic, f.counts[i]*j.delta)
		}
		vector := blas64.Vector{N: len(miss), Data: miss, Inc: 1}
		blas64.Trsv(blas.Trans, f.factor, vector)
		loss += floats.Dot(miss, miss) / 2
		blas64.Trsv(blas.NoTrans, f.factor, vector)
		for i, pick := range f.picks {
			own, along := slope[pick*width:][:width], r.batch[i].along(miss, f.critic, byZ)
			for k, change := range byZ {
				own[k] += f.counts[i] * r.batch[i].delta * r.spread[k] * change
			}
			floats.AddScaled(own[inputs:], f.counts[i]*along, f.courses[:])
		}
	}
	return loss, slope
}

// addGradient runs the critic, and adds weight·∇G(z), by its parameters, to sum.
func (j *judged) addGradient(sum []float64, critic *nn.Net, weight float64) {
	q, width := nn.SigmoidTerms, len(j.z)
	split := critic.Hidden * width
	for unit, onOutput := range critic.Params[split:][:critic.Hidden] {
		x := dot(j.z, critic.Params[unit*width:])
		square := x * x
		value, slope := q.C0+x*(q.C1+square*(q.C3+square*q.C5)), q.C1+square*(3*q.C3+5*square*q.C5)
		j.values[unit], j.slopes[unit], j.bends[unit] = value, slope, x*(6*q.C3+20*square*q.C5)
		row, factor := sum[unit*width:][:width], weight*onOutput*slope
		for i, input := range j.z {
			row[i] += factor * input
		}
		sum[split+unit] += weight * value
	}
	sum[len(sum)-1] += weight
}

// along returns direction·∇G(z), and sets byZ to its slope by z.
func (j *judged) along(direction []float64, critic *nn.Net, byZ []float64) float64 {
	width := len(j.z)
	split, total := critic.Hidden*width, direction[len(direction)-1]
	clear(byZ)
	for unit, onOutput := range critic.Params[split:][:critic.Hidden] {
		row, weights := direction[unit*width:][:len(byZ)], critic.Params[unit*width:][:len(byZ)]
		reach, byRow := dot(j.z, direction[unit*width:]), onOutput*j.slopes[unit]
		total += byRow*reach + direction[split+unit]*j.values[unit]
		byWeights := onOutput*j.bends[unit]*reach + direction[split+unit]*j.slopes[unit]
		for i := range byZ {
			byZ[i] += byWeights*weights[i] + byRow*row[i]
		}
	}
	return total
}

// dot takes as much of b as a has. It is quicker than the library's on a handful of numbers.
func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}
