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

	// Ahead, if not nil, tells controllers and triggers what is known in advance.
	Ahead sim.Foresight
	// Price, if not nil, gives that of a kWh during the step that starts with an observation. Its error ends the run.
	Price func(ctx context.Context, start *sim.Observation, scored bool) (float64, error)
	// Equipment, if not nil, estimates the electricity of a plant that has no meter for it.
	Equipment *Equipment
	// Acts lists the plant's further actuators, by the user's names.
	Acts []string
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

	// HeatSetpoint and CoolSetpoint hold those applied during the step, in °C, or are nil. Act is as in a [sim.Command].
	HeatSetpoint, CoolSetpoint []float64
	Act                        []sim.Named
	// Used holds the plant's meters over the step. Estimated tells that its electricity is from [Loop.Equipment].
	Used      sim.Meters
	Estimated bool
	// Price is that of a kWh during the step, or nil.
	Price *float64
	// Amended tells what the building made otherwise of the controller's answer.
	Amended Amendments
}

// Amendments counts the zones whose part of an answer was not applied as it came.
type Amendments struct {
	// Refused counts set points that were crossed or absurd.
	Refused int
	// Cut counts, by [sim.Actuator], amounts well outside the range, and Absent those for an actuator that is not there.
	Cut, Absent [len(sim.Actuators)]int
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
	return sim.Command{
		Flows: s.Flows, Heat: s.Heat, Cool: s.Cool, Sent: s.Sent,
		HeatSetpoint: s.HeatSetpoint, CoolSetpoint: s.CoolSetpoint, Act: s.Act,
	}
}

// Delivered returns what an actuator gave a zone: by the plant's meter where it has one that reads, or else by the command.
func (s *Step) Delivered(actuator sim.Actuator, zone int) float64 {
	var metered, commanded []float64
	switch actuator {
	case sim.Fan:
		metered, commanded = s.Used.Flows, s.Flows
	case sim.Heater:
		metered, commanded = s.Used.Heat, s.Heat
	case sim.Cooler:
		metered, commanded = s.Used.Cool, s.Cool
	}
	if zone < len(metered) && !math.IsNaN(metered[zone]) {
		return metered[zone]
	}
	if zone < len(commanded) {
		return commanded[zone]
	}
	return 0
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
	// setpoints is nil for zones that are driven by actuators.
	setpoints *setpoints
	// These are the places of the step's Used and Price.
	electric, fuel, price float64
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
	if loop.Zones[0].Setpoints {
		run.setpoints = newSetpoints(&run.step)
	}
	for _, name := range loop.Acts {
		run.step.Act = append(run.step.Act, sim.Named{Name: name, Value: math.NaN()})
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
	step.Amended = Amendments{}
	if s.Price != nil {
		var err error
		if s.price, err = s.Price(ctx, &step.Start, step.Scored); err != nil {
			return err
		}
		step.Price = &s.price
	}
	s.stepsSinceSend++

	var anyPlausible, anyUnserved bool
	for i := range s.Zones {
		zone := &s.Zones[i]
		reading, plausible := s.sensors[i].Read(zone, observation.Measured[i], observation.Time)
		if !plausible {
			reading = s.lastSent[i]
			s.cutOut(i, observation.Measured[i].Temp)
		}
		step.Readings[i], step.Faulty[i], step.Bands[i] = reading, !plausible, zone.Outlook(observation.Time)
		anyPlausible = anyPlausible || plausible
		anyUnserved = anyUnserved || plausible && !s.served[i]
	}
	s.estimate()
	if s.setpoints != nil {
		s.setpoints.watch(s.Ahead)
	}
	must, may := anyUnserved, anyPlausible
	if clocked, ok := s.Trigger.(trigger.Clocked); ok && !s.Local && clocked.ByClock() {
		must, may = !s.started, true
	}
	ask := must || may && (s.Local || s.Trigger.Send(trigger.State{
		Air: step.Readings, LastSent: s.lastSent, StepsSinceSend: s.stepsSinceSend, Time: observation.Time, Bands: step.Bands,
		Estimates: step.Estimates, Held: step.Command(), OutdoorTemp: observation.OutdoorTemp,
		SendCost: adaptive.PriceFor(s.Terms.SendCost, step.Estimates), Circumstances: s.circumstances(),
	}))
	step.Sent = ask && !s.Local
	if ask {
		if err := s.send(ctx); err != nil {
			return err
		}
	}
	if s.setpoints != nil {
		s.setpoints.move()
	}
	return nil
}

// circumstances has the meters of the step before.
func (s *simulation) circumstances() sim.Circumstances {
	start := &s.step.Start
	known := sim.Circumstances{
		Ahead: s.Ahead, Occupants: start.Occupants, Humidity: start.Humidity, Meters: s.step.Used, Observed: start.Observed,
	}
	if s.setpoints != nil {
		known.DearPositions, known.FuelShare = s.setpoints.dearPositions, s.setpoints.fuelShare()
	}
	return known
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

// estimate shows each estimator the new reading, and what was delivered before it.
func (s *simulation) estimate() {
	step := &s.step
	for i, estimator := range s.estimators {
		if step.Faulty[i] {
			estimator.Miss()
		} else {
			estimator.Update(step.Start.Time, step.Readings[i], [...]float64{
				step.Delivered(sim.Fan, i), step.Delivered(sim.Heater, i), step.Delivered(sim.Cooler, i),
			}, step.Bands[i])
		}
	}
}

// keep copies the observation, whose slices the plant is about to reuse.
func (s *simulation) keep(observation sim.Observation) error {
	zones, kept := len(s.Zones), &s.step.Start
	s.spare, *kept = *kept, observation
	kept.Measured, kept.Actual = copyInto(s.spare.Measured, kept.Measured), copyInto(s.spare.Actual, kept.Actual)
	kept.Observed, kept.Meters = copyInto(s.spare.Observed, kept.Observed), sim.Meters{} // Those are in Used.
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
		HeatSetpoint: step.HeatSetpoint, CoolSetpoint: step.CoolSetpoint, Circumstances: s.circumstances(),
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
	if err := s.apply(&reply); err != nil {
		return err
	}
	copy(s.lastSent, step.Readings)
	s.lastSentAt, s.stepsSinceSend, s.started = step.Start.Time, 0, true
	return nil
}
