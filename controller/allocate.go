package controller

import (
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/sim"
)

// demand is what a zone is asked for, in terms that mean the same in every room.
type demand struct {
	// The air is to settle between low and high, in °C. Within them nothing heats or cools.
	low, high float64
	// airChanges is the ventilation that CO2 needs, per hour.
	airChanges float64
	// horizon is when a slow emitter is to have got there.
	horizon time.Duration
}

// shares holds an amount for each actuator, as a share of its limit.
type shares [len(sim.Actuators)]float64

// allocate is the one rule that turns a demand into actuators. The fan gives the
// ventilation, and more where its air helps. The heater or the cooler makes up the rest,
// and never both. Where nothing can make up for the air, ventilation gives way to the band.
func (d demand) allocate(e *sim.Estimate) (given shares) {
	// left is how much of the emitter's present output will remain at the horizon.
	left := 0.0
	if e.Lag > 0 {
		left = math.Exp(-d.horizon.Seconds() / e.Lag.Seconds())
	}
	fan, heater, cooler := e.Gains[sim.Fan], (1-left)*e.Gains[sim.Heater], (1-left)*e.Gains[sim.Cooler]
	drifting := e.FreeTemp + left*e.EmitterEffect

	given[sim.Fan] = clamp(d.airChanges/e.AirChanges, 0, 1)
	margin := min(giveWay, (e.Aim.Max-e.Aim.Min)/4)
	if fan < 0 {
		coldest := min(d.low, e.Aim.Min+margin)
		given[sim.Fan] = clamp((coldest-drifting-heater)/fan, 0, given[sim.Fan])
	} else if fan > 0 {
		warmest := max(d.high, e.Aim.Max-margin)
		given[sim.Fan] = clamp((warmest-drifting-cooler)/fan, 0, given[sim.Fan])
	}
	settling := drifting + fan*given[sim.Fan]
	need := clamp(settling, d.low, d.high) - settling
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

func sharesOf(command sim.Command, index int, zone *sim.Zone) (held shares) {
	for _, actuator := range sim.Actuators {
		if limit := zone.Limit(actuator); limit > 0 {
			held[actuator] = command.At(actuator, index) / limit
		}
	}
	return held
}

func (s shares) put(command sim.Command, index int, zone *sim.Zone) {
	for _, actuator := range sim.Actuators {
		command.Of(actuator)[index] = s[actuator] * zone.Limit(actuator)
	}
}

func clamp(x, low, high float64) float64 { return min(max(x, low), high) }
