package grhdp

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/hvacbridge/hvacbridge/controller"
)

// ErrTooLittleVariation is returned for a log that does not show what other flows would do.
var ErrTooLittleVariation = errors.New("the log has too little variation to learn from")

// UseLog gives the learner a log in place of exploration. Each stretch is a run of
// consecutive steps with plausible readings.
//
// Only steps over which a flow was really held make a transition: averaging a flow
// that reacted to the room would blame it for the heat that it answered. So UseLog
// shortens the hold to what the log offers, and returns that length.
func (l *Learner) UseLog(stretches [][]Sample) (holdSteps int, err error) {
	const fewestTransitions = 100
	var replay []Transition
	// A calm actor leans on having seen how its own flows play out. A log shows
	// another controller's, so it teaches a safe actor only over shorter holds.
	for holdSteps = max(1, l.config.HoldSteps/3); ; holdSteps-- {
		var covered float64
		replay, covered = l.heldTransitions(stretches, holdSteps)
		if holdSteps == 1 || covered >= 0.5 && len(replay) >= fewestTransitions {
			break
		}
	}
	if len(replay) < fewestTransitions {
		return 0, fmt.Errorf("%w: it gives %d transitions, and %d are the least",
			ErrTooLittleVariation, len(replay), fewestTransitions)
	}
	if err := checkVariation(replay); err != nil {
		return 0, err
	}
	l.config = l.config.forShorterHolds(holdSteps)
	replay, _ = l.heldTransitions(stretches, holdSteps)
	l.state.Replay, l.state.Steps = replay, l.config.ExploreSteps
	return holdSteps, nil
}

// forShorterHolds keeps CO2 as important as it is at the configured hold. It answers
// to a flow more slowly than temperature does, so a short look-ahead neglects it.
func (c Config) forShorterHolds(holdSteps int) Config {
	const highestDiscount = 0.7
	ratio := float64(holdSteps) / float64(c.HoldSteps)
	for _, discount := range []*float64{&c.GoalDiscount, &c.ValueDiscount} {
		*discount = max(*discount, min(math.Pow(*discount, ratio), highestDiscount))
	}
	c.CO2Weight /= math.Cbrt(ratio)
	return c
}

// heldTransitions cuts the log into holds of one length, and returns the share of it that they cover.
func (l *Learner) heldTransitions(stretches [][]Sample, holdSteps int) (replay []Transition, covered float64) {
	width, steps := l.nets()[Actor].Outputs, 0
	for _, stretch := range stretches {
		for from := 0; from < len(l.zones); from += width {
			steps += len(stretch)
			for first := 0; first+holdSteps < len(stretch); first++ {
				if hold := stretch[first : first+holdSteps+1]; l.isHeld(hold[:holdSteps], from, from+width) {
					replay = append(replay, l.transition(hold, from, from+width))
					first += holdSteps - 1
				}
			}
		}
	}
	return replay, float64(len(replay)*holdSteps) / float64(max(steps, 1))
}

func (l *Learner) isHeld(samples []Sample, fromZone, toZone int) bool {
	const meterNoise = 0.01
	for _, sample := range samples[1:] {
		for i := fromZone; i < toZone; i++ {
			if math.Abs(sample.Flows[i]-samples[0].Flows[i]) > meterNoise*l.zones[i].MaxFlow {
				return false
			}
		}
	}
	return true
}

// checkVariation asks whether like readings met unlike flows, and whether the
// temperature then answered to the difference.
func checkVariation(replay []Transition) error {
	const leastSpread, leastCooling = 0.05, 0.3
	var readings, outcomes []float64
	for _, transition := range replay {
		for zone, action := range transition.Actions {
			at := controller.InputsPerZone * zone
			t, c := transition.Inputs[at], transition.Inputs[at+1]
			readings = append(readings, 1, t, c, t*t, t*c, c*c, t*t*t, t*t*c, t*c*c, c*c*c)
			outcomes = append(outcomes, action/2, transition.NextInputs[at])
		}
	}
	rows := len(outcomes) / 2
	left := unexplained(mat.NewDense(rows, len(readings)/rows, readings), mat.NewDense(rows, 2, outcomes))
	flow, temp := left.ColView(0), left.ColView(1)
	if spread := mat.Norm(flow, 2) / math.Sqrt(float64(rows)); spread < leastSpread {
		return fmt.Errorf("%w: at like readings its flows differ by %.1f%% of the largest flow, and %.0f%% is the least",
			ErrTooLittleVariation, 100*spread, 100*leastSpread)
	}
	if correlation := mat.Dot(flow, temp) / (mat.Norm(flow, 2) * mat.Norm(temp, 2)); !(correlation < -leastCooling) {
		return fmt.Errorf("%w: it does not show more air cooling a zone (the correlation is %.2f, and must be below %.1f)",
			ErrTooLittleVariation, correlation, -leastCooling)
	}
	return nil
}

// unexplained returns what a least-squares fit on the inputs leaves of the outcomes.
func unexplained(inputs, outcomes *mat.Dense) *mat.Dense {
	var svd mat.SVD
	if !svd.Factorize(inputs, mat.SVDThin) {
		return outcomes
	}
	var fit, left mat.Dense
	svd.SolveTo(&fit, outcomes, max(1, svd.Rank(1e-10)))
	left.Mul(inputs, &fit)
	left.Sub(outcomes, &left)
	return &left
}
