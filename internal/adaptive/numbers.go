package adaptive

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Number is one trained number of a rule or a trigger.
type Number struct {
	Name  string
	Value *float64
	// A training starts it at First, and tries values about Spread from where it stands.
	// The first values come from longer trainings and from trials, on buildings and months that no figure scores.
	First, Spread float64
	Least, Most   float64
}

// Numbers lists the rule's numbers, by their names in a model file.
func (r *Rule) Numbers() []Number {
	return []Number{
		{"far_margin", &r.FarMargin, 0.5, 0.08, LeastMargin, 1},
		{"horizon_h", &r.HorizonHours, 1.5, 0.2, 0.1, 24},
		{"horizon_lags", &r.HorizonLags, 0.45, 0.15, 0, 10},
		{"urgency", &r.Urgency, 10, 1.2, 0, 100},
		{"lead", &r.Lead, 0.5, 0.15, 0, 5},
		{"changeover", &r.Changeover, 0.6, 0.2, 0, 10},
		{"co2_gain", &r.CO2Gain, 4, 0.8, 1, 50},
		{"air_doubt", &r.AirDoubt, 0.25, 0.06, 0, 3},
		{"air_crowded", &r.AirCrowded, 0.02, 0.01, 0, 1},
		{"air_now", &r.AirNow, 0.7, 0.1, 0, 3},
		{"air_ahead", &r.AirAhead, 0.15, 0.1, 0, 3},
		{"air_care", &r.AirCare, 0.7, 0.3, 0, 5},
		{"hold_care", &r.HoldCare, 1.1, 0.08, -1, 2},
		{"hold_slope", &r.HoldSlope, 0.55, 0.08, 0, 2},
		{"hold_ahead", &r.HoldAhead, 0.5, 0.2, 0, 10},
	}
}

// Check returns an error unless the rule is nil, or has every number in its range.
func (r *Rule) Check() error {
	if r == nil {
		return nil
	}
	return checkNumbers(r.Numbers())
}

func checkNumbers(numbers []Number) error {
	for _, n := range numbers {
		if !(*n.Value >= n.Least && *n.Value <= n.Most) {
			return fmt.Errorf("%s is %g, and must lie from %g to %g", n.Name, *n.Value, n.Least, n.Most)
		}
	}
	return nil
}

const largestWeight = 100

// Numbers lists the numbers that a training moves.
func (w TriggerWeights) Numbers() []Number {
	feature := func(name string, weight *float64, first, spread float64) Number {
		return Number{name, weight, first, spread, -largestWeight, largestWeight}
	}
	return []Number{
		feature("temp bias", &w.Temp[edgeBias], 0.12, 0.02),
		feature("temp next step", &w.Temp[edgeNextStep], 1.1, 0.2),
		feature("temp third of a lag", &w.Temp[edgeThirdLag], 0.9, 0.15),
		feature("temp innovation", &w.Temp[edgeInnovation], 0.2, 0.2),
		feature("temp residual", &w.Temp[edgeResidual], 1.1, 0.15),
		feature("temp just sent", &w.Temp[edgeJustSent], -0.38, 0.06),
		feature("temp change", &w.Temp[edgeChange], 1.4, 0.2),
		feature("co2 bias", &w.CO2[co2Bias], 0.04, 0.01),
		feature("co2 next step", &w.CO2[co2NextStep], 1.2, 0.2),
		feature("co2 residual", &w.CO2[co2Residual], 0.2, 0.15),
		feature("co2 just sent", &w.CO2[co2JustSent], -0.18, 0.025),
		{"hours", &w.Saving.Hours, 0.4, 0.1, 0.01, 100},
		{"idle", &w.Saving.Idle, 0.03, 0.015, 0.01, 100},
		{"margin", &w.Saving.Margin, 0.65, 0.08, 0, 1},
		{"lasting", &w.Saving.Lasting, 0.5, 0.15, 0, 2},
	}
}

// Check returns an error unless the weights have the trigger's shape, and each number is in its range.
func (w TriggerWeights) Check() error {
	if err := CheckFeatureWeights(w.Temp, w.CO2); err != nil {
		return err
	}
	return checkNumbers(w.Numbers())
}

// CheckFeatureWeights is that check for the weights of the features alone.
func CheckFeatureWeights(temp, co2 []float64) error {
	if len(temp) != edgeFeatures || len(co2) != co2Features {
		return errors.New("an adaptive trigger has 9 weights for temp, and 5 for co2")
	}
	return CheckWeightSizes(slices.Concat(temp, co2))
}

// CheckWeightSizes refuses a weight that no training gives.
func CheckWeightSizes(weights []float64) error {
	if slices.ContainsFunc(weights, func(weight float64) bool { return !(math.Abs(weight) <= largestWeight) }) {
		return errors.New("a weight lies beyond ±100")
	}
	return nil
}

// First returns the rule and the trigger that a training starts from.
func First() (*Rule, TriggerWeights) {
	rule := &Rule{}
	trigger := TriggerWeights{Temp: make([]float64, edgeFeatures), CO2: make([]float64, co2Features), Saving: &Saving{}}
	for _, n := range append(rule.Numbers(), trigger.Numbers()...) {
		*n.Value = n.First
	}
	return rule, trigger
}
