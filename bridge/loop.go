// Package bridge is the step loop that joins a plant, a trigger and a controller.
//
//	plant ──x──▶ trigger ──send?──▶ controller (usually on ciphertext, in the cloud)
//	  ▲             │ no: hold u          │
//	  └─────u───────┴─────────────────────┘
//
// Running, training and studies all use this one [Loop], on any [sim.Plant].
package bridge

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/internal/adaptive/estimate"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/signal"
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
}

// Step is one finished control step. It is valid until its observer returns.
type Step struct {
	// Index counts from 0.
	Index  int
	Scored bool
	// Start is the plant's observation at the step's start.
	Start sim.Observation
	// Readings holds what the trigger and the controller were shown. A zone marked
	// in Faulty had no plausible reading: it shows its last sent one and keeps its command.
	// A CO2 sensor that has never read, or not for an hour, counts as absent and not as faulty.
	Readings []sim.Air
	Faulty   []bool
	Sent     bool
	// Flows holds the flows applied during the step, in kg/s.
	Flows []float64
	// Reply and ControlTime are zero unless the controller was asked.
	Reply       controller.Reply
	ControlTime time.Duration
	// Heat and Cool hold the powers applied during the step, in W.
	Heat, Cool []float64
	// Bands holds each zone's bands at the step's start.
	Bands []sim.Outlook
	// Estimates holds what the building knew of each zone then, or is nil.
	Estimates []sim.Estimate
}

// NewStep returns a step with room for so many zones.
func NewStep(zones int) *Step {
	command := sim.NewCommand(zones)
	return &Step{
		Readings: make([]sim.Air, zones), Faulty: make([]bool, zones), Bands: make([]sim.Outlook, zones),
		Flows: command.Flows, Heat: command.Heat, Cool: command.Cool,
	}
}

