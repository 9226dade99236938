package bridge

import (
	"errors"

	"github.com/hvacbridge/hvacbridge/internal/adaptive/estimate"
	"github.com/hvacbridge/hvacbridge/internal/legacy"
	"github.com/hvacbridge/hvacbridge/internal/stage"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// parts turns the loop's released fields into parts, unless it has been given its own.
func (l Loop) parts() (stage.Parts, error) {
	if l.Parts != nil {
		return l.Parts(), nil
	}
	if l.Controller == nil || l.Trigger == nil && !l.Local || len(l.Zones) == 0 || !(l.FlowResolution > 0) {
		return stage.Parts{}, errors.New("a loop needs zones, a controller, a trigger and a flow resolution above 0")
	}
	parts := stage.Parts{
		Estimators: l.estimators(), Trigger: trigger.Always{}, Link: stage.NewLocalLink(l.Controller),
		Sensors: stage.NewRangeCheck(l.Zones), Output: stage.NewActuators(l.Zones, l.FlowResolution, l.Acts),
	}
	if !l.Local {
		abilities := stage.AbilitiesOf(l.Trigger)
		parts.Trigger, parts.Timing, parts.Link = l.Trigger, abilities.Timing, stage.NewPerfectLink(l.Controller, false)
		if abilities.Hold != nil {
			parts.Estimators = append(parts.Estimators, stage.HoldAtStep(abilities.Hold))
		}
	}
	if l.takesSetpoints() {
		parts.Estimators = append(parts.Estimators, stage.NewPriceEstimator(len(l.Zones)))
		parts.Output = stage.NewSetpoints(len(l.Zones), l.Acts)
	}
	return parts, nil
}

func (l Loop) takesSetpoints() bool { return l.Zones[0].Setpoints }

func (l Loop) estimators() (list []stage.Estimator) {
	var options estimate.Options
	if l.Format2Estimates {
		options = *legacy.RecordOf(2).Estimator
	}
	if options.GainScale = l.FirstGuess; !l.SkipEstimates {
		list = append(list, stage.NewZoneEstimator(l.Zones, options, false))
	}
	return append(list, stage.TermsForEmitters(l.Terms))
}

// EstimatesElectricity reports whether the loop does so for a plant with these meters. Set points
// alone tell nothing of it.
func (l Loop) EstimatesElectricity(meters sim.Meters) bool {
	return l.Equipment.estimates(meters, !l.takesSetpoints())
}
