package assemble

import (
	"cmp"
	"context"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/external"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/internal/usercode"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// ExternalRun returns what an outside program is told of the scenario. attached tells that a simulator sets the period.
func ExternalRun(s *scenarios.Scenario, attached bool) external.Run {
	told := external.Run{
		Zones: s.ControlZones(), Step: s.Run.Step(), WarmupSteps: s.Run.WarmupSteps(), Start: s.Run.Start, Drives: s.Controller.Drives,
		NewScorer: func() *metrics.Scorer {
			prices, _ := record.PricesOf(s) // The run reports a fault in them.
			return record.NewScorer(s, prices)
		},
	}
	told.Observed, told.Acted = s.EnergyPlus.Names()
	if !attached {
		told.Steps = s.Run.Steps()
	}
	return told
}

// AwaitsController reports whether the controller is a program that the user starts, and that connects by itself.
func AwaitsController(s *scenarios.Scenario) bool {
	return s.Controller.Kind == External && !s.Controller.HasCode()
}

// AwaitsTrigger is [AwaitsController] for the trigger.
func AwaitsTrigger(s *scenarios.Scenario) bool {
	return s.Trigger.Kind == External && !s.Trigger.HasCode()
}

// startMethods starts the code that the scenario names, and puts it in the options as if it were the caller's.
func startMethods(ctx context.Context, s *scenarios.Scenario, options *Options) ([]*usercode.Method, error) {
	controls := s.Controller.Kind == External && options.Controller == nil
	triggers := s.Trigger.Kind == External && options.Trigger == nil && !Local(s)
	if !controls && !triggers {
		return nil, nil
	}
	methods, err := usercode.StartAll(ctx, s, ExternalRun(s, options.Attached), controls, triggers)
	for _, method := range methods {
		if method.Controls {
			options.Controller = method.Session
		}
		if method.Triggers {
			options.Trigger = method.Session
		}
	}
	return methods, err
}

// endMethods ends them after a run that failure has stopped, unless it is nil, and notes the files that they read.
func (a *Assembly) endMethods(ctx context.Context, failure error) error {
	for _, method := range a.methods {
		var read usercode.Reads
		read, failure = method.End(ctx, failure)
		owner := a.scenario.Files()[method.Key]
		for path, hash := range read.Sought {
			a.Provenance.Sought[record.DependentKey(method.Key, owner, path)] = hash
		}
		for path, hash := range read.Read {
			if path != owner {
				a.Provenance.Read[record.DependentKey(method.Key, owner, path)] = record.Input{Path: path, SHA256: hash}
			}
		}
	}
	a.methods = nil
	return failure
}

// Run is [bridge.Loop.Run] with [Assembly.RunFrom].
func (a *Assembly) Run(ctx context.Context, plant sim.Plant, observe func(*bridge.Step) error) error {
	first, err := plant.Reset(ctx)
	if err != nil {
		return err
	}
	return a.RunFrom(ctx, plant, first, observe)
}

// RunFrom is [bridge.Loop.RunFrom]. The user's code serves one simulation, and ends with it.
func (a *Assembly) RunFrom(ctx context.Context, plant sim.Plant, first sim.Observation, observe func(*bridge.Step) error) error {
	return a.endMethods(ctx, a.Loop.RunFrom(ctx, plant, first, func(step *bridge.Step) error {
		if err := a.divergence.check(step); err != nil {
			return err
		}
		err := observe(step)
		for _, method := range a.methods {
			err = cmp.Or(err, method.Observe(step))
		}
		return err
	}))
}

func externalController(*scenarios.Scenario, *scenarios.Model) (controller.Controller, error) {
	return nil, fault.Inputf("controller.kind is external, and only bridge run and bridge serve wait for an outside controller; name yours in controller.python or controller.command")
}

func externalTrigger(*scenarios.Scenario, *scenarios.Model) (trigger.Trigger, error) {
	return nil, fault.Inputf("trigger.kind is external, and only bridge run and bridge serve wait for an outside trigger; name yours in trigger.python or trigger.command")
}
