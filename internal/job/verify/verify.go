// Package verify checks that a run's record is what its scenario and model produce.
//
// Real encryption noise differs from run to run, so a run cannot simply be repeated.
// The step loop is run again with the recorded flows in place of the cloud's, and
// every step is held against the trace.
package verify

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/energyplus"
	"github.com/hvacbridge/hvacbridge/sim/reference"
)

// Options adapts a check to another machine than the run's.
type Options struct {
	// Inputs is a folder in which to look for weather, occupancy and FMU files that have moved.
	Inputs string
	// SkipPlant takes the recorded measurements as given, as for an external plant.
	SkipPlant bool
	// RunFMU replays a run's FMU. It is off by default, because an FMU is native code
	// from whoever made the record.
	RunFMU bool
}

// Status is how a check ended.
type Status string

// The ends of a check.
const (
	Passed  Status = "ok"
	Failed  Status = "failed"
	Skipped Status = "skipped"
)

// The checks, in the order of a [Result].
const (
	checkFiles = iota
	checkPlant
	checkDecisions
	checkFlows
	checkSummary
	checkCount
)

var checkNames = [checkCount]string{"files", "plant", "decisions", "flows", "summary"}

// Check is one thing that was looked at.
type Check struct {
	Name   string `json:"name"`
	Status Status `json:"status"`
	Detail string `json:"detail"`
}

// Result is what a verification found.
type Result struct {
	Verified bool `json:"verified"`
	// Complete is false for a run that was interrupted. Its steps can still verify.
	Complete bool `json:"complete"`
	// Steps counts the steps that were replayed and agree.
	Steps int `json:"steps"`
	// FirstDifference is the first step that does not agree, or nil.
	FirstDifference *int    `json:"first_different_step"`
	Checks          []Check `json:"checks"`
	// Study tells that a study's bundle was checked, and no single record.
	Study bool `json:"study,omitempty"`
}

func (r *Result) set(check int, status Status, format string, args ...any) {
	r.Checks[check] = Check{checkNames[check], status, fmt.Sprintf(format, args...)}
}

// Err words the most telling failure, or is nil for a record that verified.
func (r *Result) Err() error {
	// A changed file is the least telling, and stands first.
	for _, check := range append(slices.Clone(r.Checks[1:]), r.Checks[checkFiles]) {
		if check.Status == Failed {
			return errors.New("the record does not verify: " + check.Detail)
		}
	}
	return nil
}

// Folder checks the record in a folder. A record that differs is a result, and an
// error means that it could not be checked.
func Folder(ctx context.Context, folder string, options Options) (*Result, error) {
	run, err := record.Open(folder)
	if err != nil {
		return nil, err
	}
	result := &Result{Complete: run.Summary.Complete, Checks: make([]Check, checkCount)}
	for check := range checkCount {
		result.set(check, Skipped, "not reached")
	}
	result.checkFiles(run)
	if err := result.replay(ctx, run, options); err != nil &&
		(result.Checks[checkFiles].Status == Passed || ctx.Err() != nil) {
		return nil, err
	} else if err != nil {
		// A changed file explains why the replay cannot even start.
		result.set(checkPlant, Skipped, "%v", err)
	}
	result.Verified = result.Err() == nil
	return result, nil
}

