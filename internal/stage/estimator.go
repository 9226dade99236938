package stage

import (
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/internal/adaptive/estimate"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Estimator keeps some of what the building knows up to date. It is called at the start of each step.
type Estimator interface {
	Update(sensed *Sensed, known *Known)
}

// EstimatorFunc makes an [Estimator] of a function.
type EstimatorFunc func(sensed *Sensed, known *Known)

// Update calls the function.
func (f EstimatorFunc) Update(sensed *Sensed, known *Known) { f(sensed, known) }

// zoneEstimator identifies each zone's model, and filters its readings.
type zoneEstimator struct {
	zones     []*estimate.Zone
	estimates []sim.Estimate
}

// NewZoneEstimator returns the one that gives [Known.Estimates].
func NewZoneEstimator(zones []sim.Zone, options estimate.Options) Estimator {
	e := &zoneEstimator{estimates: make([]sim.Estimate, len(zones))}
	for i, zone := range zones {
		e.zones = append(e.zones, estimate.New(zone, &e.estimates[i], options))
	}
	return e
}

func (e *zoneEstimator) Update(sensed *Sensed, known *Known) {
	known.Estimates = e.estimates
	for i, zone := range e.zones {
		if sensed.Faulty[i] {
			zone.Miss()
			continue
		}
		zone.Update(sensed.Time, sensed.Readings[i], [...]float64{
			sensed.Delivered(sim.Fan, i), sensed.Delivered(sim.Heater, i), sensed.Delivered(sim.Cooler, i),
		}, sensed.Bands[i])
	}
}

// FixedTerms gives [Known.Terms] as they are.
func FixedTerms(terms controller.Terms) Estimator {
	return EstimatorFunc(func(_ *Sensed, known *Known) { known.Terms = terms })
}

// TermsForEmitters gives them at the price that the building's emitters allow. It follows the zones' estimator.
func TermsForEmitters(terms controller.Terms) Estimator {
	return EstimatorFunc(func(_ *Sensed, known *Known) { known.Terms = adaptive.ForEmitters(terms, known.Estimates) })
}
