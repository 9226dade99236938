package plan

import (
	"context"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// Default is the controller and the trigger that a zone has while its model is poor. They run in the building.
type Default struct {
	Controller     controller.Controller
	Trigger        trigger.Trigger
	FlowResolution float64
}

// standby holds the default controller's last answer.
type standby struct {
	Default
	answer   sim.Command
	answered []sim.Air
	askedAt  time.Time
	// idle counts the steps since, and served marks the zones that it had then.
	idle   int
	served []bool
}

// runDefault asks the default controller when its trigger would send, or when it gets a further zone.
func (a *byActuators) runDefault(held sim.Command) error {
	s, sensed, known := &a.standby, a.sensed, a.known
	if s.served == nil {
		s.served, s.answer = make([]bool, len(a.zones)), sim.NewCommand(len(a.zones))
	}
	isNew := false
	for i, z := range a.zones {
		isNew, s.served[i] = isNew || !z.reliable && !s.served[i], !z.reliable
	}
	if s.idle++; !slices.Contains(s.served, true) || !isNew && !s.Trigger.Send(trigger.State{
		Air: sensed.Readings, LastSent: s.answered, StepsSinceSend: s.idle, Time: sensed.Time, Bands: sensed.Bands, Held: s.answer,
		Estimates: known.Estimates, OutdoorTemp: sensed.OutdoorTemp, SendCost: known.Terms.SendCost,
	}) {
		return nil
	}
	terms := known.Terms
	terms.Hold = 0 // Its own trigger watches the limits.
	request := controller.Request{
		Air: sensed.Readings, Flows: held.Flows, Heat: held.Heat, Cool: held.Cool, Time: sensed.Time, OutdoorTemp: sensed.OutdoorTemp,
		Bands: sensed.Bands, Estimates: known.Estimates, FlowResolution: s.FlowResolution, Terms: terms,
	}
	if !s.askedAt.IsZero() {
		request.Elapsed = sensed.Time.Sub(s.askedAt)
	}
	reply, err := s.Controller.Control(context.Background(), request)
	for i, z := range a.zones {
		for _, actuator := range sim.Actuators {
			s.answer.Of(actuator)[i] = z.Deliver(actuator, reply.Command().At(actuator, i), s.FlowResolution)
		}
	}
	s.answered, s.askedAt, s.idle = append(s.answered[:0], sensed.Readings...), sensed.Time, 0
	return err
}
