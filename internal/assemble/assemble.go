// Package assemble builds the parts that a scenario describes: the plant, the
// controller, the trigger, and the loop that joins them.
package assemble

import (
	"context"
	"io"
	"log/slog"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/mpc"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// Options holds the choices that come from flags and are no scenario keys.
type Options struct {
	// Reproducible derives keys and encryption noise from the seed. It is not secure.
	Reproducible bool
}

// Model loads the scenario's model, or returns nil when no part needs one.
func Model(s *scenarios.Scenario) (*scenarios.Model, error) {
	if !learned(s) && s.Trigger.Kind != "learned" {
		return nil, nil
	}
	model, err := scenarios.LoadModel(s.Controller.Model)
	if err == nil && model.StepS != 0 && model.StepS != s.Run.StepS {
		slog.Warn("the model was trained at another control step; bridge train makes one for this step",
			"trained_s", model.StepS, "run.step_s", s.Run.StepS)
	}
	return model, err
}

// learned reports whether the controller comes from a model. Only those run on ciphertext.
func learned(s *scenarios.Scenario) bool {
	return s.Controller.Kind == "grhdp" || s.Controller.Kind == "mpc"
}

// Circuit returns the circuit that the scenario's controller really runs on.
func Circuit(s *scenarios.Scenario) string {
	switch {
	case !learned(s) || s.Crypto.Circuit == "none":
		return "none"
	case s.Controller.Kind == "mpc":
		return "linear"
	default:
		return s.Crypto.Circuit
	}
}

// Loop builds the scenario's loop. The caller ends it with Close(loop.Controller).
func Loop(ctx context.Context, s *scenarios.Scenario, model *scenarios.Model, options Options) (bridge.Loop, error) {
	decider, err := Trigger(s, model)
	if err != nil {
		return bridge.Loop{}, err
	}
	control, err := Controller(ctx, s, model, options)
	return LoopOf(s, control, decider), err
}

// LoopOf joins a controller and a trigger on the scenario's zones.
func LoopOf(s *scenarios.Scenario, control controller.Controller, decider trigger.Trigger) bridge.Loop {
	return bridge.Loop{
		Zones: s.ControlZones(), Controller: control, Trigger: decider,
		WarmupSteps: s.Run.WarmupSteps(), FlowResolution: s.Controller.FlowResolutionKgS,
	}
}

// Close releases a plant or a controller that holds resources.
func Close(part any) error {
	if closer, ok := part.(io.Closer); ok {
		return closer.Close()
	}
	return nil
}

// Trigger builds the scenario's trigger.
func Trigger(s *scenarios.Scenario, model *scenarios.Model) (trigger.Trigger, error) {
	switch keys := s.Trigger; keys.Kind {
	case "always":
		return trigger.Always{}, nil
	case "periodic":
		return trigger.Periodic{PeriodSteps: keys.PeriodSteps}, nil
	case "delta":
		return trigger.Delta{Temp: keys.DeltaK, CO2: keys.DeltaPPM, MaxGapSteps: keys.MaxGapSteps}, nil
	default:
		if model.Trigger == nil {
			return nil, fault.Inputf("model %s has no learned trigger; train one with bridge train, or use --set trigger.kind=delta", s.Controller.Model)
		}
		policy, err := trigger.NewPolicy(*model.Trigger, s.ControlZones(), keys.MaxGapSteps)
		return policy, fault.Input(err)
	}
}

// Controller builds the scenario's controller as it runs: behind its circuit.
func Controller(ctx context.Context, s *scenarios.Scenario, model *scenarios.Model, options Options) (controller.Controller, error) {
	plain, err := PlainController(s, model)
	if err != nil {
		return nil, err
	}
	if Circuit(s) == "none" {
		return &plaintextLink{remote: plain}, nil
	}
	if planner, ok := plain.(*mpc.Controller); ok {
		return planner, fault.Input(planner.Encrypt(Randomness(s, options)))
	}
	return encryptedActor(ctx, s, plain.(*controller.Actor), options)
}

// PlainController builds the scenario's controller with no encryption and no link.
func PlainController(s *scenarios.Scenario, model *scenarios.Model) (controller.Controller, error) {
	switch s.Controller.Kind {
	case "constant":
		return controller.NewConstant(s.Controller.ConstantFlowKgS, s.ControlZones()), nil
	case "pi":
		return PI(s), nil
	case "mpc":
		return MPC(s, model)
	default:
		return Actor(s, model)
	}
}

// Actor binds the model's actor to the scenario's zones.
func Actor(s *scenarios.Scenario, model *scenarios.Model) (*controller.Actor, error) {
	if model == nil || model.Actor == nil {
		return nil, fault.Inputf("model %s has no actor; train one with bridge train", s.Controller.Model)
	}
	actor, err := controller.NewActor(*model.Actor, s.ControlZones())
	if err != nil {
		return nil, fault.Inputf("model %s: %w", s.Controller.Model, err)
	}
	return actor, nil
}

// PI builds a PI controller with the scenario's gains.
func PI(s *scenarios.Scenario) *controller.PI {
	keys := s.Controller.PI
	return controller.NewPI(controller.PIGains{
		Bias: keys.BiasFraction, Proportional: keys.ProportionalPerK, Integral: keys.IntegralPerKH,
		CO2Margin: keys.CO2MarginPPM, CO2FlowAtLimit: keys.CO2AtLimitFraction,
	}, s.ControlZones())
}
