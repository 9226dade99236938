package training

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/legacy"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

// RequireActor refuses a scenario whose training has no actor to learn from a log or on ciphertext.
func RequireActor(scenario *scenarios.Scenario) error {
	if !assemble.HasActor(scenario) || scenario.Training.KeepController {
		return fault.Inputf("--from and --encrypted train the actor, so they need controller.kind = grhdp and training.keep_controller = false")
	}
	return nil
}

// Adapts reports whether the scenario's training fits an adaptive actor to its building.
func Adapts(s *scenarios.Scenario) bool {
	return RequireActor(s) == nil && Shape(s).Estimated
}

// newSession lines up the stages that the scenario's controller and trigger need.
func newSession(job Job) (*session, error) {
	scenario := job.Scenario
	s := &session{Job: job, model: &scenarios.Model{}, lastSaved: time.Now(), begun: job.LogFile != ""}
	if err := RequireActor(scenario); err != nil && (job.LogFile != "" || job.encrypted()) {
		return nil, err
	}
	s.planBudget()
	if err := s.planController(); err != nil {
		return nil, err
	}
	s.model.FormatVersion, s.model.Scenario, s.model.Seed = 1, scenario.Name, scenario.Run.Seed
	if s.model.Adaptive() {
		s.model.FormatVersion = legacy.ActorWith(s.model.Actor.Rule).Format
	}
	if Adapts(scenario) {
		return s, nil // It keeps the trigger that it starts with, and suits any step.
	}
	s.model.Trigger, s.model.AdaptiveTrigger, s.model.StepS = nil, nil, scenario.Run.StepS
	if assemble.LearnedTrigger(scenario) {
		stage, err := newTriggerStage(scenario)
		if err != nil {
			return nil, err
		}
		s.stages = append(s.stages, stage)
		if job.LogFile != "" && !job.Attached {
			slog.Info("A log cannot train the trigger, so that learns on the scenario's own plant. --listen trains it on a simulator; --set trigger.kind=delta leaves it out.")
		}
	}
	if len(s.stages) == 0 {
		return nil, fault.Inputf("there is nothing to train: the %s controller stays as it is, and the %s trigger does not learn",
			scenario.Controller.Kind, scenario.Trigger.Kind)
	}
	return s, nil
}

func (s *session) planController() (err error) {
	var first stage
	switch {
	case !assemble.Learned(s.Scenario):
		return nil
	case s.Scenario.Training.KeepController:
		if s.model, err = scenarios.LoadModel(s.Scenario.Controller.Model); err == nil {
			_, err = assemble.PlainController(s.Scenario, s.model)
		}
		return err
	case assemble.Plans(s.Scenario):
		first = newIdentifyStage(s.Scenario)
	case Adapts(s.Scenario):
		adaptive, err := newAdaptiveStage(s.Job)
		if err != nil {
			return err
		}
		first, s.model, s.heeded = adaptive, new(*adaptive.start), adaptive.Trigger
	default:
		first, err = newActorStage(s.Job)
	}
	s.stages = append(s.stages, first)
	return err
}

func (s *session) stepsLeft() (steps int) {
	for _, stage := range s.stages[s.current:] {
		steps += stage.stepsLeft()
	}
	return steps
}

func (s *session) stillNeeded() string {
	perDay := s.Scenario.Run.StepsPerDay()
	var needs []string
	for _, stage := range s.stages[s.current:] {
		needs = append(needs, fmt.Sprintf("%d for the %s", (stage.stepsLeft()+perDay-1)/perDay, stage.name()))
	}
	return "Simulated days still needed: " + strings.Join(needs, ", then ")
}

// Plant builds the plant that the scenario trains on. The caller ends it with assemble.Close.
func Plant(s *scenarios.Scenario) (sim.Plant, error) {
	if Adapts(s) {
		s = forContest(s)
	}
	return assemble.TrainingPlant(s)
}

// Encrypt has the scenario's cloud train the job's actor. The caller closes the trainers.
func (job *Job) Encrypt(ctx context.Context, options assemble.Options) (trainers []*cloud.Trainer, err error) {
	s := job.Scenario
	if err := RequireActor(s); err != nil {
		return nil, err
	}
	var start *scenarios.Model
	if Adapts(s) {
		if start, err = startingModel(s); err != nil {
			return nil, err
		}
	}
	job.useEncryptedSchedule()
	if trainers, err = assemble.Trainers(ctx, s, start, options); err != nil {
		return nil, err
	}
	job.Reproducible = options.Reproducible
	for _, trainer := range trainers {
		job.Providers = append(job.Providers, trainer)
	}
	return trainers, nil
}

// Shape returns that of the layout which the scenario trains.
func Shape(s *scenarios.Scenario) controller.Shape {
	return controller.Layout(s.Training.Actor.Layout).Shape()
}
