package training

import (
	"context"
	"slices"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// triggerStage runs REINFORCE with the controller frozen. The trigger lives at the
// building, which knows the controller, so this needs no cloud and no encryption.
type triggerStage struct {
	controller.Controller
	*trigger.Learner
	scenario *scenarios.Scenario
}

func newTriggerStage(s *scenarios.Scenario) (stage, error) {
	const batchSteps = 288 // A day at the default step: enough to hold a dozen sends.
	keys := s.Training.Trigger
	learner, err := trigger.NewLearner(trigger.LearnerConfig{
		Units: keys.Units, MaxGapSteps: s.Trigger.MaxGapSteps, Steps: keys.Days * s.Run.StepsPerDay(), BatchSteps: batchSteps,
		SendCost: keys.Beta, TrackingWeight: keys.TrackingWeight, MarginWeight: keys.MarginWeight,
		TempMargin: keys.MarginK, CO2Margin: keys.MarginPPM, Discount: keys.Discount, TraceDecay: keys.TraceDecay,
		Rate: keys.Rate, EntropyBonus: keys.EntropyBonus, Seed: s.Run.Seed,
	}, s.ControlZones())
	return &triggerStage{Learner: learner, scenario: s}, err
}

func (t *triggerStage) begin(model *scenarios.Model) (err error) {
	t.Controller, err = assemble.PlainController(t.scenario, model)
	return err
}

func (t *triggerStage) observe(_ context.Context, step *bridge.Step) error {
	if slices.Contains(step.Faulty, true) {
		t.Interrupt()
	} else {
		t.Applied(step.Flows)
	}
	return nil
}

func (t *triggerStage) progress() (done, total int, unit string) {
	total = t.scenario.Training.Trigger.Days
	perDay := t.scenario.Run.StepsPerDay()
	return (total*perDay - t.StepsLeft()) / perDay, total, "days"
}

func (t *triggerStage) store(model *scenarios.Model) error {
	model.Trigger = new(t.Weights())
	return nil
}

func (t *triggerStage) name() string                          { return "trigger" }
func (t *triggerStage) catchUp(context.Context, func()) error { return nil }
func (t *triggerStage) interrupt()                            { t.Interrupt() }
func (t *triggerStage) stepsLeft() int                        { return t.StepsLeft() }
func (t *triggerStage) state() any                            { return t.Learner }
