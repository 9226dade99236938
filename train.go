package hvacbridge

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/bridge/protocol"
	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/job/training"
	"github.com/hvacbridge/hvacbridge/internal/job/training/privacy"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

// TrainOptions adapts [Train]. Its zero value trains on the scenario's plant, on plaintext, and saves nothing.
type TrainOptions struct {
	// Out is the model file. An interrupted training goes on from a checkpoint beside it.
	Out string
	// Plant replaces the scenario's, if not nil, and remains the caller's to close.
	// It is reset as often as the training needs.
	Plant sim.Plant
	// From names a logged trace for the actor to learn from, in place of exploring.
	From string
	// Encrypted has the scenario's cloud train the actor on encrypted measurements.
	// Reproducible then derives the key, the batches and all noise from the seed, which is not secure.
	Encrypted, Reproducible bool

	// Ready, if not nil, is called once all settings have proved good.
	Ready func()
	// Observe, if not nil, sees each step that the training controls. Its error ends the training.
	Observe func(*bridge.Step) error
	// Progress receives a progress display; nil shows none.
	Progress io.Writer
}

// Training is what [Train] gives.
type Training struct {
	Model *scenarios.Model
	// Traffic is what an encrypted training exchanged with the cloud.
	Traffic cloud.Traffic
	// WrongAnswers counts that cloud's wrong answers. The building used its own result for each.
	WrongAnswers int
	// Comparison is nil unless an adaptive actor was fitted.
	Comparison *Comparison
	// Privacy is nil unless an encrypted training added noise.
	Privacy *Privacy
}

// Privacy is the bound on what an encrypted training has shown the cloud of any one transition.
type Privacy = privacy.Report

// Comparison holds the scores of the model that a training started from and of the
// trained one, and which of them it kept.
type Comparison = training.Comparison

// Train learns from measurements alone. It fits the adaptive actor to the building, and
// keeps the result only if that does better on other days. With another layout it
// learns the controller from nothing, and then its trigger.
// A simulator may set the scenario's control step, as under [Run].
func Train(ctx context.Context, scenario *Scenario, options TrainOptions) (result *Training, err error) {
	assemble.WarnOfIdleKeys(ctx, scenario, true)
	if server, attached := options.Plant.(*protocol.Server); attached {
		observe := options.Observe
		options.Observe = func(step *bridge.Step) error {
			server.KeepStep() // What has been learned holds for this step alone.
			if observe == nil {
				return nil
			}
			return observe(step)
		}
	}
	err = assemble.AtThePlantsStep(scenario, options.Plant, &options.Ready, func() (err error) {
		result, err = train(ctx, scenario, options)
		return err
	})
	return result, err
}

func train(ctx context.Context, scenario *Scenario, options TrainOptions) (_ *Training, err error) {
	own, result := *training.AsBegun(scenario, options.Out), &Training{}
	if err := assemble.Survey(ctx, &own); err != nil {
		return nil, err
	}
	job := training.Job{
		Scenario: &own, Plant: options.Plant, Foreign: options.Plant != nil,
		Attached: assemble.KindOf(options.Plant) == record.PlantSocket,
		LogFile:  options.From, Out: options.Out, Ready: options.Ready, Observe: options.Observe, Progress: options.Progress,
		Compared: func(comparison Comparison) { result.Comparison = &comparison },
		Spent:    func(spent Privacy) { result.Privacy = &spent },
	}
	var trainers []*cloud.Trainer
	if options.Encrypted {
		if trainers, err = job.Encrypt(ctx, assemble.Options{Reproducible: options.Reproducible}); err != nil {
			return nil, err
		}
		if own.Crypto.Training.Epsilon == 0 {
			slog.Warn("crypto.training.epsilon = 0 adds no noise, so nothing bounds what the gradients show the cloud")
		}
	}
	defer result.closeTrainers(trainers)
	if job.Plant == nil {
		if job.Plant, err = training.Plant(&own); err != nil {
			return nil, err
		}
		defer func() { err = errors.Join(err, assemble.Close(job.Plant)) }()
	}
	if result.Model, err = training.Train(ctx, job); err != nil {
		return nil, err
	}
	return result, nil
}

// closeTrainers adds up what they exchanged. A training that fails tells of wrong answers too.
func (t *Training) closeTrainers(trainers []*cloud.Trainer) {
	for _, trainer := range trainers {
		total, more := &t.Traffic, trainer.Traffic()
		total.Up, total.Down, total.Setup = total.Up+more.Up, total.Down+more.Down, total.Setup+more.Setup
		t.WrongAnswers += trainer.WrongAnswers()
		trainer.Close()
	}
	if t.WrongAnswers > 0 {
		slog.Warn(fmt.Sprintf("the cloud gave %d wrong answers. The building used its own results, so the model is not harmed",
			t.WrongAnswers))
	}
}
