package assemble

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/plan"
	"github.com/hvacbridge/hvacbridge/internal/stage"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// Plan is the kind of the controller that plans the coming day, and of its trigger.
const Plan = "plan"

func plainPlanner(s *scenarios.Scenario, _ *scenarios.Model) (controller.Controller, error) {
	if s.Controller.Plan.Local {
		return controller.Func(func(controller.Request) controller.Reply { return controller.Reply{} }), nil
	}
	return plan.NewPlanner(len(s.Zones)), nil
}

// Plan gives the loop the building that poses programmes and follows plans, if the scenario's controller needs it.
func (a *Assembly) Plan(ctx context.Context, model *scenarios.Model, prices metrics.Prices) error {
	s := a.scenario
	if s.Controller.Kind != Plan {
		return nil
	}
	seconds := func(given *int) time.Duration { return time.Duration(*cmp.Or(given, new(0))) * time.Second }
	config := plan.Config{
		Zones: a.Zones, Tariff: prices.Tariff, FuelPrice: s.Tariff.FuelPerKWH, WholeMeter: s.Tariff.BillsBuilding(),
		MinOn: seconds(s.Controller.Plan.MinOnS), MinOff: seconds(s.Controller.Plan.MinOffS),
		Warn: func(text string) { fault.Warn(ctx, text) },
	}
	if usesBOPTEST(s) {
		config.PlayedBack = time.Duration(s.Run.WarmupSteps()) * s.Run.Step()
	}
	if unlearned := plan.LearningDays - s.Run.WarmupDays; unlearned > 0 && 10*unlearned > s.Run.Days {
		fault.Warn(ctx, fmt.Sprintf("the building learns for %d days before its first plan, and run.warmup_days is %d; "+
			"the scores include the days without one", plan.LearningDays, s.Run.WarmupDays))
	}
	follow := (*plan.Building).BySetpoints
	if !s.Controller.DrivesSetpoints() {
		if _, err := defaultOf(s, model); err != nil {
			return err
		}
		follow = func(b *plan.Building, limits stage.Output) stage.Output {
			fallback, _ := defaultOf(s, model) // Each simulation needs its own, and the first had no error.
			return b.ByActuators(limits, fallback)
		}
	}
	a.planning = func(parts *stage.Parts) {
		building := plan.New(config)
		parts.Estimators, parts.Output = append(parts.Estimators, building), follow(building, parts.Output)
	}
	return nil
}

func defaultOf(s *scenarios.Scenario, model *scenarios.Model) (fallback plan.Default, err error) {
	if !model.Adaptive() {
		return fallback, fault.Inputf("a plan falls back on the adaptive controller, and model %s is another; leave out controller.model",
			s.Controller.Model)
	}
	fallback.FlowResolution = s.Controller.FlowResolutionKgS
	if fallback.Controller, err = Actor(s, model); err == nil {
		fallback.Trigger, err = learnedTrigger(s, model)
	}
	return fallback, err
}
