package stage

import (
	"errors"
	"fmt"
	"math"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

// actuators holds each zone's flow and powers, within its limits and on its grid.
type actuators struct {
	zones          []sim.Zone
	flowResolution float64
	named          named
	held           sim.Command
	amended        Amendments
}

// NewActuators returns the output stage for zones that are driven by their actuators. acts names the user's own.
func NewActuators(zones []sim.Zone, flowResolution float64, acts []string) Output {
	a := &actuators{zones: zones, flowResolution: flowResolution, named: newNamed(acts), held: sim.NewCommand(len(zones))}
	a.held.Act = a.named.values
	return a
}

func (a *actuators) Begin(sensed *Sensed) sim.Command {
	a.amended = Amendments{}
	for i, faulty := range sensed.Faulty {
		if faulty {
			a.cutOut(i, sensed.Measured[i].Temp)
		}
	}
	return a.held
}

// cutOut stops a heater or a cooler that may itself have taken the reading outside the sensor's range.
// Holding it, as after any other fault, would never end.
func (a *actuators) cutOut(zone int, temp float64) {
	if _, inRange := (sim.Zone{NoCO2: true}).Reading(sim.Air{Temp: temp}); inRange || !num.Finite(temp) {
		return
	}
	if temp > 0 {
		a.held.Heat[zone] = 0
	} else {
		a.held.Cool[zone] = 0
	}
}

func (a *actuators) Accept(reply *controller.Reply, skip []bool) error {
	asked := reply.Command()
	if err := a.named.accept(asked.Act); err != nil {
		return err
	}
	if asked.HeatSetpoint != nil || asked.CoolSetpoint != nil {
		return errors.New(`the controller gave set points; they need controller.drives = "setpoints"`)
	}
	empty := asked.Heat == nil && asked.Cool == nil && asked.Act == nil
	for _, actuator := range sim.Actuators {
		noun := signal.Commands[actuator].Noun
		if amounts := asked.Of(actuator); len(amounts) != len(a.zones) && (amounts != nil || empty && actuator == sim.Fan) {
			return fmt.Errorf("the controller gave %d %ss for %d zones", len(amounts), noun, len(a.zones))
		}
		for i := range a.zones {
			zone, amount := &a.zones[i], asked.At(actuator, i)
			if math.IsNaN(amount) {
				return fmt.Errorf("the controller gave NaN as the %s of %s", noun, zone.Name)
			}
			if !skip[i] {
				a.held.Of(actuator)[i] = zone.Deliver(actuator, amount, a.flowResolution)
				a.count(actuator, amount, zone.Limit(actuator))
			}
		}
	}
	return nil
}

func (a *actuators) count(actuator sim.Actuator, amount, limit float64) {
	const slack = 0.01
	if limit == 0 && amount > 0 {
		a.amended.Absent[actuator]++
	} else if limit > 0 && (amount > (1+slack)*limit || amount < -slack*limit) {
		a.amended.Cut[actuator]++
	}
}

func (a *actuators) Finish() (sim.Command, Amendments) { return a.held, a.amended }

func (*actuators) GivesAmounts() bool { return true }
