package assemble

import (
	"context"
	"fmt"
	"math"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/statespace"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

func plainLinear(s *scenarios.Scenario, model *scenarios.Model) (controller.Controller, error) {
	if model == nil || model.Linear == nil {
		return nil, fault.Inputf("model %s has no linear controller; write one with encrypt_linear in Python", s.Controller.Model)
	}
	control, err := statespace.New(model.Linear, s.ControlZones())
	if err != nil {
		return nil, fault.Inputf("model %s: %w", s.Controller.Model, err)
	}
	return control, nil
}

// warnOfSampleTime tells of a linear controller that is asked on another clock than it was designed for.
func warnOfSampleTime(ctx context.Context, s *scenarios.Scenario, model *scenarios.Model) {
	if s.Controller.Kind != "linear" || model.Linear.SampleTimeS == 0 {
		return
	}
	designed := fmt.Sprintf("the linear controller was designed for a send every %g s, and its state moves once for each send", model.Linear.SampleTimeS)
	steps, regular := map[string]int{"always": 1, "periodic": s.Trigger.PeriodSteps}[s.Trigger.Kind]
	if period := float64(steps * s.Run.StepS); !regular {
		fault.Warn(ctx, designed+"; this trigger sends at uneven times")
	} else if math.Abs(period-model.Linear.SampleTimeS) > 1e-6*period {
		fault.Warn(ctx, fmt.Sprintf("%s; this run sends every %g s", designed, period))
	}
}
