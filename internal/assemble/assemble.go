// Package assemble builds the parts that a scenario describes: the plant, the
// controller, the trigger, and the loop that joins them.
package assemble

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// Options holds the choices that come from flags or a caller, and are no scenario keys.
type Options struct {
	// Reproducible derives keys and encryption noise from the seed. It is not secure.
	Reproducible bool
	// Controller and Trigger, if not nil, are the caller's own, for a scenario that calls them [External].
	Controller controller.Controller
	Trigger    trigger.Trigger
	// AnyDates lets a series of prices repeat beyond its own days.
	AnyDates bool
}

// Load is [scenarios.LoadIn] that a context can end.
func Load(
	ctx context.Context, folder, name string, inFile []string, assignments ...string,
) (*scenarios.Scenario, error) {
	s, err := scenarios.Describe(folder, name, inFile, assignments...)
	if err == nil {
		err = s.Survey(ctx)
	}
	if ctx.Err() != nil {
		return nil, errors.New("interrupted")
	}
	return s, err
}

// Model loads the scenario's model, or returns nil when no part needs one.
func Model(s *scenarios.Scenario) (*scenarios.Model, error) {
	if !Learned(s) && !LearnedTrigger(s) {
		return nil, nil
	}
	return scenarios.LoadModel(s.Controller.Model)
}

type accompanyingKey struct{}

// Accompanying marks the context of a run that goes with another, whose keys it need not use.
func Accompanying(ctx context.Context) context.Context {
	return context.WithValue(ctx, accompanyingKey{}, true)
}

// WarnOfIdleKeys tells of each key that was set and has no effect.
func WarnOfIdleKeys(ctx context.Context, s *scenarios.Scenario, trained bool) {
	if ctx.Value(accompanyingKey{}) != nil {
		return
	}
	idle := s.IdleKeys(trained)
	for _, key := range slices.Sorted(maps.Keys(idle)) {
		fault.Warn(ctx, key+" has no effect: "+idle[key])
	}
}

// Loop builds the scenario's loop. The caller ends it with [CloseLoop].
func Loop(
	ctx context.Context, s *scenarios.Scenario, model *scenarios.Model, options Options,
) (_ bridge.Loop, err error) {
	if model != nil && model.StepS != 0 && model.StepS != s.Run.StepS {
		fault.Warn(ctx, fmt.Sprintf("the model was trained at another control step, %d s, and run.step_s is %d; "+
			"bridge train makes one for this step", model.StepS, s.Run.StepS))
	}
	prices, err := record.PricesOf(s)
	if err != nil {
		return bridge.Loop{}, err
	}
	if s.Controller.Model == scenarios.SetpointsModel && HasActor(s) && prices.Tariff == nil {
		fault.Warn(ctx, scenarios.SetpointsModel+" moves set points by the price, and there is none, so it passes the band "+
			"through; name a tariff with --set tariff.file=builtin:fresno, or a file of yours")
	}
	decider := options.Trigger
	if decider != nil {
		decider = trigger.Func(decider.Send) // It is the caller's, so its Close is hidden.
	} else if decider, err = Trigger(s, model); err != nil {
		return bridge.Loop{}, err
	}
	control, err := Controller(ctx, s, model, options)
	if err != nil {
		return bridge.Loop{}, errors.Join(err, Close(decider))
	}
	loop := LoopOf(s, control, decider)
	Foresee(ctx, &loop, s, prices, options.AnyDates)
	loop.Format2Estimates = KeepsFormat2Estimates(s, model)
	return loop, nil
}

// KeepsFormat2Estimates reports whether a released model controls, which must behave as it did.
func KeepsFormat2Estimates(s *scenarios.Scenario, model *scenarios.Model) bool {
	return Learned(s) && model.Adaptive() && model.Actor.Rule == nil
}

// CloseLoop releases what [Loop] built.
func CloseLoop(loop bridge.Loop) error {
	return errors.Join(Close(loop.Controller), Close(loop.Trigger))
}

// LoopOf joins a controller and a trigger on the scenario's zones.
func LoopOf(s *scenarios.Scenario, control controller.Controller, decider trigger.Trigger) bridge.Loop {
	loop := bridge.Loop{
		Zones: s.ControlZones(), Controller: control, Trigger: decider,
		WarmupSteps: s.Run.WarmupSteps(), FlowResolution: s.Controller.FlowResolutionKgS, Local: Local(s),
		Terms: Terms(s),
	}
	_, loop.Acts = s.EnergyPlus.Names()
	if figures, applies := s.EquipmentFigures(); applies {
		loop.Equipment = &bridge.Equipment{
			CoolingCOP: *figures.CoolingCOP, HeatingCOP: *figures.HeatingCOP, FanPower: *figures.FanWPerKgS,
		}
	}
	return loop
}

// Close releases a plant or a controller that holds resources.
func Close(part any) error {
	if closer, ok := part.(io.Closer); ok {
		return closer.Close()
	}
	return nil
}
