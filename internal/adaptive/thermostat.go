package adaptive

import (
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Thermostat is the law of the self-tuning thermostat. Its gains say how it answers each K of excursion
// beyond its set points. Slow air can pass for a slow emitter, and a room that follows the weather
// quickly then needs more than the estimates ask for.
type Thermostat struct {
	// horizonGain shortens the horizon, excursionGain moves the aim, and smoothingGain speeds up a change of command.
	horizonGain, excursionGain, smoothingGain float64
}

// Baseline is the thermostat that energy is measured against.
var Baseline = Thermostat{horizonGain: 10, excursionGain: 3, smoothingGain: 5}

const (
	// The set points lie so many K inside the band, and an excursion counts from so many K beyond them.
	thermostatMargin, thermostatSlack = 0.5, 0.1
	// thermostatCO2 is the level that is held.
	thermostatCO2 = 0.85
)

// Command writes into next what follows the held command after a step, which is 0 at the start.
func (t Thermostat) Command(
	next sim.Command, zones []sim.Zone, estimates []sim.Estimate, held sim.Command, step time.Duration,
) {
	for i := range zones {
		zone := &zones[i]
		t.decide(zone, &estimates[i], Held(held, i, zone), step).Put(next, i, zone)
	}
}

func (t Thermostat) decide(zone *sim.Zone, e *sim.Estimate, held Shares, step time.Duration) Shares {
	margin := min(thermostatMargin, (e.Aim.Max-e.Aim.Min)/2)
	low, high := e.Aim.Min+margin, e.Aim.Max-margin
	excursion := num.Clamp(e.Air.Temp, low-thermostatSlack, high+thermostatSlack) - e.Air.Temp
	// Aiming beyond the set point brings a slow room there sooner, and no sooner than two steps.
	gain := num.Clamp(e.Response.Seconds()/max(1200, 2*step.Seconds())-1, 0, 3) + 0.25
	correction := t.excursionGain * min(1, e.Response.Seconds()/max(1200, 4*step.Seconds())) * excursion
	aim := func(setPoint float64) float64 { return setPoint + gain*(setPoint-e.Air.Temp) + correction }
	horizon := time.Duration(float64(e.Lag/2) / (1 + t.horizonGain*math.Abs(excursion)))
	d := Demand{Low: aim(low), High: aim(high), Horizon: max(step, horizon, 10*time.Minute)}
	if !zone.NoCO2 {
		target, level := thermostatCO2*(zone.Comfort.MaxCO2-sim.FreshCO2), e.Air.CO2-sim.FreshCO2
		d.AirChanges = max(0, e.Source+(level-target)/max(1.0/3, 2*step.Hours())) / target
	}
	if step <= 0 {
		return d.Allocate(e)
	}
	return smoothed(e, held, d.Allocate(e), step, t.smoothingGain*math.Abs(excursion))
}

// smoothed keeps the sensors' noise from the actuators: a small change is made slowly,
// and one that matters is made at once.
func smoothed(e *sim.Estimate, held, wanted Shares, step time.Duration, extraSpeed float64) Shares {
	// size is what the change does within half an hour, in K.
	emitterShare := 1 - math.Exp(-1800/e.Lag.Seconds())
	size := math.Abs(wanted[sim.Fan]-held[sim.Fan]) * max(math.Abs(e.Gains[sim.Fan]), e.AirChanges*0.7)
	for _, actuator := range []sim.Actuator{sim.Heater, sim.Cooler} {
		size += emitterShare * math.Abs((wanted[actuator]-held[actuator])*e.Gains[actuator])
	}
	size *= 1 - math.Exp(-1800/e.Response.Seconds())
	const slowly, matters = 30, 0.4 // minutes, and K
	speed := min(1, step.Minutes()/slowly+size*size/(matters*matters)+extraSpeed)
	for actuator, share := range wanted {
		const nearly = 0.02 // K
		next := held[actuator] + speed*(share-held[actuator])
		if share > 0 && share < 1 || math.Abs((next-share)*e.Gains[actuator]) > nearly {
			wanted[actuator] = next
		}
	}
	// Whichever of the two was on goes off before the other starts.
	if wanted[sim.Heater] > 0 && wanted[sim.Cooler] > 0 {
		wanted[sim.Heater], wanted[sim.Cooler] = 0, 0
	}
	return wanted
}
