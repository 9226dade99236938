package stage

import (
	"fmt"
	"math"
	"slices"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Output owns the command between answers. It alone validates, limits and ramps what goes to the plant.
// The slices of its commands are its own, and change at its next call.
type Output interface {
	// Begin starts a step, and returns the command in force.
	Begin(sensed *Sensed) sim.Command
	// Accept takes an answer for each zone that was not blind. Only a step's last may have a Share below 1.
	Accept(answer *Answer) error
	// Finish returns the step's command: the mean over the step of the old one and the new.
	Finish() (sim.Command, Amendments, error)
	// GivesAmounts reports whether its commands say what the zones are given.
	GivesAmounts() bool
}

// Amendments counts the zones whose part of an answer was not applied as it came. Package bridge describes its fields.
type Amendments struct {
	Refused     int
	Cut, Absent [len(sim.Actuators)]int
	Modelled    int
}

// named holds the actuators that the user has named.
type named struct {
	names []string
	// values is in force, and before was until the last answer.
	values, before []sim.Named
}

func newNamed(names []string) named {
	n := named{names: names}
	for _, name := range names {
		n.values = append(n.values, sim.Named{Name: name, Value: math.NaN()})
	}
	return n
}

// accept sets those that an answer names, and releases the others.
func (n *named) accept(asked []sim.Named) error {
	n.before = num.CopyInto(n.before, n.values)
	for i := range n.values {
		n.values[i].Value = math.NaN()
	}
	for _, actuator := range asked {
		i := slices.Index(n.names, actuator.Name)
		if i < 0 {
			return fmt.Errorf("the controller set %.40q, which is no name of energyplus.act%s",
				actuator.Name, fault.Suggest(actuator.Name, n.names))
		} else if math.IsInf(actuator.Value, 0) {
			return fmt.Errorf("the controller set %s to %v", actuator.Name, actuator.Value)
		}
		n.values[i].Value = actuator.Value
	}
	return nil
}

// during returns those that hold for most of a step, since one that is released has no mean.
func (n *named) during(share float64) []sim.Named {
	if share < 0.5 {
		return n.before
	}
	return n.values
}

func mean(old, next, share float64) float64 { return old + share*(next-old) }
