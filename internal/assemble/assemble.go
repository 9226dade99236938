// Package assemble builds the parts that a scenario describes: the plant, the
// controller, the trigger, and the loop that joins them.
package assemble

import (
	"context"
	"io"
	"maps"
	"slices"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// Options holds the choices that come from flags or a caller, and are no scenario keys.
type Options struct {
	// Reproducible derives keys and encryption noise from the seed. It is not secure.
	Reproducible bool
	// Controller and Trigger, if not nil, are the caller's own, for a scenario that calls them [External].
	Controller controller.Controller
	Trigger    trigger.Trigger
	// AnyDates lets a series of prices repeat beyond its own days.
	AnyDates bool
	// ShowEstimates asks for each step's estimates, though no part may need them.
	ShowEstimates bool
	// Attached tells that a simulator sets the period.
	Attached bool
	// Provenance, if not nil, is filled as the loop is built and run.
	Provenance *Provenance
}

// Provenance is what a run turned out to use, beyond what its scenario says.
type Provenance struct {
	// CKKS is nil for a run on plaintext.
	CKKS *record.CKKS `json:"ckks,omitempty"`
	// Read holds the further files that the user's Python code read, by [record.DependentKey].
	Read map[string]record.Input `json:"read,omitempty"`
	// Sought holds [record.HashOfNames] of each folder that it listed, and of each file that it missed.
	Sought map[string]string `json:"sought,omitempty"`
	// Warnings holds those that the run's manifest would have.
	Warnings []string `json:"warnings,omitempty"`
}

// Model loads the scenario's model, or returns nil when no part needs one.
func Model(s *scenarios.Scenario) (*scenarios.Model, error) {
	if !Learned(s) && !LearnedTrigger(s) {
		return nil, nil
	}
	return scenarios.LoadModel(s.Controller.Model)
}

type accompanyingKey struct{}

// Accompanying marks the context of a run that goes with another, whose keys it need not use.
func Accompanying(ctx context.Context) context.Context {
	return context.WithValue(ctx, accompanyingKey{}, true)
}

// WarnOfIdleKeys tells of each key that was set and has no effect.
func WarnOfIdleKeys(ctx context.Context, s *scenarios.Scenario, trained bool) {
	if ctx.Value(accompanyingKey{}) != nil {
		return
	}
	idle := s.IdleKeys(trained)
	for _, key := range slices.Sorted(maps.Keys(idle)) {
		fault.Warn(ctx, key+" has no effect: "+idle[key])
	}
}

// Close releases a plant or a controller that holds resources.
func Close(part any) error {
	if closer, ok := part.(io.Closer); ok {
		return closer.Close()
	}
	return nil
}
