package metrics

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/hvacbridge/hvacbridge/sim"
)

// response tests whether a change of command bends a zone's temperature in the very next
// step. It regresses that step's rise on the last two changes of each command, and on the
// rises before. Those hold what the controller reacted to, so feedback is not taken for an effect.
type response struct {
	// known counts the consecutive steps with a temperature.
	known   int
	temp    float64
	warming [len(sim.Actuators)]float64
	// terms holds the latest changes of command, those before them, the latest rises, and 1.
	terms [termCount]float64
	// products sums the upper triangle of the terms' products, and withRise their products with the next rise.
	products      [termCount * termCount]float64
	withRise      [termCount]float64
	squares, rows float64
}

const (
	actuatorCount = len(sim.Actuators)
	firstRise     = 2 * actuatorCount
	riseCount     = 4
	termCount     = firstRise + riseCount + 1
)

// clearEvidence is in standard errors. It is high because the residuals are far from independent.
const clearEvidence = 5

func (r *response) add(temp float64, warming [actuatorCount]float64) {
	rise, terms := temp-r.temp, &r.terms
	r.known++
	if r.known > riseCount+1 {
		for i, term := range terms {
			if term == 0 {
				continue
			}
			for j := i; j < termCount; j++ {
				r.products[i*termCount+j] += term * terms[j]
			}
			r.withRise[i] += term * rise
		}
		r.squares, r.rows = r.squares+rise*rise, r.rows+1
	}
	copy(terms[firstRise+1:termCount-1], terms[firstRise:])
	terms[firstRise], terms[termCount-1] = rise, 1
	for i, share := range warming {
		terms[i], terms[actuatorCount+i] = share-r.warming[i], terms[i]
	}
	r.temp, r.warming = temp, warming
}

// evidence returns the actuator's effect in standard errors: positive for the right way, and 0 with no data.
func (r *response) evidence(actuator sim.Actuator) float64 {
	const ridge = 1e-6 // keeps an actuator that never moved from making the system singular
	products := r.products
	for i := range termCount {
		products[i*termCount+i] += ridge
	}
	var factors mat.Cholesky
	var inverse mat.SymDense
	if r.rows <= float64(termCount) || !factors.Factorize(mat.NewSymDense(termCount, products[:])) ||
		factors.InverseTo(&inverse) != nil {
		return 0
	}
	var weights mat.VecDense
	withRise := mat.NewVecDense(termCount, r.withRise[:])
	weights.MulVec(&inverse, withRise)
	const roundingVariance = 1e-7 // K², of a reading
	variance := max((r.squares-mat.Dot(&weights, withRise))/(r.rows-float64(termCount)), roundingVariance)
	return weights.AtVec(int(actuator)) / math.Sqrt(variance*inverse.At(int(actuator), int(actuator)))
}
