package assemble

import (
	"context"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/controller/mpc"
	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

// External is the kind of a controller or trigger that the user supplies.
const External = "external"

// controllerKind is what a value of controller.kind stands for.
type controllerKind struct {
	// plain builds the controller with no encryption and no link.
	plain func(*scenarios.Scenario, *scenarios.Model) (controller.Controller, error)
	// encrypt puts that controller behind its circuit, and may build a second one by plain. It is nil for one that
	// runs on plaintext only.
	encrypt func(context.Context, *scenarios.Scenario, plainBuilder, controller.Controller, Options) (controller.Controller, error)
	// circuit, if not empty, is the one that it runs on whatever crypto.circuit says.
	circuit string
	// learned tells that it comes from a model, and local that it lives in the building.
	learned, local bool
	// plans tells a planner, which has a state, from an actor.
	plans bool
}

type plainBuilder func() (controller.Controller, error)

// controllerKinds has a row for each value in the oneof tag of scenarios.Controller.Kind.
var controllerKinds = map[string]controllerKind{
	"grhdp":      {plain: plainActor, encrypt: encryptedActor, learned: true},
	"mpc":        {plain: plainMPC, encrypt: encryptedPlanner, circuit: "linear", learned: true, plans: true},
	"linear":     {plain: plainLinear, encrypt: encryptedPlanner, circuit: "linear", learned: true, plans: true},
	Plan:         {plain: plainPlanner, encrypt: encryptedPlanner, circuit: "linear", learned: true, plans: true},
	"pi":         {plain: withoutModel(PI)},
	"constant":   {plain: withoutModel(constant)},
	"thermostat": {plain: withoutModel(thermostat), local: true},
	External:     {plain: externalController},
}

func withoutModel[C controller.Controller](
	build func(*scenarios.Scenario) C,
) func(*scenarios.Scenario, *scenarios.Model) (controller.Controller, error) {
	return func(s *scenarios.Scenario, _ *scenarios.Model) (controller.Controller, error) { return build(s), nil }
}

// Learned reports whether the scenario's controller comes from a model.
func Learned(s *scenarios.Scenario) bool { return controllerKinds[s.Controller.Kind].learned }

// Plans reports whether the scenario's controller is a planner.
func Plans(s *scenarios.Scenario) bool { return controllerKinds[s.Controller.Kind].plans }

// HasActor reports whether the scenario's controller is its model's actor.
func HasActor(s *scenarios.Scenario) bool { return Learned(s) && !Plans(s) }

// Local reports whether the scenario's controller lives in the building, and so needs no trigger.
func Local(s *scenarios.Scenario) bool {
	return controllerKinds[s.Controller.Kind].local || s.Controller.Kind == Plan && s.Controller.Plan.Local
}

// CheckTrainable refuses a scenario that bridge train cannot learn for.
func CheckTrainable(s *scenarios.Scenario) error {
	switch {
	case s.Controller.Kind == Plan:
		return fault.Inputf("a plan needs no training; the building learns as it runs")
	case s.Controller.DrivesSetpoints():
		return fault.Inputf("bridge train learns to drive actuators; for set points, give a policy to encrypt_policy in Python")
	case s.Controller.Kind == "linear":
		return fault.Inputf("bridge train learns nothing for a linear controller")
	case s.Controller.HasCode() || s.Trigger.HasCode():
		return fault.Inputf("bridge train does not run your own controller or trigger; train without it, and name the model")
	}
	return nil
}

// Circuit returns the circuit that the scenario's controller really runs on.
func Circuit(s *scenarios.Scenario) string {
	kind := controllerKinds[s.Controller.Kind]
	switch {
	case kind.encrypt == nil || Local(s) || s.Crypto.Circuit == "none":
		return "none"
	case kind.circuit != "":
		return kind.circuit
	}
	return s.Crypto.Circuit
}

// Controller builds the scenario's controller as it runs: behind its circuit.
func Controller(
	ctx context.Context, s *scenarios.Scenario, model *scenarios.Model, options Options,
) (control controller.Controller, err error) {
	control = options.Controller
	if control != nil {
		return &plaintextLink{remote: control, zones: s.ControlZones()}, nil
	}
	if control, err = PlainController(s, model); err != nil {
		return nil, err
	}
	warnOfUndriven(ctx, s, control)
	warnOfSampleTime(ctx, s, model)
	switch {
	case Local(s):
		return control, nil
	case Circuit(s) == "none":
		return &plaintextLink{remote: control, zones: s.ControlZones(), owned: true}, nil
	}
	plain := func() (controller.Controller, error) { return PlainController(s, model) }
	return controllerKinds[s.Controller.Kind].encrypt(ctx, s, plain, control, options)
}

// PlainController builds the scenario's controller with no encryption and no link.
func PlainController(s *scenarios.Scenario, model *scenarios.Model) (controller.Controller, error) {
	kind, known := controllerKinds[s.Controller.Kind]
	if !known {
		return nil, fault.Inputf("controller.kind: this program cannot build a %q controller", s.Controller.Kind)
	}
	return kind.plain(s, model)
}

// Fallback returns what answers at the building while the cloud fails, or nil where that ends the run.
func Fallback(s *scenarios.Scenario, actor controller.Controller) controller.Controller {
	if failure := s.Cloud.OnFailure; s.Controller.DrivesSetpoints() && s.Controller.Kind != Plan &&
		(failure == "hold" || failure == "pi") {
		return thermostat(s) // A held set point would miss the band's next change.
	}
	return map[string]controller.Controller{"hold": cloud.Hold{}, "pi": PI(s), "actor": actor}[s.Cloud.OnFailure]
}

// realFallback is that for a real cloud. A simulated network's default of hold is for its own losses alone.
func realFallback(s *scenarios.Scenario, actor controller.Controller) controller.Controller {
	if s.HasNetwork() && s.Cloud.OnFailure == "hold" && !s.States("cloud.on_failure") {
		return nil
	}
	return Fallback(s, actor)
}

func warnOfUndriven(ctx context.Context, s *scenarios.Scenario, control controller.Controller) {
	limited, isLimited := control.(controller.Limited)
	if !isLimited || s.Controller.DrivesSetpoints() {
		return
	}
	var undriven []string
	for _, actuator := range sim.Actuators {
		for _, zone := range s.ControlZones() {
			if zone.Limit(actuator) > 0 && !limited.Drives(actuator) {
				undriven = append(undriven, actuator.String())
				break
			}
		}
	}
	if len(undriven) > 0 && (limited.Drives(sim.Heater) || limited.Drives(sim.Cooler)) {
		fault.Warn(ctx, "this model has no output for the "+strings.Join(undriven, " and the ")+", which stays off")
	} else if len(undriven) > 0 {
		fault.Warn(ctx, "this "+s.Controller.Kind+" model drives supply air alone, so every "+strings.Join(undriven, " and ")+
			" stays off")
	}
}

func plainActor(s *scenarios.Scenario, model *scenarios.Model) (controller.Controller, error) {
	return Actor(s, model)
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

func plainMPC(s *scenarios.Scenario, model *scenarios.Model) (controller.Controller, error) {
	if !model.Adaptive() || model.MPC != nil {
		return MPC(s, model)
	}
	keys := s.Controller.MPC
	return mpc.NewAdaptive(mpc.AdaptiveConfig{Iterations: keys.Iterations, EffectWeight: keys.EffectWeight,
		MoveWeight: keys.MoveWeight, CO2Aim: keys.CO2AimFraction}, s.ControlZones())
}

// PI builds a PI controller with the scenario's gains.
func PI(s *scenarios.Scenario) *controller.PI {
	keys := s.Controller.PI
	return controller.NewPI(controller.PIGains{
		Bias: keys.BiasFraction, Proportional: keys.ProportionalPerK, Integral: keys.IntegralPerKH,
		CO2Margin: keys.CO2MarginPPM, CO2FlowAtLimit: keys.CO2AtLimitFraction,
	}, s.ControlZones())
}

// thermostat passes the band to zones that take set points.
func thermostat(s *scenarios.Scenario) *controller.Thermostat {
	return controller.NewThermostat(s.ControlZones())
}

// ThermostatWith is that thermostat with other gains, for the record of an earlier release.
func ThermostatWith(s *scenarios.Scenario, law adaptive.Thermostat) controller.Controller {
	if law == adaptive.Baseline {
		return thermostat(s)
	}
	zones := s.ControlZones()
	command := sim.NewCommand(len(zones))
	return controller.Func(func(request controller.Request) controller.Reply {
		law.Command(command, zones, request.Estimates, request.Applied(), request.Elapsed)
		return controller.ReplyOf(command)
	})
}

func constant(s *scenarios.Scenario) controller.Controller {
	keys := s.Controller
	if keys.DrivesSetpoints() {
		each := func(setpoint *float64) []float64 {
			if setpoint == nil {
				return nil
			}
			return slices.Repeat([]float64{*setpoint}, len(s.Zones))
		}
		reply := controller.Reply{HeatSetpoint: each(keys.ConstantHeatSetpointC), CoolSetpoint: each(keys.ConstantCoolSetpointC)}
		return controller.Func(func(controller.Request) controller.Reply { return reply })
	}
	return controller.NewConstant(keys.ConstantFlowKgS, s.ControlZones()).WithPower(keys.ConstantHeatW, keys.ConstantCoolW)
}
