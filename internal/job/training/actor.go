package training

import (
	"context"
	"log/slog"
	"slices"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// actorStage explores with held, noisy flows while GrHDP learns.
type actorStage struct {
	trigger.Periodic
	learner *grhdp.Learner
	source  grhdp.Gradients
	zones   []sim.Zone
	updates int
}

func actorConfig(s *scenarios.Scenario) grhdp.Config {
	keys, perDay := s.Training.Actor, s.Run.StepsPerDay()
	return grhdp.Config{
		Layout: controller.Layout(keys.Layout), ActorUnits: keys.Units, CriticUnits: keys.CriticUnits,
		ExploreSteps: keys.Days * perDay, RandomSteps: perDay, Noise: keys.NoiseFraction, HoldSteps: s.HoldSteps(),
		Handicap: keys.Handicap, HandicapSteps: perDay / 2,
		CO2Weight: keys.CO2Weight, FlowWeight: keys.FlowWeight, GoalDiscount: keys.GoalDiscount,
		ValueDiscount: keys.ValueDiscount,
		Updates:       keys.Updates, BatchSize: keys.BatchSize, ActorRate: keys.Rate, CriticRate: keys.CriticRate,
		FrozenShare: keys.FrozenFraction,
		Seed:        s.Run.Seed,
	}
}

// learnerConfig keeps the run's seed from a cloud, which could find it from the initial weights.
func (job Job) learnerConfig() grhdp.Config {
	config := actorConfig(job.Scenario)
	config.Secret = job.secret()
	if config.Secret {
		config.Seed = rng.Secret().Uint64()
	}
	return config
}

func newActorStage(job Job) (stage, error) {
	config, zones := job.learnerConfig(), job.Scenario.ControlZones()
	config.MinReplay = job.minReplay(0)
	learner, err := grhdp.NewLearner(config, zones)
	if err != nil {
		return nil, err
	}
	days := job.Scenario.Training.Actor.Days
	if job.LogFile != "" {
		days, err = learnFromLog(learner, job.LogFile, job.Scenario)
	}
	if err == nil {
		job.warnOfTooFewDays(days)
	}
	return &actorStage{
		trigger.Periodic{PeriodSteps: config.HoldSteps}, learner, job.source(0, days), zones, config.Updates,
	}, err
}

// Control explores at the building, and asks no cloud.
func (a *actorStage) Control(ctx context.Context, request controller.Request) (controller.Reply, error) {
	actor, err := controller.NewActor(a.learner.Weights(), a.zones)
	if err != nil {
		return controller.Reply{}, err
	}
	reply, err := actor.Control(ctx, request)
	if err == nil {
		a.learner.Explore(reply.Flows)
	}
	return reply, err
}

func (a *actorStage) observe(_ context.Context, step *bridge.Step) error {
	if slices.Contains(step.Faulty, true) {
		a.learner.Interrupt()
	} else {
		a.learner.Observe(grhdp.Sample{Air: step.Readings, Flows: step.Flows}, step.Sent)
	}
	return nil
}

func (a *actorStage) catchUp(ctx context.Context, report func()) error {
	for a.learner.Due() {
		if err := a.learner.Learn(ctx, a.source); err != nil {
			return err
		}
		report()
	}
	return nil
}

func (a *actorStage) store(model *scenarios.Model) error {
	if advice := sizingAdvice(a.zones, a.learner.MeanFlowShares()); advice != "" {
		slog.Warn(advice)
	}
	model.Actor = new(a.learner.Weights())
	return nil
}

func (a *actorStage) name() string                 { return "actor" }
func (a *actorStage) begin(*scenarios.Model) error { return nil }
func (a *actorStage) interrupt()                   { a.learner.Interrupt() }
func (a *actorStage) stepsLeft() int               { return a.learner.StepsLeft() }
func (a *actorStage) progress() (int, int, string) { return a.learner.Updates(), a.updates, "updates" }
func (a *actorStage) state() any                   { return a.learner }
