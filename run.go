package hvacbridge

import (
	"context"
	"errors"
	"io"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/progress"
	"github.com/hvacbridge/hvacbridge/internal/job/runs"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// RunOptions adapts [Run]. Its zero value runs the scenario as it is written.
type RunOptions struct {
	// Plant, Controller and Trigger each replace the scenario's, if not nil. They serve
	// the zones of [scenarios.Scenario.ControlZones], and remain the caller's to close.
	// The record calls such a controller or trigger "external", and says that the controller saw plaintext.
	Plant      sim.Plant
	Controller controller.Controller
	Trigger    trigger.Trigger

	// Out is the record's folder, which must be empty or new. Without it, one is made
	// beneath Parent, or else beneath "runs".
	Out, Parent string
	// Reproducible derives keys and encryption noise from the seed. It is not secure.
	Reproducible bool

	// Ready, if not nil, is called once all settings have proved good, before the plant's Reset.
	Ready func()
	// Observe, if not nil, sees each step once it is recorded. Its error ends the run.
	Observe func(*bridge.Step) error
	// Progress receives a progress display; nil shows none.
	Progress io.Writer
}

// Run controls one simulation of the scenario, and writes its record with the report.
// A run that fails midway returns the error and its record, marked incomplete.
//
// A simulator that may choose the control step ([protocol.Config.FitStep]) sets the scenario's. A
// controller or trigger of the caller's was made for the old one, and gets [protocol.ErrStepChanged].
func Run(ctx context.Context, scenario *Scenario, options RunOptions) (result *Record, err error) {
	if options.Controller != nil || options.Trigger != nil {
		return run(ctx, scenario, options)
	}
	err = assemble.AtThePlantsStep(scenario, options.Plant, &options.Ready, func() (err error) {
		result, err = run(ctx, scenario, options)
		return err
	})
	return result, err
}

func run(ctx context.Context, scenario *Scenario, options RunOptions) (_ *Record, err error) {
	own := *scenario
	if err := assemble.Survey(ctx, &own); err != nil {
		return nil, err
	}
	if options.Controller != nil {
		own.Controller.Kind, own.Controller.Code, own.Cloud.URL = assemble.External, scenarios.Code{}, ""
	}
	if options.Trigger != nil {
		own.Trigger.Kind, own.Trigger.Code = assemble.External, scenarios.Code{}
	}
	if own.Controller.Kind == assemble.Plan || own.Trigger.Kind == assemble.Plan {
		// The program may have given it a model or another controller since it was loaded.
		if err := own.Check(); err != nil {
			return nil, fault.Input(err)
		}
	}
	job := runs.Job{
		Scenario: &own, Options: assemble.Options{
			Reproducible: options.Reproducible, Controller: options.Controller, Trigger: options.Trigger,
		},
		Plant: options.Plant, PlantKind: assemble.KindOf(options.Plant), Folder: options.Out, Parent: options.Parent,
		Alone: true, Ready: options.Ready, Observe: options.Observe, Progress: options.Progress,
	}
	if err := runs.Check(job); err != nil {
		return nil, err
	}
	if job.Plant == nil {
		built := progress.While(job.Progress, "Setting up the building")
		job.Plant, job.PlantKind, err = assemble.Plant(&own)
		built()
		if err != nil {
			return nil, err
		}
		defer func() { err = errors.Join(err, assemble.Close(job.Plant)) }()
	}
	result, err := runs.Execute(ctx, job)
	if result.Folder == "" {
		return nil, err
	}
	return &Record{Folder: result.Folder, Summary: result.Summary, Manifest: result.Manifest, Scenario: &own}, err
}
