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
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/base/stopwatch"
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
}

// Step is one finished control step. It is valid until its observer returns.
type Step struct {
	// Index counts from 0.
	Index  int
	Scored bool
	// Start is the plant's observation at the step's start.
	Start sim.Observation
	// Readings holds what the trigger and the controller were shown. A zone marked
	// in Faulty had no plausible reading: it shows its last sent one and keeps its flow.
	Readings []sim.Air
	Faulty   []bool
	Sent     bool
	// Flows holds the flows applied during the step, in kg/s.
	Flows []float64
	// Reply and ControlTime are zero unless Sent.
	Reply       controller.Reply
	ControlTime time.Duration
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
func (l Loop) RunFrom(ctx context.Context, plant sim.Plant, observation sim.Observation, observe func(*Step) error) error {
	if l.Controller == nil || l.Trigger == nil || len(l.Zones) == 0 || !(l.FlowResolution > 0) {
		return errors.New("a loop needs zones, a controller, a trigger and a flow resolution above 0")
	}
	run := newSimulation(l)
	for step := &run.step; !observation.Last; step.Index++ {
		err := run.decide(ctx, observation)
		if err == nil {
			observation, err = plant.Step(ctx, sim.Command{Flows: step.Flows, Sent: step.Sent})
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

// simulation is the loop's memory between steps.
type simulation struct {
	Loop
	step           Step
	lastSent       []sim.Air
	lastSentAt     time.Time
	stepsSinceSend int
	// served marks the zones that have had a flow from the controller.
	served  []bool
	started bool
}

func newSimulation(loop Loop) *simulation {
	zones := len(loop.Zones)
	run := &simulation{
		Loop: loop, lastSent: make([]sim.Air, zones), served: make([]bool, zones),
		step: Step{Readings: make([]sim.Air, zones), Faulty: make([]bool, zones), Flows: make([]float64, zones)},
	}
	for i, zone := range loop.Zones {
		run.lastSent[i] = zone.Neutral()
	}
	return run
}

// decide fills in the step that starts with this observation.
func (s *simulation) decide(ctx context.Context, observation sim.Observation) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := s.keep(observation); err != nil {
		return err
	}
	step := &s.step
	step.Scored, step.Reply, step.ControlTime = step.Index >= s.WarmupSteps, controller.Reply{}, 0
	s.stepsSinceSend++

	var anyPlausible, anyUnserved bool
	for i, zone := range s.Zones {
		reading, plausible := zone.Reading(observation.Measured[i])
		if !plausible {
			reading = s.lastSent[i]
		}
		step.Readings[i], step.Faulty[i] = reading, !plausible
		anyPlausible = anyPlausible || plausible
		anyUnserved = anyUnserved || plausible && !s.served[i]
	}
	step.Sent = anyUnserved ||
		anyPlausible && s.Trigger.Send(trigger.State{Air: step.Readings, LastSent: s.lastSent, StepsSinceSend: s.stepsSinceSend})
	if !step.Sent {
		return nil
	}
	return s.send(ctx)
}

// keep copies the observation, whose slices the plant is about to reuse.
func (s *simulation) keep(observation sim.Observation) error {
	zones := len(s.Zones)
	if len(observation.Measured) != zones || observation.Actual != nil && len(observation.Actual) != zones ||
		observation.Occupants != nil && len(observation.Occupants) != zones {
		return fmt.Errorf("the plant's observation does not have one entry for each of %d zones", zones)
	}
	kept := &s.step.Start
	observation.Measured = copyInto(kept.Measured, observation.Measured)
	observation.Actual = copyInto(kept.Actual, observation.Actual)
	observation.Occupants = copyInto(kept.Occupants, observation.Occupants)
	*kept = observation
	return nil
}

func copyInto[T any](buffer, values []T) []T {
	if values == nil {
		return nil
	}
	return append(buffer[:0], values...)
}

func (s *simulation) send(ctx context.Context) error {
	step := &s.step
	request := controller.Request{Air: step.Readings, Flows: step.Flows}
	if s.started {
		request.Elapsed = step.Start.Time.Sub(s.lastSentAt)
	}
	watch := stopwatch.Start()
	reply, err := s.Controller.Control(ctx, request)
	if err != nil {
		return err
	}
	if len(reply.Flows) != len(s.Zones) {
		return fmt.Errorf("the controller gave %d flows for %d zones", len(reply.Flows), len(s.Zones))
	}
	step.Reply, step.ControlTime = reply, watch.Elapsed()
	for i, zone := range s.Zones {
		if math.IsNaN(reply.Flows[i]) {
			return fmt.Errorf("the controller gave NaN as the flow of %s", zone.Name)
		}
		if !step.Faulty[i] {
			step.Flows[i], s.served[i] = zone.Actuate(reply.Flows[i], s.FlowResolution), true
		}
	}
	copy(s.lastSent, step.Readings)
	s.lastSentAt, s.stepsSinceSend, s.started = step.Start.Time, 0, true
	return nil
}
