// Package inject gives a building the faults of a scenario: sensors that misread, and actuators that stick.
// It stands between the plant and the loop, so it works on any plant.
package inject

import (
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/window"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Kind is how a signal fails.
type Kind string

// The kinds.
const (
	Frozen  Kind = "frozen"
	Bias    Kind = "bias"
	Drift   Kind = "drift"
	Dropout Kind = "dropout"
	Replay  Kind = "replay"
	Stuck   Kind = "stuck"
)

// Fault is one signal of one zone, for some time.
type Fault struct {
	Zone   int
	Signal *signal.Row
	Kind   Kind
	When   window.Window
	// Value is the bias, the drift in an hour, the hours that are replayed, or where an actuator sticks. NaN
	// sticks it where it stands.
	Value float64
}

// injection is a fault in one simulation.
type injection struct {
	Fault
	// held is the value that it is frozen or stuck at.
	held   float64
	active bool
	// recording holds the readings before the fault, and played counts those that have been replayed.
	recording []recorded
	played    int
}

type recorded struct {
	at    time.Time
	value float64
}

// Injector applies faults through one simulation, in the order of their list.
type Injector struct {
	zones              []sim.Zone
	sensors, actuators []injection
	measured, actual   []sim.Air
	// applied is the last command that was given out.
	applied, before sim.Command
	frame           signal.Frame
}

// New returns an injector for the zones.
func New(faults []Fault, zones []sim.Zone) *Injector {
	n := &Injector{zones: zones}
	for _, fault := range faults {
		if fault.Kind == Stuck {
			n.actuators = append(n.actuators, injection{Fault: fault})
		} else {
			n.sensors = append(n.sensors, injection{Fault: fault})
		}
	}
	return n
}

// Sense returns the observation as the faulty sensors give it. Where the plant tells no true state, its readings become that.
func (n *Injector) Sense(observation sim.Observation) sim.Observation {
	if n.sensors == nil || len(observation.Measured) != len(n.zones) {
		return observation // The loop reports a wrong count.
	}
	if observation.Actual == nil {
		n.actual = n.actual[:0]
		for i := range n.zones {
			n.actual = append(n.actual, signal.Plausible(&n.zones[i], observation.Measured[i]))
		}
		observation.Actual = n.actual
	}
	n.measured = append(n.measured[:0], observation.Measured...)
	observation.Measured, n.frame.Observation = n.measured, &observation
	for i := range n.sensors {
		fault := &n.sensors[i]
		reading := fault.Signal.In(&n.frame, fault.Zone)
		*reading = fault.misread(observation.Time, *reading)
	}
	return observation
}

func (f *injection) misread(now time.Time, reading float64) float64 {
	begins := !f.active
	if f.active = f.When.Contains(now); f.Kind == Replay && (!f.active || f.recording == nil) {
		f.record(now, reading)
	}
	if !f.active {
		return reading
	}
	if begins {
		f.held, f.played = reading, 0
	}
	switch f.Kind {
	case Frozen:
		return f.held
	case Bias:
		return reading + f.Value
	case Drift:
		return reading + f.Value*f.When.Since(now).Hours()
	case Replay:
		f.played++
		return f.recording[(f.played-1)%len(f.recording)].value
	default:
		return math.NaN()
	}
}

func (f *injection) record(now time.Time, reading float64) {
	f.recording = append(f.recording, recorded{now, reading})
	for now.Sub(f.recording[0].at).Hours() >= f.Value {
		f.recording = f.recording[1:]
	}
}

// Actuate returns the command as the actuators carry it out. That is valid until the next call.
func (n *Injector) Actuate(now time.Time, command sim.Command) sim.Command {
	if n.actuators == nil {
		return command
	}
	n.applied, n.before = n.before, n.applied
	n.applied = signal.CopyCommand(n.applied, command)
	for i := range n.actuators {
		fault := &n.actuators[i]
		begins := !fault.active
		if fault.active = fault.When.Contains(now); fault.active {
			n.stick(fault, begins)
		}
	}
	return n.applied
}

func (n *Injector) stick(fault *injection, begins bool) {
	place := fault.Signal.In(&signal.Frame{Command: n.applied}, fault.Zone)
	if begins {
		fault.held = *place // At the first step of all, it has stood nowhere else.
		if !math.IsNaN(fault.Value) {
			fault.held = fault.Value
		} else if before := fault.Signal.In(&signal.Frame{Command: n.before}, fault.Zone); before != nil {
			fault.held = *before
		}
	}
	*place = fault.held
	// The other set point gives way, as it does on a real thermostat.
	if heat, cool, i := n.applied.HeatSetpoint, n.applied.CoolSetpoint, fault.Zone; fault.Signal.IsSetpoint() && heat[i] > cool[i] {
		heat[i], cool[i] = fault.held, fault.held
	}
}

// Active reports whether a zone has a fault of a sensor at an instant, and whether it has one of an actuator.
func Active(faults []Fault, zone int, now time.Time) (sensor, actuator bool) {
	has := func(stuck bool) bool {
		return slices.ContainsFunc(faults, func(f Fault) bool {
			return f.Zone == zone && f.Kind == Stuck == stuck &&
				f.When.Contains(now)
		})
	}
	return has(false), has(true)
}
