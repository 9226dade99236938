package training

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// adaptiveStage fits the adaptive actor to one building. It explores around the actor that
// it starts from, learns, and then lets a contest decide which of the two to keep.
type adaptiveStage struct {
	trigger.Trigger
	job     Job
	zones   []sim.Zone
	start   *scenarios.Model
	actor   *controller.Actor
	terms   controller.Terms
	holds   *grhdp.Holds
	contest *contest
	// days counts those of the exploration or the log.
	days         int
	energyWeight float64
	// secret, if not nil, stands in for the saved generator.
	secret *rand.Rand
	saved  struct {
		Learner *grhdp.AdaptiveLearner `json:"learner"`
		Steps   int                    `json:"steps"`
		Random  *rng.Rand              `json:"random"`
	}
}

// startingModel returns the scenario's model if its actor is adaptive, and else the built-in one.
func startingModel(s *scenarios.Scenario) (*scenarios.Model, error) {
	model, err := scenarios.LoadModel(s.Controller.Model)
	if err != nil || model.Adaptive() {
		return model, err
	}
	return scenarios.LoadModel(scenarios.DefaultModel)
}

func newAdaptiveStage(job Job) (_ *adaptiveStage, err error) {
	s := job.Scenario
	a := &adaptiveStage{job: job, zones: s.ControlZones(), days: s.Training.Actor.Days}
	a.energyWeight = fittingEnergyWeight * s.Training.Actor.EnergyWeight
	a.saved.Random = rng.New(s.Run.Seed, "explore")
	if job.secret() {
		a.secret = rng.Secret()
	}
	start, err := startingModel(s)
	if err != nil {
		return nil, err
	}
	if err := a.startFrom(start); err != nil {
		return nil, err
	}
	if job.LogFile != "" {
		a.saved.Steps = a.exploreSteps()
		a.days, err = a.learnFromLog()
	}
	if err == nil {
		job.warnOfTooFewDays(a.days)
	}
	return a, err
}

// startFrom binds the stage to the model whose actor it explores around.
func (a *adaptiveStage) startFrom(start *scenarios.Model) (err error) {
	s := a.job.Scenario
	a.start = start
	if a.actor, err = assemble.Actor(s, start); err != nil {
		return err
	}
	if a.Trigger, err = assemble.Trigger(s, start); err != nil {
		return err
	}
	a.terms = assemble.Terms(s, a.Trigger)
	a.holds = a.newHolds(a.zones)
	a.saved.Learner, err = grhdp.NewAdaptiveLearner(a.job.learnerConfig(), start.Actor, start.Critics)
	return err
}

// The cost of a hold weighs energy less than the contest does. On generated buildings the evolution strategy
// makes up for that, and here this weight does. It was chosen on the heated house, in synthetic autumns.
const fittingEnergyWeight = 4

func (a *adaptiveStage) newHolds(zones []sim.Zone) *grhdp.Holds {
	return grhdp.NewHolds(zones, a.energyWeight).For(*a.start.Actor, a.terms)
}

func (a *adaptiveStage) exploreSteps() int {
	return a.job.Scenario.Training.Actor.Days * a.job.Scenario.Run.StepsPerDay()
}

func (a *adaptiveStage) Control(ctx context.Context, request controller.Request) (controller.Reply, error) {
	if a.contest != nil {
		return a.contest.onTurn().Control(ctx, request)
	}
	inputs, err := a.actor.Inputs(request)
	if err != nil {
		return controller.Reply{}, err
	}
	// The building explores on its own: a cloud would learn from the trigger's send times.
	random := cmp.Or(a.secret, a.saved.Random.Rand)
	return a.actor.Decide(request,
		grhdp.Jitter(a.actor.Outputs(inputs), a.job.Scenario.Training.Actor.NoiseFraction, random)), nil
}

func (a *adaptiveStage) observe(_ context.Context, step *bridge.Step) error {
	switch {
	case slices.Contains(step.Faulty, true):
		a.holds.Interrupt()
	case a.contest != nil:
		a.contest.observe(step)
	default:
		a.saved.Steps++
		terms := adaptive.ForEmitters(a.terms, step.Estimates)
		a.holds.For(*a.start.Actor, terms).Observe(step.Start.Time, step.Estimates, step.Command(), step.Sent)
		a.saved.Learner.Add(a.holds.Take(), mostTransitions)
	}
	return nil
}

// ErrTooLittle tells that the exploration gave too few transitions.
var ErrTooLittle = errors.New("there is too little to learn from: too few commands were held outside a setback, with plausible readings and within the actuators' range; raise training.actor.days")

const mostTransitions = 200_000

func (a *adaptiveStage) catchUp(ctx context.Context, report func()) (err error) {
	if a.saved.Steps < a.exploreSteps() || a.contest != nil {
		return nil
	}
	learner := a.saved.Learner
	sources := [...]grhdp.Gradients{a.job.source(grhdp.Thermal, a.days), a.job.source(grhdp.Ventilation, a.days)}
	updates := a.job.Scenario.Training.Actor.Updates
	for part := grhdp.Part(0); learner.Updates() < updates; part = (part + 1) % grhdp.PartCount {
		least := a.job.minReplay(part)
		if part == grhdp.Thermal && learner.Transitions(part) < least {
			return ErrTooLittle
		}
		if err := learner.Learn(ctx, part, sources[part], least); err != nil {
			return err
		}
		report()
	}
	trained := *a.start
	trained.Actor, trained.Critics = new(learner.Weights()), learner.Critics()
	a.contest, err = newContest(ctx, a.job, a.terms, a.start, &trained)
	return err
}

func (a *adaptiveStage) store(model *scenarios.Model) error {
	kept, comparison := a.contest.winner()
	model.Actor, model.Critics = kept.Actor, kept.Critics
	if a.job.Compared != nil {
		a.job.Compared(comparison)
	}
	return nil
}

func (a *adaptiveStage) stepsLeft() int {
	if a.contest != nil {
		return a.contest.stepsLeft
	}
	return max(0, a.exploreSteps()-a.saved.Steps) + contestSteps(a.job)
}

// progress counts the exploration and the learning as half of the work each.
func (a *adaptiveStage) progress() (done, total int, unit string) {
	return 50*min(a.saved.Steps, a.exploreSteps())/a.exploreSteps() +
		50*a.saved.Learner.Updates()/a.job.Scenario.Training.Actor.Updates, 100, "%"
}

func (a *adaptiveStage) begin(*scenarios.Model) error {
	if a.saved.Random == nil || a.saved.Learner == nil {
		return errors.New("the checkpoint of the actor is not whole")
	}
	return nil
}

func (a *adaptiveStage) name() string { return "actor" }
func (a *adaptiveStage) interrupt()   { a.holds.Interrupt() }
func (a *adaptiveStage) state() any   { return &a.saved }
