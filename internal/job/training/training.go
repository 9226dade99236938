// Package training runs bridge train: first the controller, then the trigger with
// the controller frozen, on any plant and across as many simulations as it takes.
package training

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/progress"
	"github.com/hvacbridge/hvacbridge/internal/job/training/privacy"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// Job is one training.
type Job struct {
	Scenario *scenarios.Scenario
	Plant    sim.Plant
	// Attached tells that the plant is a simulator with a clock of its own. It is
	// controlled to the end of its last simulation, and one that fails is waited for again.
	Attached bool
	// Foreign tells that the plant is the caller's, so the scenario cannot make it again.
	Foreign bool
	// LogFile, if not empty, names the trace that the actor learns from in place of exploring.
	LogFile string
	// Providers train the actor, one for each of its networks. Nil does it here, on plaintext.
	Providers []Provider
	// Compared, if not nil, is told how an adaptive actor did before and after.
	Compared func(Comparison)
	// Reproducible takes all that an encrypted training draws from the seed, which is not secure.
	Reproducible bool
	// KeepDays has an encrypted training explore for training.actor.days, though its ε may need more.
	KeepDays bool
	// Spent, if not nil, is told what a finished training has used of its privacy budget, if it had one.
	Spent func(privacy.Report)
	// Drawn, if not nil, is shown each update's batch, for an audit.
	Drawn func(part grhdp.Part, replay []grhdp.Transition, picks []int)
	// Out is the model file. The checkpoint lies beside it. If it is empty, nothing is saved.
	Out string
	// Ready, if not nil, is called once all settings have proved good.
	Ready func()
	// Observe, if not nil, sees each step that the training controls.
	Observe func(*bridge.Step) error
	// Progress receives the progress display; nil shows none.
	Progress io.Writer

	// budget is nil where no noise is added.
	budget *privacy.Budget
}

func (job Job) encrypted() bool { return job.Providers != nil }

// stage is one part of a training. It controls the plant while it learns.
type stage interface {
	controller.Controller
	trigger.Trigger
	name() string
	// begin is called when the stages before it are done.
	begin(model *scenarios.Model) error
	observe(ctx context.Context, step *bridge.Step) error
	// catchUp does the learning that needs no further step of the plant.
	catchUp(ctx context.Context, report func()) error
	// interrupt tells that the next step does not follow from the last.
	interrupt()
	stepsLeft() int
	progress() (done, total int, unit string)
	store(model *scenarios.Model) error
	// state is what a checkpoint holds, as a value for encoding/json.
	state() any
}

// session is a training under way. It is the loop's controller and trigger, and
// hands both jobs to the stage whose turn it is.
type session struct {
	Job
	model       *scenarios.Model
	stages      []stage
	current     int
	simulations int
	meter       *progress.Meter
	lastSaved   time.Time
	// resumedFormat is that of the checkpoint that was taken up, or 0. It is kept, and with it the defaults of its time.
	resumedFormat int
	// begun tells that there is progress to save.
	begun, wroteModel bool
	// heeded is the scenario's trigger where the training uses that, and else nil.
	heeded trigger.Trigger
	// trained controls an attached simulator's remaining steps.
	trained *bridge.Loop
}

var errTrained = errors.New("training is finished")

// Train learns what the scenario's controller and trigger need. It resumes from
// the job's checkpoint if there is one, and leaves one if it cannot finish.
func Train(ctx context.Context, job Job) (*scenarios.Model, error) {
	if err := assemble.CheckTrainable(job.Scenario); err != nil {
		return nil, err
	}
	if job.Scenario.HasNetwork() || len(job.Scenario.Faults) > 0 {
		fault.Warn(ctx, "a training has a perfect network and no faults; [network] and [[faults]] apply when the model is run")
	}
	candidates, err := job.candidates()
	if err != nil {
		return nil, err
	}
	if job.Scenario.Training.Stock.Rounds > 0 {
		return trainOnStock(ctx, job)
	}
	s, err := newSession(job)
	if err != nil {
		return nil, err
	}
	if err := s.resume(ctx); err != nil {
		return nil, err
	}
	s.warnOfLittleToLearn(ctx)
	if job.Ready != nil {
		job.Ready()
	}
	defer func() { s.meter.Stop() }()
	if err = s.beginStage(); err == nil {
		err = s.advance(ctx)
	}
	for err == nil && !s.finished() {
		err = s.simulate(ctx)
	}
	if s.finished() && (err == nil || s.trained != nil) {
		s.reportBudget()
		if err := s.keepBest(ctx, candidates); err != nil {
			return nil, err
		}
		return s.model, nil
	}
	return nil, s.suspend(ctx, err)
}

