package assemble

import (
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/plan"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// triggerKind is what a value of trigger.kind stands for.
type triggerKind struct {
	build func(*scenarios.Scenario, *scenarios.Model) (trigger.Trigger, error)
	// learned tells that it comes from a model.
	learned bool
}

// triggerKinds has a row for each value in the oneof tag of scenarios.Trigger.Kind.
var triggerKinds = map[string]triggerKind{
	"learned": {build: learnedTrigger, learned: true},
	"always":  fromKeys(func(scenarios.Trigger) trigger.Trigger { return trigger.Always{} }),
	"periodic": fromKeys(func(keys scenarios.Trigger) trigger.Trigger {
		return trigger.Periodic{PeriodSteps: keys.PeriodSteps}
	}),
	"delta": fromKeys(func(keys scenarios.Trigger) trigger.Trigger {
		return trigger.Delta{Temp: keys.DeltaK, CO2: keys.DeltaPPM, MaxGapSteps: keys.MaxGapSteps}
	}),
	"threshold": {build: func(s *scenarios.Scenario, _ *scenarios.Model) (trigger.Trigger, error) {
		return trigger.NewThreshold(s.ControlZones(), s.Trigger.MaxGapSteps), nil
	}},
	"prices": {build: pricesTrigger},
	Plan:     {build: planTrigger},
	External: {build: externalTrigger},
}

func fromKeys(build func(scenarios.Trigger) trigger.Trigger) triggerKind {
	return triggerKind{build: func(s *scenarios.Scenario, _ *scenarios.Model) (trigger.Trigger, error) {
		return build(s.Trigger), nil
	}}
}

// LearnedTrigger reports whether the scenario uses a trigger that comes from a model.
func LearnedTrigger(s *scenarios.Scenario) bool {
	return triggerKinds[s.Trigger.Kind].learned && !Local(s)
}

// Trigger builds the scenario's trigger. It is nil beside a controller that needs none.
func Trigger(s *scenarios.Scenario, model *scenarios.Model) (trigger.Trigger, error) {
	kind, known := triggerKinds[s.Trigger.Kind]
	switch {
	case !known:
		return nil, fault.Inputf("trigger.kind: this program cannot build a %q trigger", s.Trigger.Kind)
	case Local(s):
		return nil, nil
	}
	return kind.build(s, model)
}

func learnedTrigger(s *scenarios.Scenario, model *scenarios.Model) (trigger.Trigger, error) {
	if model.AdaptiveTrigger != nil {
		decider, err := trigger.NewAdaptive(*model.AdaptiveTrigger, s.ControlZones(), s.Trigger.MaxGapSteps)
		return decider, fault.Input(err)
	}
	if model.Trigger == nil {
		return nil, fault.Inputf("model %s has no learned trigger; train one with bridge train, or use --set trigger.kind=delta",
			s.Controller.Model)
	}
	policy, err := trigger.NewPolicy(*model.Trigger, s.ControlZones(), s.Trigger.MaxGapSteps)
	return policy, fault.Input(err)
}

func pricesTrigger(s *scenarios.Scenario, _ *scenarios.Model) (trigger.Trigger, error) {
	return trigger.Prices{Step: s.Run.Step(), MaxGapSteps: s.Trigger.MaxGapSteps}, nil
}

// planTrigger goes by the prices for another controller by set points, as when a record of a plan is run with one.
func planTrigger(s *scenarios.Scenario, model *scenarios.Model) (trigger.Trigger, error) {
	if s.Controller.Kind != Plan {
		return pricesTrigger(s, model)
	}
	return plan.Trigger{MaxGapSteps: s.Trigger.MaxGapSteps}, nil
}
