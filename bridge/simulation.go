package bridge

import (
	"context"
	"fmt"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/internal/stage"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// simulation is the loop's memory between steps. It only moves data between the parts.
type simulation struct {
	Loop
	parts   stage.Parts
	step    Step
	sensors []signal.Watch
	sensed  stage.Sensed
	known   stage.Known

	// asked and askedFaulty are the readings of the last request, and askedAt its time.
	asked       []sim.Air
	askedFaulty []bool
	askedAt     time.Time
	hasAsked    bool
	// answered holds the readings that the command in force answers. served marks the zones that have had a command.
	answered       []sim.Air
	served         []bool
	stepsSinceSend int

	// spare lends its slices to the next observation.
	spare sim.Observation
	// These are the places of the step's Used and Price.
	electric, fuel, price float64
}

func newSimulation(loop Loop, parts stage.Parts) *simulation {
	zones := len(loop.Zones)
	s := &simulation{Loop: loop, parts: parts, step: *NewStep(zones), sensors: make([]signal.Watch, zones)}
	s.served = make([]bool, zones)
	s.sensed = stage.Sensed{Readings: s.step.Readings, Faulty: s.step.Faulty, Bands: s.step.Bands, Ahead: loop.Ahead}
	for _, zone := range loop.Zones {
		s.answered = append(s.answered, zone.Neutral())
	}
	return s
}

// decide fills in the step that starts with this observation.
func (s *simulation) decide(ctx context.Context, observation sim.Observation) error {
	if err := s.begin(ctx, observation); err != nil {
		return err
	}
	step, parts := &s.step, &s.parts
	anyReads, anyNew := s.sense()
	for _, estimator := range parts.Estimators {
		estimator.Update(&s.sensed, &s.known)
	}
	held := parts.Output.Begin(&s.sensed)
	held.Sent = step.Sent

	var receipt stage.Receipt
	s.stepsSinceSend++
	if must, may := parts.Timing.Decides(step.Index == 0, anyReads, anyNew); must || may && parts.Trigger.Send(s.state(held)) {
		var err error
		if receipt, err = s.send(ctx, held); err != nil {
			return err
		}
	}
	if err := s.receive(); err != nil {
		return err
	}

	command, amended := parts.Output.Finish()
	step.Flows, step.Heat, step.Cool, step.Act = command.Flows, command.Heat, command.Cool, command.Act
	step.HeatSetpoint, step.CoolSetpoint, step.Amended = command.HeatSetpoint, command.CoolSetpoint, Amendments(amended)
	step.Sent, step.Reply, step.ControlTime, step.Estimates = receipt.Sent, receipt.Reply, receipt.ControlTime, s.known.Estimates
	s.sensed.Commanded = command
	return nil
}

// begin takes the step's observation and its price.
func (s *simulation) begin(ctx context.Context, observation sim.Observation) (err error) {
	if err := ctx.Err(); err != nil {
		return err
	}
	step := &s.step
	if step.Index > 0 {
		s.sensed.Interval = observation.Time.Sub(step.Start.Time)
	}
	if err := s.keep(observation); err != nil {
		return err
	}
	step.Scored = step.Index >= s.WarmupSteps
	if s.Price != nil {
		s.price, err = s.Price(ctx, &step.Start, step.Scored)
		step.Price = &s.price
	}
	return err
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

// sense reads the sensors. It reports whether any zone has a reading, and whether such a zone has had no command yet.
func (s *simulation) sense() (anyReads, anyNew bool) {
	step, sensed := &s.step, &s.sensed
	sensed.Time, sensed.Measured, sensed.Price, sensed.Used = step.Start.Time, step.Start.Measured, step.Price, step.Used
	for i := range s.Zones {
		zone := &s.Zones[i]
		reading, plausible := s.sensors[i].Read(zone, sensed.Measured[i], sensed.Time)
		if !plausible {
			reading = s.answered[i]
		}
		step.Readings[i], step.Faulty[i], step.Bands[i] = reading, !plausible, zone.Outlook(sensed.Time)
		anyReads, anyNew = anyReads || plausible, anyNew || plausible && !s.served[i]
	}
	return anyReads, anyNew
}

func (s *simulation) state(held sim.Command) trigger.State {
	step := &s.step
	return trigger.State{
		Air: step.Readings, LastSent: s.answered, StepsSinceSend: s.stepsSinceSend, Time: step.Start.Time, Bands: step.Bands,
		Estimates: s.known.Estimates, Held: held, OutdoorTemp: step.Start.OutdoorTemp, SendCost: s.known.Terms.SendCost,
		Circumstances: s.circumstances(),
	}
}

// circumstances has the meters of the step before.
func (s *simulation) circumstances() sim.Circumstances {
	start := &s.step.Start
	return sim.Circumstances{
		Ahead: s.Ahead, Occupants: start.Occupants, Humidity: start.Humidity, Meters: s.step.Used, Observed: start.Observed,
		DearPositions: s.known.PeakPositions, FuelShare: s.known.FuelShare,
	}
}

func (s *simulation) send(ctx context.Context, held sim.Command) (stage.Receipt, error) {
	step := &s.step
	request := controller.Request{
		Air: step.Readings, Flows: held.Flows, Heat: held.Heat, Cool: held.Cool,
		Time: step.Start.Time, OutdoorTemp: step.Start.OutdoorTemp, Bands: step.Bands, Estimates: s.known.Estimates,
		FlowResolution: s.FlowResolution, Terms: s.known.Terms,
		HeatSetpoint: held.HeatSetpoint, CoolSetpoint: held.CoolSetpoint, Circumstances: s.circumstances(),
	}
	if s.hasAsked {
		request.Elapsed = step.Start.Time.Sub(s.askedAt)
	}
	s.asked, s.askedFaulty = copyInto(s.asked, step.Readings), copyInto(s.askedFaulty, step.Faulty)
	s.askedAt, s.hasAsked = step.Start.Time, true
	return s.parts.Link.Send(ctx, request)
}

func (s *simulation) receive() error {
	reply := s.parts.Link.Receive(s.sensed.Time)
	if reply == nil {
		return nil
	}
	for i, faulty := range s.askedFaulty {
		s.served[i] = s.served[i] || !faulty
	}
	copy(s.answered, s.asked)
	s.stepsSinceSend = 0
	return s.parts.Output.Accept(reply, s.askedFaulty)
}
