// Package engine finds EnergyPlus and drives it through its C API, one zone time step at
// a time. Each run has a child process and a folder of its own.
package engine

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/child"
)

// KeepVariable names a folder that gets a copy of each run's files.
const KeepVariable = "HVACBRIDGE_ENERGYPLUS_KEEP"

// Point names an output variable, an internal variable or an actuator.
type Point struct {
	// Component is an actuator's component type, and Name its control type.
	Component, Name, Key string
	// Optional lets a variable that the model lacks read 0.
	Optional bool
	// Meter makes Name a meter's, which reads in W. Averaged makes a variable its mean over the HVAC's shorter steps.
	Meter, Averaged bool
}

// IsMean reports whether the point reads as a mean over the zone time step that has ended.
func (p Point) IsMean() bool { return p.Meter || p.Averaged }

// String spells the point as a scenario does.
func (p Point) String() string {
	if p.Meter {
		return p.Name
	}
	return strings.TrimPrefix(p.Component+", "+p.Name+", "+p.Key, ", ")
}

// Signals is what a run exchanges.
type Signals struct {
	// Variables are read at every step, and Constants once.
	Variables, Constants, Actuators []Point
	// Exclusive promises that nothing in the model sets the actuators.
	Exclusive bool
	// OwnStep asks the caller of [Start] to keep the model's time step where it can.
	OwnStep bool
	// WantCatalog asks for the list of the model's signals, with their units.
	WantCatalog bool
}

// Job describes one run.
type Job struct {
	Library string
	// Files holds the contents of the run's folder, by name.
	Files     map[string][]byte
	Arguments []string
	Signals
}

// Phase tells where a run is.
type Phase int

// While WarmingUp, EnergyPlus repeats a period's first day until the walls have settled.
const (
	WarmingUp Phase = iota
	Running
	Ended
)

var errMissing = errors.New("the model lacks a signal")

// Run is EnergyPlus at work, halted at the start of a zone time step.
type Run struct {
	// Version is EnergyPlus's, such as "25.2".
	Version string
	// ZoneStep is the time step that EnergyPlus takes, whatever it was given.
	ZoneStep  time.Duration
	Constants []float64
	Catalog   Catalog
	// Absent lists the places of the optional variables that the model lacks.
	Absent []int

	process *child.Process
	frame   []float64
}

var majorMinor = regexp.MustCompile(`\d+\.\d+`)

// Start starts EnergyPlus. The caller goes on with [Run.Begin], and must close the run.
func Start(ctx context.Context, job Job) (*Run, error) {
	process, err := child.Start(role)
	if err != nil {
		return nil, err
	}
	r := &Run{process: process, frame: make([]float64, frameFields+len(job.Variables))}
	for name, content := range job.Files {
		err = errors.Join(err, os.WriteFile(filepath.Join(process.Folder, name), content, 0o600))
	}
	if err == nil {
		err = process.Send(ctx, order{job.Library, job.Arguments, job.Signals})
	}
	if err == nil {
		err = process.Receive(ctx, &r.Version)
	}
	if err != nil {
		return nil, errors.Join(err, r.Close())
	}
	r.Version = majorMinor.FindString(r.Version)
	return r, nil
}

// Begin waits for the first step, or for the end of a run that has no variables. It
// returns a [MissingError] if the model lacks a signal.
func (r *Run) Begin(ctx context.Context) error {
	if len(r.Values()) == 0 {
		return r.Step(ctx, nil)
	}
	var hello greeting
	if err := r.process.Receive(ctx, &hello); err != nil {
		return r.explain(ctx, err)
	}
	r.Constants, r.Absent, r.Catalog = hello.Constants, hello.Absent, parseCatalog(hello.Catalog)
	r.ZoneStep = time.Hour / time.Duration(max(hello.StepsPerHour, 1))
	if len(hello.Missing) == 0 {
		return r.Step(ctx, nil)
	}
	_ = r.process.Exchange(ctx, nil, r.frame) // This waits for EnergyPlus to write its dictionary.
	dictionary, _ := r.File("eplusout.rdd")   // The hints are poorer without it.
	return &MissingError{hello.Missing[0], r.Catalog.nearest(hello.Missing[0], string(dictionary))}
}

// Step sets the actuators, of which NaN releases one, and simulates a zone time step.
func (r *Run) Step(ctx context.Context, settings []float64) error {
	if err := r.process.Exchange(ctx, settings, r.frame); err != nil {
		return r.explain(ctx, err)
	}
	return nil
}

// Phase returns the phase of the coming step.
func (r *Run) Phase() Phase { return Phase(r.frame[fieldPhase]) }

// Values returns the variables. Weather and schedules are those of the coming step, and
// all else is from the step that has ended.
func (r *Run) Values() []float64 { return r.frame[frameFields:] }

// Time returns the start of the coming step, in standard time, given what EnergyPlus does not tell.
func (r *Run) Time(year int) time.Time {
	hour := time.Date(year, time.Month(r.frame[fieldMonth]), int(r.frame[fieldDay]), int(r.frame[fieldHour]),
		0, 0, 0, time.UTC)
	return hour.Add(time.Duration(r.frame[fieldStepOfHour]-1) * r.ZoneStep)
}

// File returns one of the files in the run's folder.
func (r *Run) File(name string) ([]byte, error) {
	return os.ReadFile(filepath.Join(r.process.Folder, name))
}

// Close ends the process and removes its folder.
func (r *Run) Close() (err error) {
	if keep, folder := os.Getenv(KeepVariable), r.process.Folder; keep != "" && len(r.Values()) > 0 {
		err = os.CopyFS(filepath.Join(keep, filepath.Base(folder)), os.DirFS(folder))
		if errors.Is(err, os.ErrNotExist) {
			err = nil // The child has cleared up after Ctrl-C.
		} else if err != nil {
			err = fmt.Errorf("%s: %w", KeepVariable, err)
		}
	}
	return errors.Join(err, r.process.Close())
}
