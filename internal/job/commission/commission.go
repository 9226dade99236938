// Package commission tests how a plant is coupled to the bridge, as an engineer tests a new building. It steps
// every actuator or set point in a pattern of its own, and finds out what moves. docs/check.md has the method.
package commission

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/words"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Days is the most that a check simulates.
const Days = 4

// Cause is the likely reason for a finding.
type Cause string

// The causes. A finding whose cause is NotTested is a note, and fails no check.
const (
	Swapped      Cause = "swapped"
	NotConnected Cause = "not_connected"
	WrongSign    Cause = "wrong_sign"
	WrongUnit    Cause = "wrong_unit"
	IdealLeftOn  Cause = "ideal_left_on"
	Differs      Cause = "differs_from_energyplus"
	NotTested    Cause = "not_tested"
)

// Finding is one thing that is wrong. It has no zones if it is about the whole building.
type Finding struct {
	Cause Cause    `json:"cause"`
	Zones []string `json:"zones,omitempty"`
	Text  string   `json:"text"`
}

func (f Finding) String() string {
	if f.Zones == nil {
		return f.Text
	}
	return words.Listed(f.Zones, 6) + ": " + f.Text
}

// Report is what a check has found.
type Report struct {
	// Passed says what was seen to be right. Notes tell what could not be tested.
	Passed   []string  `json:"passed"`
	Notes    []Finding `json:"notes"`
	Findings []Finding `json:"findings"`
	// StoppedPlant tells that the simulation had not reached its own end.
	StoppedPlant bool `json:"-"`
}

// add puts zones with the same finding together. zone is empty for the whole building.
func (r *Report) add(cause Cause, zone, format string, args ...any) {
	list, text := &r.Findings, fmt.Sprintf(format, args...)
	if cause == NotTested {
		list = &r.Notes
	}
	at := slices.IndexFunc(*list, func(f Finding) bool { return f.Text == text })
	if at < 0 {
		at, *list = len(*list), append(*list, Finding{Cause: cause, Text: text})
	}
	if zone != "" {
		(*list)[at].Zones = append((*list)[at].Zones, zone)
	}
}

// Print writes a line for each entry.
func (r *Report) Print(output io.Writer) {
	for _, text := range r.Passed {
		fmt.Fprintln(output, "ok:     ", text)
	}
	for _, note := range r.Notes {
		fmt.Fprintln(output, "note:   ", note)
	}
	for _, finding := range r.Findings {
		fmt.Fprintf(output, "FINDING: [%s] %v\n", strings.ReplaceAll(string(finding.Cause), "_", " "), finding)
	}
}

// Job is one check.
type Job struct {
	Scenario *scenarios.Scenario
	// Attached, if not nil, is a simulator in place of the scenario's own plant. The caller closes it.
	Attached sim.Plant
	// Progress receives the progress display; nil shows none.
	Progress io.Writer
}

// Run does the check. The scenario's controller, trigger, network and faults play no part in it.
func Run(ctx context.Context, job Job) (*Report, error) {
	s, report := *job.Scenario, &Report{Passed: []string{}, Notes: []Finding{}, Findings: []Finding{}}
	isEnergyPlus := job.Attached == nil && s.EnergyPlus.File != ""
	passesThrough, ownDays := isEnergyPlus && s.Controller.DrivesSetpoints(), s.Run.WarmupDays+s.Run.Days
	if s.Run.WarmupDays, s.Run.Days = 0, Days; passesThrough {
		s.Run.Days--
	}
	if isEnergyPlus {
		s.Run.Start = workdays(s.Run.StartDate()).Format(time.DateOnly)
	}
	e, err := job.experiment(ctx, &s)
	if e == nil && job.Attached == nil && fault.IsInput(err) && ownDays < s.Run.Days {
		s.Run.Start, s.Run.Days = job.Scenario.Run.Start, ownDays // Its weather or its people may cover no more.
		e, err = job.experiment(ctx, &s)
	}
	if err != nil {
		return nil, err
	}
	report.StoppedPlant = !e.plantEnded
	e.handWired = job.Attached != nil || s.FMU.File != "" || s.BOPTEST.Case != "" || s.EnergyPlus.KeepsHVAC()
	if err := e.diagnose(report); err != nil {
		return nil, err
	}
	if passesThrough {
		s.Run.Days = 1
		err = compareWithPlain(ctx, &s, report)
	}
	return report, err
}

// workdays returns the next Tuesday whose week ends in the same year. An office's HVAC is off at the weekend.
func workdays(from time.Time) time.Time {
	tuesday := from.AddDate(0, 0, (int(time.Tuesday-from.Weekday())+7)%7)
	if tuesday.AddDate(0, 0, Days).Year() != from.Year() {
		return tuesday.AddDate(0, 0, -7)
	}
	return tuesday
}

// experiment returns nil if the plant never started.
func (job Job) experiment(ctx context.Context, s *scenarios.Scenario) (_ *experiment, err error) {
	plant := job.Attached
	if plant == nil {
		if plant, _, err = assemble.Plant(s); err != nil {
			return nil, err
		}
		defer func() { err = errors.Join(err, assemble.Close(plant)) }()
	}
	first, err := plant.Reset(ctx)
	if err != nil {
		return nil, err
	}
	e := newExperiment(s.ControlZones(), s.Run.Step(), s.Run.Seed)
	e.wholeMeter = s.Tariff.BillsBuilding()
	return e, e.run(ctx, plant, first, s.Run.Days, job.Progress)
}
