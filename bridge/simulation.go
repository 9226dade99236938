package bridge

import (
	"context"
	"fmt"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/internal/stage"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// simulation is the loop's memory between steps. It only moves data between the parts.
type simulation struct {
	Loop
	parts  stage.Parts
	step   Step
	sensed stage.Sensed
	known  stage.Known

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
	s := &simulation{Loop: loop, parts: parts, sensed: stage.NewSensed(zones), served: make([]bool, zones)}
	s.step.Readings, s.step.Faulty, s.step.Bands, s.sensed.Ahead = s.sensed.Readings, s.sensed.Faulty, s.sensed.Bands, loop.Ahead
	for _, zone := range loop.Zones {
		s.answered = append(s.answered, zone.Neutral())
	}
	return s
}

// decide fills in the step that starts with this observation.
func (s *simulation) decide(ctx context.Context, observation sim.Observation) error {
	step, parts := &s.step, &s.parts
	if parts.Faults != nil {
		observation = parts.Faults.Sense(observation)
	}
	if err := s.begin(ctx, observation); err != nil {
		return err
	}
	s.sense()
	for _, estimator := range parts.Estimators {
		estimator.Update(&s.sensed, &s.known)
	}
	held := parts.Output.Begin(&s.sensed)
	held.Sent = step.Sent
	receipt, err := s.send(ctx, &held)
	if err == nil {
		err = s.receive()
	}
	if err != nil {
		return err
	}

	command, amended, err := parts.Output.Finish()
	if err != nil {
		return err
	}
	if s.sensed.Commanded = command; parts.Faults != nil {
		command = parts.Faults.Actuate(step.Start.Time, command)
	}
	s.sensed.Applied = command
	step.Flows, step.Heat, step.Cool, step.Act = command.Flows, command.Heat, command.Cool, command.Act
	step.HeatSetpoint, step.CoolSetpoint, step.Amended = command.HeatSetpoint, command.CoolSetpoint, Amendments(amended)
	step.Sent, step.Lost, step.RoundTrip = receipt.Sent, receipt.Lost, receipt.RoundTrip
	step.Reply, step.ControlTime, step.Estimates = receipt.Reply, receipt.ControlTime, s.known.Estimates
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
	kept.Measured, kept.Actual = num.CopyInto(s.spare.Measured, kept.Measured), num.CopyInto(s.spare.Actual, kept.Actual)
	kept.Observed, kept.Meters = num.CopyInto(s.spare.Observed, kept.Observed), sim.Meters{} // Those are in Used.
	fits := len(kept.Measured) == zones && (kept.Actual == nil || len(kept.Actual) == zones)
	for _, report := range signal.Reports {
		list := report.List(kept)
		fits = fits && (*list == nil || len(*list) == zones)
		*list = num.CopyInto(*report.List(&s.spare), *list)
	}
	if !fits {
		return fmt.Errorf("the plant's observation does not have one entry for each of %d zones", zones)
	}
	return nil
}

// sense reads the sensors. A faulty zone is blind, and shows its last answered reading, unless an estimator knows better.
func (s *simulation) sense() {
	step, sensed := &s.step, &s.sensed
	sensed.Time, sensed.Measured, sensed.Price, sensed.Used = step.Start.Time, step.Start.Measured, step.Price, step.Used
	sensed.OutdoorTemp = step.Start.OutdoorTemp
	for i := range s.Zones {
		sensed.Bands[i] = s.Zones[i].Outlook(sensed.Time)
	}
	s.parts.Sensors.Read(sensed)
	for i, faulty := range sensed.Faulty {
		sensed.Readings[i], sensed.Blind[i] = sensed.Usable[i], faulty
		if faulty {
			sensed.Readings[i] = s.answered[i]
		}
	}
}

// send gives the link a request, if the trigger or the link wants one.
func (s *simulation) send(ctx context.Context, held *sim.Command) (none stage.Receipt, err error) {
	parts := &s.parts
	need, err := parts.Link.Poll(s.sensed.Time)
	if err != nil {
		return none, err
	}
	var anyReads, anyNew bool
	for i, blind := range s.sensed.Blind {
		anyReads, anyNew = anyReads || !blind, anyNew || !blind && !s.served[i]
	}
	s.stepsSinceSend++
	due, may := parts.Timing.Decides(s.step.Index == 0, anyReads, anyNew)
	// A periodic trigger is asked whatever the link does, so that it keeps to its clock.
	if !due && may && (need == stage.Ready || parts.Timing == stage.Periodic) {
		due = parts.Trigger.Send(s.state(held))
	}
	if due && parts.Timing == stage.Periodic {
		s.stepsSinceSend = 0
	}
	if need == stage.Waiting || !due && (need != stage.Repeat || !may) {
		return none, nil
	}
	return parts.Link.Send(ctx, s.request(held), s.sensed.Blind, due)
}

// receive hands the output stage each answer that arrives during the step.
func (s *simulation) receive() error {
	for answer := s.parts.Link.Receive(); answer != nil; answer = s.parts.Link.Receive() {
		for i, blind := range answer.Blind {
			s.served[i] = s.served[i] || !blind
		}
		copy(s.answered, answer.Readings)
		switch s.parts.Timing {
		case stage.OnEvents:
			s.stepsSinceSend = 0 // Such a trigger gives a command time to act.
		case stage.ByClock:
			s.stepsSinceSend = answer.Age
		case stage.Periodic:
		}
		if err := s.parts.Output.Accept(answer); err != nil {
			return err
		}
	}
	return nil
}

func (s *simulation) state(held *sim.Command) trigger.State {
	step := &s.step
	return trigger.State{
		Air: step.Readings, LastSent: s.answered, StepsSinceSend: s.stepsSinceSend, Time: step.Start.Time, Bands: step.Bands,
		Estimates: s.known.Estimates, Held: *held, OutdoorTemp: step.Start.OutdoorTemp, SendCost: s.known.Terms.SendCost,
		Circumstances: s.circumstances(), Latency: s.parts.Link.Latency(),
	}
}

// circumstances has the meters of the step before.
func (s *simulation) circumstances() sim.Circumstances {
	start := &s.step.Start
	return sim.Circumstances{
		Ahead: s.Ahead, Occupants: start.Occupants, Humidity: start.Humidity, Meters: s.step.Used, Observed: start.Observed,
		DearPositions: s.known.PeakPositions, FuelShare: s.known.FuelShare, Planning: s.known.Planning,
	}
}

func (s *simulation) request(held *sim.Command) controller.Request {
	step := &s.step
	return controller.Request{
		Air: step.Readings, Flows: held.Flows, Heat: held.Heat, Cool: held.Cool,
		Time: step.Start.Time, OutdoorTemp: step.Start.OutdoorTemp, Bands: step.Bands, Estimates: s.known.Estimates,
		FlowResolution: s.FlowResolution, Terms: s.known.Terms,
		HeatSetpoint: held.HeatSetpoint, CoolSetpoint: held.CoolSetpoint, Circumstances: s.circumstances(),
	}
}
