package training

import (
	"context"
	"fmt"
	"slices"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/mpc"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// identifyStage fits MPC's model while a PI controller with random offsets runs the plant.
type identifyStage struct {
	trigger.Periodic
	scenario *scenarios.Scenario
	zones    []sim.Zone
	pi       *controller.PI
	saved    struct {
		Identifier mpc.Identifier `json:"identifier"`
		Steps      int            `json:"steps"`
		Random     *rng.Rand      `json:"random"`
	}
	// The block under way: its first readings and its flows, and how long it has lasted.
	air   []sim.Air
	flows []float64
	held  int
}

func newIdentifyStage(s *scenarios.Scenario) stage {
	identify := &identifyStage{
		Periodic: trigger.Periodic{PeriodSteps: s.MPCBlockSteps()}, scenario: s, zones: s.ControlZones(), pi: assemble.PI(s),
	}
	identify.saved.Random = rng.New(s.Run.Seed, "identify")
	return identify
}

func (s *identifyStage) Control(ctx context.Context, request controller.Request) (controller.Reply, error) {
	reply, err := s.pi.Control(ctx, request)
	for i := range reply.Flows {
		reply.Flows[i] += s.zones[i].MaxFlow * s.scenario.Training.MPC.NoiseFraction * s.saved.Random.NormFloat64()
	}
	return reply, err
}

func (s *identifyStage) observe(_ context.Context, step *bridge.Step) error {
	if slices.Contains(step.Faulty, true) {
		s.interrupt()
		return nil
	}
	s.saved.Steps++
	s.held++
	if s.air != nil && s.held == s.PeriodSteps {
		for i, zone := range s.zones {
			s.saved.Identifier.Add(zone, s.air[i], s.flows[i], step.Readings[i])
		}
	}
	if step.Sent {
		s.air, s.flows, s.held = slices.Clone(step.Readings), slices.Clone(step.Flows), 0
	}
	return nil
}

func (s *identifyStage) store(model *scenarios.Model) error {
	fitted, err := s.saved.Identifier.Fit(float64(s.PeriodSteps * s.scenario.Run.StepS))
	if err != nil {
		return fmt.Errorf("identifying MPC's model: %w", err)
	}
	model.MPC = &fitted
	return nil
}

func (s *identifyStage) stepsLeft() int {
	return max(0, s.scenario.Training.MPC.Days*s.scenario.Run.StepsPerDay()-s.saved.Steps)
}

func (s *identifyStage) progress() (done, total int, unit string) {
	return s.saved.Steps / s.scenario.Run.StepsPerDay(), s.scenario.Training.MPC.Days, "days"
}

func (s *identifyStage) begin(*scenarios.Model) error {
	if s.saved.Random == nil {
		return fmt.Errorf("the checkpoint of the %s is not whole", s.name())
	}
	return nil
}

func (s *identifyStage) name() string                          { return "linear model" }
func (s *identifyStage) catchUp(context.Context, func()) error { return nil }
func (s *identifyStage) interrupt()                            { s.air = nil }
func (s *identifyStage) state() any                            { return &s.saved }
