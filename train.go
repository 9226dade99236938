package hvacbridge

import (
	"context"
	"errors"
	"io"

	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/job/training"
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
	// Reproducible then derives the key and its noise from the seed, which is not secure.
	Encrypted, Reproducible bool

	// Ready, if not nil, is called once all settings have proved good.
	Ready func()
	// Progress receives a progress display; nil shows none.
	Progress io.Writer
}

// Training is what [Train] gives.
type Training struct {
	Model *scenarios.Model
	// Traffic is what an encrypted training exchanged with the cloud.
	Traffic cloud.Traffic
}

// Train learns the scenario's controller and then its trigger, from measurements alone.
func Train(ctx context.Context, scenario *Scenario, options TrainOptions) (_ *Training, err error) {
	own := *scenario
	job := training.Job{
		Scenario: &own, Plant: options.Plant, Attached: assemble.KindOf(options.Plant) == record.PlantSocket,
		LogFile: options.From, Out: options.Out, Ready: options.Ready, Progress: options.Progress,
	}
	var trainer *cloud.Trainer
	if options.Encrypted {
		if err := training.RequireActor(&own); err != nil {
			return nil, err
		}
		if trainer, err = assemble.Trainer(ctx, &own, assemble.Options{Reproducible: options.Reproducible}); err != nil {
			return nil, err
		}
		defer trainer.Close()
		job.Provider = trainer
	}
	if job.Plant == nil {
		if job.Plant, err = assemble.TrainingPlant(&own); err != nil {
			return nil, err
		}
		defer func() { err = errors.Join(err, assemble.Close(job.Plant)) }()
	}
	result := &Training{}
	if result.Model, err = training.Train(ctx, job); err != nil {
		return nil, err
	}
	if trainer != nil {
		result.Traffic = trainer.Traffic()
	}
	return result, nil
}
