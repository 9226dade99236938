package stage

import (
	"errors"
	"fmt"
	"math"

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
	// share is that of the step's last answer. If it is below 1, mixed holds the command before that answer.
	share float64
	mixed sim.Command
}

// NewActuators returns the output stage for zones that are driven by their actuators. acts names the user's own.
func NewActuators(zones []sim.Zone, flowResolution float64, acts []string) Output {
	a := &actuators{zones: zones, flowResolution: flowResolution, named: newNamed(acts), held: sim.NewCommand(len(zones))}
	a.held.Act = a.named.values
	return a
}

func (a *actuators) Begin(sensed *Sensed) sim.Command {
	a.amended, a.share = Amendments{}, 1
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
	if !isOutOfRange(temp) {
		return
	}
	if temp > 0 {
		a.held.Heat[zone] = 0
	} else {
		a.held.Cool[zone] = 0
	}
}

func (a *actuators) Accept(answer *Answer) error {
	asked := answer.Command()
	if a.share = answer.Share; a.share < 1 {
		a.mixed.Act = nil // It is borrowed.
		a.mixed = signal.CopyCommand(a.mixed, a.held)
	}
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
			if !answer.Blind[i] {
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

func (a *actuators) Finish() (sim.Command, Amendments, error) {
	if a.share == 1 {
		return a.held, a.amended, nil
	}
	for _, actuator := range sim.Actuators {
		amounts, next := a.mixed.Of(actuator), a.held.Of(actuator)
		for i, old := range amounts {
			if next[i] != old && a.share > 0 {
				// A mean over time may lie between two notches, so it gets a finer grid.
				amounts[i] = a.zones[i].Deliver(actuator, mean(old, next[i], a.share), a.flowResolution/100)
			}
		}
	}
	a.mixed.Act = a.named.during(a.share)
	return a.mixed, a.amended, nil
}

func (*actuators) GivesAmounts() bool { return true }
