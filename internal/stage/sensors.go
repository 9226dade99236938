package stage

import (
	"math"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Sensors judges what was measured. It fills in [Sensed.Usable], Faulty and Suspect.
type Sensors interface {
	Read(sensed *Sensed)
}

// rangeCheck gives a zone no reading at all while one of its sensors is outside its range.
type rangeCheck struct {
	zones   []sim.Zone
	watches []signal.Watch
}

// NewRangeCheck returns the sensors of a loop that holds a faulty zone's command.
func NewRangeCheck(zones []sim.Zone) Sensors {
	return &rangeCheck{zones, make([]signal.Watch, len(zones))}
}

var unknownAir = sim.Air{Temp: math.NaN(), CO2: math.NaN()}

func (c *rangeCheck) Read(sensed *Sensed) {
	for i := range c.zones {
		reading, plausible := c.watches[i].Read(&c.zones[i], sensed.Measured[i], sensed.Time)
		if !plausible {
			reading = unknownAir
		}
		sensed.Usable[i], sensed.Faulty[i] = reading, !plausible
	}
}

// Monitor judges each sensor by itself, and notices one that is frozen.
type Monitor struct {
	zones   []sim.Zone
	watches []zoneWatch
}

type zoneWatch struct {
	temp, co2  freezeWatch
	co2HasRead bool
	// flow is the fan's when the CO2 last moved, and restingFlow when it then first stood still.
	flow, restingFlow float64
}

var tempPlace, co2Place = signal.MeasuredTemp.Row().LastPlace, signal.MeasuredCO2.Row().LastPlace

// NewMonitor returns the sensors of a loop that predicts what a failed sensor would read.
func NewMonitor(zones []sim.Zone) *Monitor { return &Monitor{zones, make([]zoneWatch, len(zones))} }

// FrozenFor returns for how many steps each of a zone's sensors has stood still, if it was found frozen, or else 0.
func (m *Monitor) FrozenFor(zone int) (temp, co2 int) {
	return m.watches[zone].temp.frozenFor(), m.watches[zone].co2.frozenFor()
}

// Read implements [Sensors].
func (m *Monitor) Read(sensed *Sensed) {
	for i := range m.zones {
		zone, w := &m.zones[i], &m.watches[i]
		air, plausible := zone.Reading(sensed.Measured[i])
		if !plausible {
			air = signal.Plausible(zone, sensed.Measured[i])
		}
		if air.Temp == w.temp.last {
			w.temp.stood(sensed.Interval, isHeld(&w.temp, sensed, i, zone.Setpoints))
		} else if num.Finite(air.Temp) {
			w.temp.moved(air.Temp, tempPlace)
		}
		switch w.co2HasRead = w.co2HasRead || num.Finite(air.CO2); {
		case zone.NoCO2 || !w.co2HasRead:
			air.CO2 = sim.FreshCO2 // A sensor that has never read is absent.
		case air.CO2 == w.co2.last:
			w.co2.stood(sensed.Interval, w.co2Rests(sensed.Applied.At(sim.Fan, i)))
		case num.Finite(air.CO2):
			w.co2.moved(air.CO2, co2Place)
			w.flow = sensed.Applied.At(sim.Fan, i)
		}
		if w.temp.frozen {
			air.Temp = math.NaN()
		}
		if w.co2.frozen {
			air.CO2 = math.NaN()
		}
		sensed.Usable[i], sensed.Faulty[i] = air, math.IsNaN(air.Temp+air.CO2)
		sensed.Suspect[i] = Suspicion{w.temp.isSuspect(), w.co2.isSuspect()}
	}
}

// co2Rests reports whether the CO2 has a reason to stand still. Such sensors stop at outdoor air and at the end of their
// scale. Without noise, an empty room with no air keeps any level, and a level may meet the steady state of its flow:
// slowly, or because that flow has just been chosen.
func (w *zoneWatch) co2Rests(flow float64) bool {
	const slowPPM, tolerance = 1, 0.05
	same := func(a, b float64) bool { return math.Abs(a-b) <= tolerance*b }
	if w.co2.run+w.co2.explained == 0 {
		w.restingFlow = flow
	}
	steady := same(flow, w.restingFlow) && (math.Abs(w.co2.change) < slowPPM || flow != w.flow && w.restingFlow != w.flow)
	return math.Mod(w.co2.last, 100) == 0 || w.co2.isSmooth() && (flow == 0 || steady)
}

// isHeld reports whether an ideal loop of the plant's may hold a zone at its last reading. That is so at a set point,
// at a limit of the band, and at a round number that is no accident of the sensor's resolution.
// ownLoops tells that the plant is known to have such loops.
func isHeld(w *freezeWatch, sensed *Sensed, zone int, ownLoops bool) bool {
	band := sensed.Bands[zone].Now
	setpoints, near, nearRound, round := sensed.Applied.Setpoints(zone, band), 0.6*tempPlace, tempPlace/2, 0.5
	// A loop that hunts looks like noise. It ends in a tiny step, within its own tolerance of its aim.
	if tiny := 2.5 * tempPlace; math.Abs(w.change) < tiny {
		near, nearRound, round = tiny, tiny, 0.1
	} else if ownLoops {
		near, nearRound, round = 1.5*tempPlace, 1.5*tempPlace, 0.1
	}
	if w.isSmooth() {
		near, round = 0.05, 0.1
	}
	for _, held := range [...]float64{band.Min, band.Max, setpoints.Min, setpoints.Max} {
		if math.Abs(w.last-held) < near {
			return true
		}
	}
	return w.resolution < 0.09 && math.Abs(math.Remainder(w.last, round)) < nearRound
}
