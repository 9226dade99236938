// Package stage holds the parts that the step loop moves data between:
//
//	plant ─▶ sensors ─▶ estimators ─▶ trigger ──send──▶ link ══▶ controller
//	  ▲                                                              ║
//	  └──────────────── output stage ◀────receive────── link ◀═══════╝
//
// Package assemble decides which part stands in each place. A part serves one simulation.
package stage

import (
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/plan/programme"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// Parts is one part for each place.
type Parts struct {
	// Faults may be nil.
	Faults  Faults
	Sensors Sensors
	// Estimators run in turn, so each may use what those before it found.
	Estimators []Estimator
	Trigger    trigger.Trigger
	Timing     Timing
	Link       Link
	Output     Output
	Meters     MeterRange
}

// Faults stands between the building and the plant, and the building knows nothing of it.
type Faults interface {
	// Sense returns an observation as the sensors give it, and Actuate a command as the actuators carry it out.
	Sense(observation sim.Observation) sim.Observation
	Actuate(now time.Time, command sim.Command) sim.Command
}

// Sensed is what the building has before it at the start of a step.
type Sensed struct {
	Time time.Time
	// Interval is the time since the step before, and 0 at the first.
	Interval time.Duration
	Bands    []sim.Outlook
	// OutdoorTemp is NaN where the plant does not give it.
	OutdoorTemp float64
	// Measured is what the sensors gave. Usable has NaN for each that is out, and Faulty marks the zones with one.
	Measured, Usable []sim.Air
	Faulty           []bool
	Suspect          []Suspicion
	// Readings is what the trigger and the controller are shown. An estimator may put its prediction there for a
	// faulty zone. Blind marks the zones that have nothing, and keep their command.
	Readings []sim.Air
	Blind    []bool
	// Price is that of a kWh during the step. It and Ahead may be nil.
	Price *float64
	Ahead sim.Foresight
	// Commanded and Used are the command and the meters of the step before. Applied is that command after any
	// fault, and tells only where the plant's own loops may hold a room.
	Commanded, Applied sim.Command
	Used               sim.Meters
}

// Suspicion marks the sensors of a zone that are still used, and may soon prove frozen.
type Suspicion struct{ Temp, CO2 bool }

// NewSensed returns one with room for so many zones.
func NewSensed(zones int) Sensed {
	return Sensed{
		Bands: make([]sim.Outlook, zones), Usable: make([]sim.Air, zones), Faulty: make([]bool, zones),
		Suspect: make([]Suspicion, zones), Readings: make([]sim.Air, zones), Blind: make([]bool, zones),
	}
}

// Delivered returns what an actuator gave a zone in the step before.
func (s *Sensed) Delivered(actuator sim.Actuator, zone int) float64 {
	switch actuator {
	case sim.Fan:
		return Delivered(s.Used.Flows, s.Commanded.Flows, zone)
	case sim.Heater:
		return Delivered(s.Used.Heat, s.Commanded.Heat, zone)
	default:
		return Delivered(s.Used.Cool, s.Commanded.Cool, zone)
	}
}

// Delivered goes by an actuator's meter where the plant has one that reads, or else by the command.
func Delivered(metered, commanded []float64, zone int) float64 {
	if zone < len(metered) && !math.IsNaN(metered[zone]) {
		return metered[zone]
	}
	if zone < len(commanded) {
		return commanded[zone]
	}
	return 0
}

// Known is what the building has worked out. The trigger and the controller are both told it.
type Known struct {
	// Estimates may be nil.
	Estimates []sim.Estimate
	Terms     controller.Terms
	// These go into [sim.Circumstances].
	PeakPositions []float64
	FuelShare     float64
	Planning      programme.Source
}
