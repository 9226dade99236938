// Package legacy holds all that exists only for the files of earlier releases: models, records, scenarios
// and checkpoints. It alone asks which format a file has.
//
// Each function takes what a file says, and returns the parts or the settings to read it with. For a file
// of today those are today's, so a caller has one path.
package legacy

import (
	"errors"
	"math"

	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/internal/adaptive/estimate"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Actor is what depends on the format of an adaptive actor.
type Actor struct {
	// Format is the oldest model format that holds it.
	Format int
	// Under returns its law. HeedsTerms is false where that is the same under all terms.
	Under      func(adaptive.Terms) adaptive.Law
	HeedsTerms bool
	// Estimator makes the estimates that it was trained with.
	Estimator estimate.Options
	// Dialect follows the layout's name in a hello to a provider, since the format changes what inputs and answers mean.
	Dialect string
	// Sliced allows sliced ciphertexts, which buildings and clouds of format 2 do not know.
	Sliced bool
}

// ActorWith describes the actor that has this rule. One of format 2 has none.
func ActorWith(rule *adaptive.Rule) Actor {
	if rule == nil {
		return Actor{Format: 2, Under: func(adaptive.Terms) adaptive.Law { return law2{} }, Estimator: estimator2}
	}
	return Actor{Format: 3, Under: rule.Under, HeedsTerms: true, Dialect: " of format 3", Sliced: true}
}

// estimator2 is that of models and records up to format 2.
var estimator2 = estimate.Options{WaitForExcitation: true}

// law2 is that of models of format 2. They depend on every number here.
type law2 struct{ centered adaptive.Centered }

// AppendInputs gives the thermal network the temperature, the load, how the load usually
// changes soon and later, and how it has just changed.
func (law2) AppendInputs(inputs []float64, zone *sim.Zone, e *sim.Estimate) []float64 {
	const tempScale, loadKnee, soonKnee, laterKnee, riseKnee = 0.7, 1.5, 0.7, 1.0, 0.8
	v := adaptive.Of(zone, e)
	return v.AppendVentilationInputs(append(inputs, num.Clamp(tempScale*v.Error, -1, 1), adaptive.Saturate(v.Load, loadKnee),
		adaptive.Saturate(v.Soon/v.Half, soonKnee), adaptive.Saturate(v.Later/v.Half, laterKnee),
		adaptive.Saturate(v.Rise/v.Half, riseKnee)))
}

func (l law2) Decide(zone *sim.Zone, e *sim.Estimate, thermal, ventilation, _ float64) adaptive.Shares {
	return l.centered.Decide(zone, e, thermal, ventilation)
}

func (l law2) Answers(zone *sim.Zone, e *sim.Estimate, held adaptive.Shares) (thermal, ventilation float64) {
	v := adaptive.Of(zone, e)
	thermal = (held.Settling(e, adaptive.CenteredHorizon) - v.Middle) / (adaptive.CenteredReach * v.Half)
	return thermal, (held[sim.Fan]*v.AirChanges - v.Source) / l.centered.AirRange(&v)
}

// WasteTest checks a stored trigger, and returns its test of waste. One of format 2 has three weights for
// waste, in place of the numbers for saving.
func WasteTest(weights adaptive.TriggerWeights, waste []float64) (adaptive.WasteTest, error) {
	switch {
	case weights.Saving != nil && waste == nil:
		return adaptive.NewWasteIntegral(weights.Saving), weights.Check()
	case weights.Saving != nil || len(waste) != 3:
		return nil, errors.New("an adaptive trigger has either saving or 3 weights for waste")
	}
	if err := adaptive.CheckFeatureWeights(weights.Temp, weights.CO2); err != nil {
		return nil, err
	}
	return &wasteTest2{lasting: waste[0], usual: math.Exp(waste[1]), idle: math.Exp(waste[2])}, adaptive.CheckWeightSizes(waste)
}

// wasteTest2 holds the present waste against the usual power, and takes no price.
type wasteTest2 struct {
	lasting, usual, idle float64
	// width is that of all zones' bands together, and widthBefore that at the step before.
	width, widthBefore float64
}

func (t *wasteTest2) Advance(estimates []sim.Estimate, repeated bool) {
	if !repeated {
		t.widthBefore = t.width
	}
	t.width = 0
	for i := range estimates {
		t.width += estimates[i].Aim.Max - estimates[i].Aim.Min
	}
}

func (*wasteTest2) Margin(float64) float64 { return 0.5 }

func (t *wasteTest2) Exceeded(w adaptive.Waste) bool {
	worth, hours := t.usual*w.UsualPower+t.idle*w.HalfBandPower, w.Step*float64(w.StepsSinceSend)
	// When a setback begins, the waste is sure to last.
	const setbackWeight = 4
	return min(hours, 1)*(w.Power-t.lasting*w.AfterSend) > worth || t.width > t.widthBefore && setbackWeight*w.Power > worth
}

// ReleasedAs returns the names that a built-in model's earlier weights now have, the oldest first. A building of
// an earlier release still asks a cloud for those.
func ReleasedAs(model string) []string {
	switch model {
	case "builtin:adaptive":
		return []string{model + "-format2", model + "-5526cff"}
	case "builtin:fixed-rule", "builtin:constant-answers":
		return []string{model + "-5526cff"}
	}
	return nil
}
