// Package bridge is the step loop that joins a plant, a trigger and a controller.
//
//	plant ──x──▶ trigger ──send?──▶ controller (usually on ciphertext, in the cloud)
//	  ▲             │ no: hold u          │
//	  └─────u───────┴─────────────────────┘
//
// Running, training and studies all use this one [Loop], on any [sim.Plant].
package bridge

import (
	"context"
	"errors"
	"fmt"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/stage"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// Loop controls one simulation at a time.
type Loop struct {
	Zones      []sim.Zone
	Controller controller.Controller
	Trigger    trigger.Trigger
	// WarmupSteps counts the steps at the start that are not scored.
	WarmupSteps int
	// FlowResolution is the actuators' resolution, in kg/s.
	FlowResolution float64
	// Local marks a controller that lives in the building, as a thermostat does. It is
	// asked at every step, nothing is sent, and Trigger is not used.
	Local bool
	// SkipEstimates saves the work of estimating, where no part needs a [sim.Estimate].
	SkipEstimates bool
	// FirstGuess, if not 0, multiplies the gains that the estimates start from.
	FirstGuess float64
	// Terms go with each request, and their SendCost to the trigger too. A [trigger.Holder] sets their Hold.
	// A SendCost above 1 counts for less in a building with slow emitters.
	Terms controller.Terms
	// Format2Estimates repeats the estimates that models and records up to format 2 were made with.
	Format2Estimates bool

	// Ahead, if not nil, tells controllers and triggers what is known in advance.
	Ahead sim.Foresight
	// Price, if not nil, gives that of a kWh during the step that starts with an observation. Its error ends the run.
	Price func(ctx context.Context, start *sim.Observation, scored bool) (float64, error)
	// Equipment, if not nil, estimates the electricity of a plant that has no meter for it.
	Equipment *Equipment
	// Acts lists the plant's further actuators, by the user's names.
	Acts []string

	// Parts, if not nil, makes the parts of one simulation. The loop otherwise makes them from the fields above.
	//
	// Deprecated: It serves only this module.
	Parts func() stage.Parts
}

// Run resets the plant and controls it to its end, calling observe after every
// step. It stops at the first error, from observe too.
func (l Loop) Run(ctx context.Context, plant sim.Plant, observe func(*Step) error) error {
	first, err := plant.Reset(ctx)
	if err != nil {
		return err
	}
	return l.RunFrom(ctx, plant, first, observe)
}

// RunFrom is [Loop.Run] for a plant that was just reset and gave this observation.
func (l Loop) RunFrom(
	ctx context.Context, plant sim.Plant, observation sim.Observation, observe func(*Step) error,
) error {
	parts, err := l.parts()
	if err != nil {
		return err
	}
	run := newSimulation(l, parts)
	if err := run.meter(&observation); err != nil {
		return err
	}
	for step := &run.step; !observation.Last; step.Index++ {
		err := run.decide(ctx, observation)
		if err == nil {
			observation, err = plant.Step(ctx, step.Command())
		}
		if err == nil {
			err = run.meter(&observation)
		}
		if errors.Is(err, sim.ErrEnded) {
			return nil
		} else if err != nil {
			return fmt.Errorf("step %d: %w", step.Index, err)
		}
		if err := observe(step); err != nil {
			return err
		}
	}
	return nil
}
