// Package runs carries out one simulation of a scenario: with a record and
// progress for the commands, or for its scores alone in studies and tests.
package runs

import (
	"cmp"
	"context"
	"errors"
	"io"
	"log/slog"
	"os"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/progress"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/internal/output/report"
	"github.com/hvacbridge/hvacbridge/internal/stage"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

// ErrInterrupted is why a record is incomplete after Ctrl-C.
var ErrInterrupted = errors.New("interrupted")

// Job is one recorded simulation.
type Job struct {
	Scenario *scenarios.Scenario
	Options  assemble.Options
	Plant    sim.Plant
	// Alone is false in a study, where a key that is idle here may serve another run.
	Alone bool
	// PlantKind is one of the record.Plant constants.
	PlantKind string
	// Folder is the record's folder. If it is empty, a new one is made beneath
	// Parent, or else beneath record.DefaultParent.
	Folder, Parent string
	// Ready, if not nil, is called once all settings have proved good, just before
	// the wait for the plant.
	Ready func()
	// Observe, if not nil, sees each step once it is recorded.
	Observe func(*bridge.Step) error
	// Progress receives the progress display; nil shows none.
	Progress io.Writer
}

// Result is what a run left.
type Result struct {
	// Folder is empty when the run failed before it had a record.
	Folder   string
	Summary  metrics.Summary
	Manifest record.Manifest
}

// Check refuses a job that is bound to fail. It is quick and needs no plant, so it comes
// before any work.
func Check(job Job) error {
	if job.Folder != "" {
		if err := record.CheckFree(job.Folder); err != nil {
			return err
		}
	}
	return assemble.CheckLimits(job.Scenario)
}

// Execute builds the controller and the trigger, waits for the plant's next
// simulation, and controls and records it. An error that comes with a folder has
// left that record marked incomplete.
func Execute(ctx context.Context, job Job) (result Result, err error) {
	if err := Check(job); err != nil {
		return Result{}, err
	}
	ctx, warnings := fault.Gather(ctx)
	if err := assemble.Survey(ctx, job.Scenario); err != nil {
		return Result{}, err
	}
	if job.Alone {
		assemble.WarnOfIdleKeys(ctx, job.Scenario, false)
	}
	prepared := progress.While(job.Progress, "Preparing the controller")
	defer prepared()
	model, err := assemble.Model(job.Scenario)
	if err != nil {
		return Result{}, err
	}
	job.Options.ShowEstimates = job.Observe != nil
	job.Options.Attached = job.PlantKind == record.PlantSocket || job.PlantKind == record.PlantOwn
	loop, err := assemble.Loop(ctx, job.Scenario, model, job.Options)
	if err != nil {
		return Result{}, err
	}
	defer func() { err = errors.Join(err, loop.Close()) }()
	if job.Options.Attached {
		assemble.ForSimulator(loop.Loop, job.Scenario)
	}
	prepared()
	if job.Ready != nil {
		job.Ready()
	}
	first, err := job.reset(ctx)
	if err != nil {
		return Result{}, err
	}
	sample := record.Sample(loop.Loop, first)
	if err := assemble.CheckPrices(ctx, loop.Loop, job.Scenario, first); err != nil {
		return Result{}, err
	}
	assemble.WarnOfMeters(ctx, job.Scenario, sample)
	writer, result, err := job.startRecord(ctx, loop, model, sample, warnings)
	if err != nil {
		return Result{}, err
	}
	draft := report.NewDraft(job.Scenario, writer.Manifest(), writer.Prices())
	writer.Show = draft.Add
	stoppedBy := job.control(ctx, loop, first, writer)
	writer.KPIs = assemble.KPIs(job.Plant)
	writer.AddInputs(loop.Provenance.Read)
	assemble.WarnOfOtherInputs(ctx, writer.Manifest().Inputs)
	writer.SetWarnings(warnings.All())
	if result.Summary, err = writer.Close(stoppedBy); err == nil {
		written := progress.While(job.Progress, "Writing the report")
		err = draft.Write(&record.Record{
			Folder: result.Folder, Manifest: writer.Manifest(), Summary: result.Summary, Scenario: job.Scenario,
		})
		written()
	}
	result.Manifest = writer.Manifest()
	if stoppedBy != nil || err != nil {
		return result, cmp.Or(stoppedBy, err)
	}
	if result.Summary.Steps == 0 {
		slog.Warn("the simulation ended within the warm-up, so no step was scored; lower run.warmup_days")
	}
	return result, nil
}

func (job Job) reset(ctx context.Context) (sim.Observation, error) {
	// The wait for a simulator to attach is no work of ours.
	if job.PlantKind != record.PlantSocket {
		defer progress.While(job.Progress, "Starting the building")()
	}
	return job.Plant.Reset(ctx)
}

func (job Job) startRecord(
	ctx context.Context, loop *assemble.Assembly, model *scenarios.Model, sample *bridge.Step, warnings *fault.Warnings,
) (writer *record.Writer, result Result, err error) {
	read, err := assemble.HowRead(ctx, job.Scenario, job.PlantKind)
	if err != nil {
		return nil, result, err
	}
	result = Result{Folder: job.Folder}
	if result.Folder == "" {
		if result.Folder, err = record.NewFolder(cmp.Or(job.Parent, record.DefaultParent), job.Scenario.Name); err != nil {
			return nil, result, err
		}
	}
	manifest := record.Manifest{
		Plant: job.PlantKind, Circuit: assemble.Circuit(job.Scenario), Reproducible: job.Options.Reproducible,
		Local: assemble.Local(job.Scenario), Messages: loop.Messages, CKKS: loop.Provenance.CKKS,
	}
	if job.PlantKind == record.PlantEnergyPlus {
		if manifest.Inputs, _, err = assemble.Included(ctx, job.Scenario); err != nil {
			return nil, result, err
		}
	}
	if job.Options.Trigger != nil {
		manifest.TriggerHoldS, manifest.TriggerByClock = loop.Terms.Hold.Seconds(), loop.Timing != stage.OnEvents
	}
	manifest.Read, manifest.Warnings = read, warnings.All()
	writer, err = record.Create(result.Folder, job.Scenario, model, manifest, sample)
	if err != nil && job.Folder == "" {
		_ = os.Remove(result.Folder) // It is ours and empty, and err is what counts.
	}
	return writer, result, err
}

func (job Job) control(ctx context.Context, loop *assemble.Assembly, first sim.Observation, writer *record.Writer) error {
	meter := progress.Start(job.Progress, "Running "+job.Scenario.Name, "steps", 0, first.StepsLeft)
	defer meter.Stop()
	warned := make([]bool, len(loop.Zones))
	err := runFrom(ctx, job.Scenario, loop, job.Plant, first, func(step *bridge.Step) error {
		meter.Set(step.Index + 1)
		for i, faulty := range step.Faulty {
			if faulty && !warned[i] {
				warned[i] = true
				warnOfSensor(&loop.Zones[i], step, step.Start.Measured[i])
			}
		}
		if err := writer.Add(step); err != nil || job.Observe == nil {
			return err
		}
		return job.Observe(step)
	})
	if err != nil && ctx.Err() != nil {
		return ErrInterrupted
	}
	return err
}

// runFrom runs the loop, and then tells of each outage, fault and move of a set point that never came.
func runFrom(
	ctx context.Context, s *scenarios.Scenario, loop *assemble.Assembly, plant sim.Plant, first sim.Observation,
	observe func(*bridge.Step) error,
) error {
	last, moved := first.Time, false
	err := loop.RunFrom(ctx, plant, first, func(step *bridge.Step) error {
		last = step.Start.Time
		for i := 0; i < len(step.HeatSetpoint) && !moved; i++ {
			moved = step.Command().Setpoints(i, step.Bands[i].Now) != step.Bands[i].Now
		}
		return observe(step)
	})
	if err == nil {
		assemble.WarnOfUnreached(ctx, s, first.Time, last)
	}
	if err == nil && !moved && s.Controller.Model == scenarios.SetpointsModel && assemble.HasActor(s) && loop.Price != nil {
		fault.Warn(ctx, scenarios.SetpointsModel+" never moved a set point: the prices of this run rise too little within a day for it "+
			`to act, and it does not heed demand charges; controller.kind = "plan" does`)
	}
	return err
}

func warnOfSensor(zone *sim.Zone, step *bridge.Step, measured sim.Air) {
	finding := "a reading is not plausible"
	measured, plausible := zone.Reading(measured)
	if plausible {
		finding = "a sensor seems frozen"
	}
	slog.Warn(finding+"; the building does without it at such steps, and the trace marks them", "zone", zone.Name,
		"step", step.Index, "time", step.Start.Time.Format(time.DateTime), "temp_c", measured.Temp, "co2_ppm", measured.CO2)
}
