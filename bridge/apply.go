package bridge

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

// apply takes an answer for every zone that has a reading.
func (s *simulation) apply(reply *controller.Reply) error {
	if err := s.act(reply.Act); err != nil {
		return err
	}
	if s.setpoints == nil {
		return s.actuate(reply.Command())
	}
	for i, faulty := range s.step.Faulty {
		s.served[i] = s.served[i] || !faulty
	}
	return s.setpoints.take(reply)
}

func (s *simulation) actuate(asked sim.Command) error {
	if asked.HeatSetpoint != nil || asked.CoolSetpoint != nil {
		return errors.New(`the controller gave set points; they need controller.drives = "setpoints"`)
	}
	applied, empty := s.step.Command(), asked.Heat == nil && asked.Cool == nil && asked.Act == nil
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
				s.step.Amended.count(actuator, amount, zone.Limit(actuator))
			}
		}
	}
	return nil
}

func (a *Amendments) count(actuator sim.Actuator, amount, limit float64) {
	const slack = 0.01
	if limit == 0 && amount > 0 {
		a.Absent[actuator]++
	} else if limit > 0 && (amount > (1+slack)*limit || amount < -slack*limit) {
		a.Cut[actuator]++
	}
}

// act sets the actuators that the user has named, and releases the others.
func (s *simulation) act(asked []sim.Named) error {
	for i := range s.step.Act {
		s.step.Act[i].Value = math.NaN()
	}
	for _, named := range asked {
		i := slices.Index(s.Acts, named.Name)
		if i < 0 {
			return fmt.Errorf("the controller set %.40q, which is no name of energyplus.act%s",
				named.Name, fault.Suggest(named.Name, s.Acts))
		} else if math.IsInf(named.Value, 0) {
			return fmt.Errorf("the controller set %s to %v", named.Name, named.Value)
		}
		s.step.Act[i].Value = named.Value
	}
	return nil
}