// Command returns what was applied during the step, and shares the step's slices.
func (s *Step) Command() sim.Command {
	return sim.Command{Flows: s.Flows, Heat: s.Heat, Cool: s.Cool, Sent: s.Sent}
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
	if l.Controller == nil || l.Trigger == nil && !l.Local || len(l.Zones) == 0 || !(l.FlowResolution > 0) {
		return errors.New("a loop needs zones, a controller, a trigger and a flow resolution above 0")
	}
	run := newSimulation(l)
	for step := &run.step; !observation.Last; step.Index++ {
		err := run.decide(ctx, observation)
		if err == nil {
			observation, err = plant.Step(ctx, step.Command())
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
	// served marks the zones that have had a command from the controller.
	served  []bool
	sensors []signal.Watch
	started bool
	// estimators keep step.Estimates up to date.
	estimators []*estimate.Zone
	// spare lends its slices to the next observation.
	spare sim.Observation
}

func newSimulation(loop Loop) *simulation {
	zones := len(loop.Zones)
	run := &simulation{
		Loop: loop, lastSent: make([]sim.Air, zones), served: make([]bool, zones),
		step: *NewStep(zones), sensors: make([]signal.Watch, zones),
	}
	for i, zone := range loop.Zones {
		run.lastSent[i] = zone.Neutral()
	}
	if !loop.SkipEstimates {
		run.step.Estimates = make([]sim.Estimate, zones)
		for i, zone := range loop.Zones {
			estimator := estimate.New(zone, &run.step.Estimates[i], cmp.Or(loop.FirstGuess, 1))
			if loop.Format2Estimates {
				estimator.AsFormat2()
			}
			run.estimators = append(run.estimators, estimator)
		}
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
		reading, plausible := s.sensors[i].Read(&zone, observation.Measured[i], observation.Time)
		if !plausible {
			reading = s.lastSent[i]
			s.cutOut(i, observation.Measured[i].Temp)
		}
		step.Readings[i], step.Faulty[i], step.Bands[i] = reading, !plausible, zone.Outlook(observation.Time)
		anyPlausible = anyPlausible || plausible
		anyUnserved = anyUnserved || plausible && !s.served[i]
	}
	s.estimate()
	must, may := anyUnserved, anyPlausible
	if clocked, ok := s.Trigger.(trigger.Clocked); ok && !s.Local && clocked.ByClock() {
		must, may = !s.started, true
	}
	ask := must || may && (s.Local || s.Trigger.Send(trigger.State{
		Air: step.Readings, LastSent: s.lastSent, StepsSinceSend: s.stepsSinceSend, Time: observation.Time, Bands: step.Bands,
		Estimates: step.Estimates, Held: step.Command(), OutdoorTemp: observation.OutdoorTemp,
		SendCost: adaptive.PriceFor(s.Terms.SendCost, step.Estimates),
	}))
	step.Sent = ask && !s.Local
	if !ask {
		return nil
	}
	return s.send(ctx)
}

// cutOut stops a heater or a cooler that may itself have taken the reading beyond belief.
// Holding it, as after any other fault, would never end.
func (s *simulation) cutOut(zone int, temp float64) {
	if _, believed := (sim.Zone{NoCO2: true}).Reading(sim.Air{Temp: temp}); believed || !num.Finite(temp) {
		return
	}
	if temp > 0 {
		s.step.Heat[zone] = 0
	} else {
		s.step.Cool[zone] = 0
	}
}

// estimate shows each estimator the new reading, and the command that led to it.
func (s *simulation) estimate() {
	step := &s.step
	for i, estimator := range s.estimators {
		if step.Faulty[i] {
			estimator.Miss()
		} else {
			estimator.Update(step.Start.Time, step.Readings[i], [...]float64{step.Flows[i], step.Heat[i], step.Cool[i]},
				step.Bands[i])
		}
	}
}

// keep copies the observation, whose slices the plant is about to reuse.
func (s *simulation) keep(observation sim.Observation) error {
	zones, kept := len(s.Zones), &s.step.Start
	s.spare, *kept = *kept, observation
	kept.Measured, kept.Actual = copyInto(s.spare.Measured, kept.Measured), copyInto(s.spare.Actual, kept.Actual)
	fits := len(kept.Measured) == zones && (kept.Actual == nil || len(kept.Actual) == zones)
	for _, report := range signal.Reports {
		list := report.List(kept)
		fits = fits && (*list == nil || len(*list) == zones)
		*list = copyInto(*report.List(&s.spare), *list)
	}
	if !fits {
		return fmt.Errorf("the plant's observation does not have one entry for each of %d zones", zones)
	}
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
	request := controller.Request{
		Air: step.Readings, Flows: step.Flows, Heat: step.Heat, Cool: step.Cool,
		Time: step.Start.Time, OutdoorTemp: step.Start.OutdoorTemp, Bands: step.Bands, Estimates: step.Estimates,
		FlowResolution: s.FlowResolution, Terms: s.Terms,
	}
	request.SendCost = adaptive.PriceFor(s.Terms.SendCost, step.Estimates)
	if s.started {
		request.Elapsed = step.Start.Time.Sub(s.lastSentAt)
	}
	if holder, ok := s.Trigger.(trigger.Holder); ok && !s.Local && s.started {
		request.Hold = holder.Hold(request.Elapsed / time.Duration(s.stepsSinceSend))
	}
	began := preciseClock()
	reply, err := s.Controller.Control(ctx, request)
	if err != nil {
		return err
	}
	step.Reply, step.ControlTime = reply, preciseClock()-began
	if err := s.apply(reply.Command()); err != nil {
		return err
	}
	copy(s.lastSent, step.Readings)
	s.lastSentAt, s.stepsSinceSend, s.started = step.Start.Time, 0, true
	return nil
}

// apply moves the actuators of every zone that has a reading.
func (s *simulation) apply(asked sim.Command) error {
	applied, empty := s.step.Command(), asked.Heat == nil && asked.Cool == nil
	for _, actuator := range sim.Actuators {
		noun := signal.Commands[actuator].Noun
		if amounts := asked.Of(actuator); len(amounts) != len(s.Zones) && (amounts != nil || empty && actuator == sim.Fan) {
			return fmt.Errorf("the controller gave %d %ss for %d zones", len(amounts), noun, len(s.Zones))
		}
		for i := range s.Zones {
			zone, amount := &s.Zones[i], asked.At(actuator, i)
			if math.IsNaN(amount) {
				return fmt.Errorf("the controller gave NaN as the %s of %s", noun, zone.Name)
			}
			if !s.step.Faulty[i] {
				applied.Of(actuator)[i], s.served[i] = zone.Deliver(actuator, amount, s.FlowResolution), true
			}
		}
	}
	return nil
}
