package stage

import (
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/adaptive"
)

// Estimator keeps some of what the building knows up to date. It is called at the start of each step.
type Estimator interface {
	Update(sensed *Sensed, known *Known)
}

// EstimatorFunc makes an [Estimator] of a function.
type EstimatorFunc func(sensed *Sensed, known *Known)

// Update calls the function.
func (f EstimatorFunc) Update(sensed *Sensed, known *Known) { f(sensed, known) }

// FixedTerms gives [Known.Terms] as they are.
func FixedTerms(terms controller.Terms) Estimator {
	return EstimatorFunc(func(_ *Sensed, known *Known) { known.Terms = terms })
}

// TermsForEmitters gives them at the price that the building's emitters allow. It follows the zones' estimator.
func TermsForEmitters(terms controller.Terms) Estimator {
	return EstimatorFunc(func(_ *Sensed, known *Known) { known.Terms = adaptive.ForEmitters(terms, known.Estimates) })
}

// HoldAtStep then sets their Hold for the step that the plant takes, once that is known.
func HoldAtStep(hold func(step time.Duration) time.Duration) Estimator {
	return EstimatorFunc(func(sensed *Sensed, known *Known) {
		if sensed.Interval > 0 {
			known.Terms.Hold = hold(sensed.Interval)
		}
	})
}