func (s *session) finished() bool { return s.current == len(s.stages) }

// simulate learns from the plant's next simulation.
func (s *session) simulate(ctx context.Context) error {
	plant := &watchedPlant{Plant: s.Plant}
	stepsBefore := s.stepsLeft()
	loop := assemble.Join(s.Scenario, s, s)
	loop.Heed(s.heeded)
	// The older layouts train for thousands of days, and use no estimates.
	if !s.model.Adaptive() && s.Scenario.Trigger.Kind != "threshold" {
		loop.Estimator = nil
	}
	err := loop.Run(ctx, plant, func(step *bridge.Step) error { return s.observe(ctx, step) })
	switch {
	case errors.Is(err, errTrained):
		return nil
	case s.finished():
		return err
	}
	s.stages[s.current].interrupt()
	s.simulations++
	if err != nil && (!s.Attached || !plant.failed || ctx.Err() != nil) {
		return err
	}
	if !s.Attached {
		if s.stepsLeft() == stepsBefore {
			return errors.New("a whole simulation gave no plausible reading to learn from; check the plant's units")
		}
		return nil
	}
	if err != nil {
		slog.Warn("the simulation broke off; what it taught is kept", "cause", err)
	}
	slog.Info(fmt.Sprintf("Simulation %d has ended. %s; run the simulator again.", s.simulations, s.stillNeeded()))
	return s.saveCheckpoint()
}

func (s *session) observe(ctx context.Context, step *bridge.Step) error {
	if s.Observe != nil {
		if err := s.Observe(step); err != nil {
			return err
		}
	}
	if s.finished() {
		return nil
	}
	s.begun = true
	if err := s.stages[s.current].observe(ctx, step); err != nil {
		return err
	}
	if err := s.advance(ctx); err != nil || !s.finished() {
		return err
	}
	if !s.Attached {
		return errTrained
	}
	slog.Info("Training is finished and the model is saved. It controls the rest of this simulation.")
	return s.takeOver()
}

// advance lets the present stage learn, and moves on past every stage that is done.
func (s *session) advance(ctx context.Context) error {
	for !s.finished() {
		stage := s.stages[s.current]
		if err := stage.catchUp(ctx, s.report); err != nil {
			return err
		}
		s.report()
		if stage.stepsLeft() > 0 {
			return nil
		}
		s.meter.Stop()
		if s.budget != nil {
			s.budget.Settle()
		}
		if err := stage.store(s.model); err != nil {
			return err
		}
		if err := s.saveModel(); err != nil {
			return err
		}
		s.current++
		if err := s.beginStage(); err != nil {
			return err
		}
	}
	return s.removeCheckpoint()
}

func (s *session) beginStage() error {
	if s.finished() {
		return nil
	}
	stage := s.stages[s.current]
	if err := stage.begin(s.model); err != nil {
		return err
	}
	if s.Attached && stage.stepsLeft() > 0 {
		slog.Info(s.stillNeeded() + ".")
	}
	done, total, unit := stage.progress()
	s.meter = progress.Start(s.Progress, "Training the "+stage.name(), unit, done, total)
	return nil
}

// report shows the progress and saves it every few seconds.
func (s *session) report() {
	if s.meter == nil && s.Out == "" {
		return
	}
	done, _, _ := s.stages[s.current].progress()
	s.meter.Set(done)
	if time.Since(s.lastSaved) > checkpointInterval {
		if err := s.saveCheckpoint(); err != nil {
			slog.Warn("the checkpoint could not be saved", "cause", err)
		}
	}
}

func (s *session) takeOver() error {
	control, err := assemble.PlainController(s.Scenario, s.model)
	if err != nil {
		return err
	}
	decider, err := assemble.Trigger(s.Scenario, s.model)
	if err == nil {
		s.trained = &bridge.Loop{Controller: control, Trigger: decider}
	}
	return err
}

func (s *session) Control(ctx context.Context, request controller.Request) (controller.Reply, error) {
	if s.finished() {
		return s.trained.Controller.Control(ctx, request)
	}
	return s.stages[s.current].Control(ctx, request)
}

func (s *session) Send(state trigger.State) bool {
	if s.finished() {
		return s.trained.Trigger.Send(state)
	}
	return s.stages[s.current].Send(state)
}

// watchedPlant tells a failure of the simulation from one of the training.
type watchedPlant struct {
	sim.Plant
	failed bool
}

func (w *watchedPlant) Step(ctx context.Context, command sim.Command) (sim.Observation, error) {
	observation, err := w.Plant.Step(ctx, command)
	w.failed = err != nil
	return observation, err
}
