package adaptive

import (
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Demand is what a zone is asked for, in terms that mean the same in every room.
type Demand struct {
	// The air is to settle between Low and High, in °C. Within them nothing heats or cools.
	Low, High float64
	// AirChanges is the ventilation that CO2 needs, per hour.
	AirChanges float64
	// Horizon is when a slow emitter is to have got there.
	Horizon time.Duration
}

// ventilationMargin is how near to a limit, in K, ventilation may push a zone that has nothing to make up for it.
const ventilationMargin = 0.5

// Shares holds an amount for each actuator, as a share of its limit.
type Shares [len(sim.Actuators)]float64

// Allocate is the one rule that turns a demand into actuators. The fan gives the
// ventilation, and more where its air helps. The heater or the cooler makes up the rest,
// and never both. Where nothing can make up for the air, ventilation gives way to the band.
func (d Demand) Allocate(e *sim.Estimate) (given Shares) {
	left := remaining(e, d.Horizon)
	fan, heater, cooler := e.Gains[sim.Fan], (1-left)*e.Gains[sim.Heater], (1-left)*e.Gains[sim.Cooler]
	drifting := e.FreeTemp + left*e.EmitterEffect

	given[sim.Fan] = num.Clamp(d.AirChanges/e.AirChanges, 0, 1)
	margin := min(ventilationMargin, (e.Aim.Max-e.Aim.Min)/4)
	if fan < 0 {
		coldest := min(d.Low, e.Aim.Min+margin)
		given[sim.Fan] = num.Clamp((coldest-drifting-heater)/fan, 0, given[sim.Fan])
	} else if fan > 0 {
		warmest := max(d.High, e.Aim.Max-margin)
		given[sim.Fan] = num.Clamp((warmest-drifting-cooler)/fan, 0, given[sim.Fan])
	}
	settling := drifting + fan*given[sim.Fan]
	need := num.Clamp(settling, d.Low, d.High) - settling
	if need*fan > 0 {
		more := min(need/fan, 1-given[sim.Fan])
		given[sim.Fan], need = given[sim.Fan]+more, need-more*fan
	}
	const rounding = 1e-9
	if need > rounding && heater > 0 {
		given[sim.Heater] = min(need/heater, 1)
	} else if need < -rounding && cooler < 0 {
		given[sim.Cooler] = min(need/cooler, 1)
	}
	return given
}

// Held returns the shares that a command gives the zone with this index.
func Held(command sim.Command, index int, zone *sim.Zone) (held Shares) {
	for _, actuator := range sim.Actuators {
		if limit := zone.Limit(actuator); limit > 0 {
			held[actuator] = command.At(actuator, index) / limit
		}
	}
	return held
}

// Put writes the shares into a command, for the zone with this index.
func (s Shares) Put(command sim.Command, index int, zone *sim.Zone) {
	for _, actuator := range sim.Actuators {
		command.Of(actuator)[index] = s[actuator] * zone.Limit(actuator)
	}
}

// Settling returns where the air settles under the shares, with what the emitter gives at the horizon.
func (s Shares) Settling(e *sim.Estimate, horizon time.Duration) float64 {
	left := remaining(e, horizon)
	emitter := e.Gains[sim.Heater]*s[sim.Heater] + e.Gains[sim.Cooler]*s[sim.Cooler]
	return e.FreeTemp + e.Gains[sim.Fan]*s[sim.Fan] + left*e.EmitterEffect + (1-left)*emitter
}

// CanPush reports whether some actuator could warm the zone more, for direction 1, or cool it more, for -1.
func (s Shares) CanPush(e *sim.Estimate, direction float64) bool {
	const least = 0.03 // K
	room := 0.0
	for actuator, share := range s {
		if gain := direction * e.Gains[actuator]; gain > 0 {
			room += gain * (1 - share)
		} else {
			room -= gain * share
		}
	}
	return room > least
}

// CanVentilate reports whether the fan has more to give, and the band would let it.
func (s Shares) CanVentilate(e *sim.Estimate) bool {
	const worthwhile = 0.2 // K
	coldest := e.FreeTemp + e.Gains[sim.Heater] + e.Gains[sim.Fan]*s[sim.Fan]
	return s[sim.Fan] < 0.99 && (e.Gains[sim.Fan] >= 0 || coldest > e.Aim.Min+ventilationMargin+worthwhile)
}

// remaining returns the share of the emitter's present output that is left after some time.
func remaining(e *sim.Estimate, after time.Duration) float64 {
	if e.Lag == 0 {
		return 0
	}
	return math.Exp(-after.Seconds() / e.Lag.Seconds())
}