func (r *Result) replay(ctx context.Context, run *record.Record, options Options) (err error) {
	s := run.Scenario
	// Whatever the scenario says, the model that counts is the one whose hash was checked.
	s.Controller.Model = filepath.Join(run.Folder, record.ModelFile)
	model, err := assemble.Model(s)
	if err != nil {
		return err
	}
	if s.Files()[scenarios.TariffKey] != "" {
		if s.Tariff.File, err = findInput(run, scenarios.TariffKey, options.Inputs); err != nil {
			return err
		}
	}
	plant, whyNot, err := plantToReplay(run, options)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, assemble.Close(plant)) }()
	player, err := newReplay(ctx, run, model, plant)
	if err != nil {
		return err
	}
	err = player.play(ctx)
	r.Steps = player.agreed
	if found, differs := errors.AsType[*difference](err); differs {
		for _, check := range []int{checkPlant, checkDecisions, checkFlows} {
			r.set(check, Skipped, "checked up to step %d only", found.step)
		}
		r.set(found.check, Failed, "%s", found.text)
		r.FirstDifference = &found.step
		return nil
	} else if err != nil {
		return err
	}
	r.set(checkPlant, Passed, "the plant gives the recorded state and readings at all %d steps", r.Steps)
	if plant == nil {
		r.set(checkPlant, Skipped, "%s; the recorded measurements are taken as given", whyNot)
	}
	r.set(checkDecisions, Passed, "the %s trigger makes the same %d sends", s.Trigger.Kind, player.sends)
	r.set(checkFlows, Passed, "the %s controller gives the same %s", s.Controller.Kind, player.mode.agreed(player.flows))
	if player.loop.Local {
		r.set(checkDecisions, Passed, "the %s acts in the building, and nothing was sent", s.Controller.Kind)
	} else if s.Trigger.Kind == assemble.External {
		r.set(checkDecisions, Skipped, "the trigger was external; its %d sends are taken as given", player.sends)
	}
	if s.Controller.Kind == assemble.External {
		r.set(checkFlows, Skipped, "the controller was external; its commands are taken as given")
	} else if s.Cloud.Provided() {
		r.set(checkFlows, Skipped,
			"the actor was the provider's, which the record names and does not hold; its commands are taken as given")
	} else if unchecked(s) {
		r.set(checkFlows, Skipped, "crypto.allow_unsafe sets no bound on the encryption error; the commands are taken as given")
	}
	r.checkSummary(run, player)
	return nil
}

// plantToReplay returns nil, and why, where the measurements have to be taken as given.
func plantToReplay(run *record.Record, options Options) (plant sim.Plant, whyNot string, err error) {
	s := run.Scenario
	switch kind := run.Manifest.Plant; {
	case options.SkipPlant:
		return nil, "the plant was not replayed", nil
	case kind == record.PlantHouse:
		s.FMU.File, s.EnergyPlus.File, s.BOPTEST.Case = "", "", "" // Only RunFMU may load one, whatever the scenario says.
	case s.BOPTEST.Case != "":
		return nil, "the plant was BOPTEST's service", nil
	case kind == record.PlantEnergyPlus:
		s.FMU.File = ""
		if !energyplus.Installed() {
			return nil, "EnergyPlus was not found", nil
		} else if s.RunsWholeModel() && !options.RunFMU {
			return nil, "a model with its own HVAC may hold plugins, so it is run only with --run-fmu", nil
		}
	case kind != record.PlantFMU:
		return nil, "the plant was external", nil
	case !options.RunFMU:
		return nil, "the FMU is run only with --run-fmu", nil
	}
	for key, path := range map[string]*string{
		"weather.file": &s.Weather.File, "occupancy.file": &s.Occupancy.File, "fmu.file": &s.FMU.File,
		"energyplus.file": &s.EnergyPlus.File,
	} {
		if *path == "" {
			continue
		}
		if *path, err = findInput(run, key, options.Inputs); err != nil {
			return nil, "", err
		}
	}
	plant, _, err = assemble.Plant(s)
	if house, ok := plant.(*reference.House); ok && run.Release().DriftingStart {
		house.StartAsInFormat1()
	}
	return plant, "", err
}

// errorBound returns how far a decrypted flow may lie from the plaintext one, as a
// share of the largest flow.
func errorBound(s *scenarios.Scenario, claimed float64) float64 {
	const promised, loosest = 1e-4, 1e-2
	switch assemble.Circuit(s) {
	case "none":
		return 0
	case "expanded":
		return promised
	default:
		// These circuits' error depends on the model and the parameters. The summary's
		// figure leaves out the warm-up, hence the factor.
		return min(max(promised, 2*claimed), loosest)
	}
}
