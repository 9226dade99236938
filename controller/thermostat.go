package controller

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Thermostat is a self-tuning thermostat in each zone, to be asked at every step. It
// heats to 0.5 K above the band's lower end, cools to 0.5 K below its upper end, does
// neither in between, and ventilates just enough to hold CO2 a little under its limit.
// So it is the yardstick for energy.
type Thermostat struct {
	zones   []sim.Zone
	command sim.Command
}

// NewThermostat returns a thermostat for the zones.
func NewThermostat(zones []sim.Zone) *Thermostat {
	return &Thermostat{slices.Clone(zones), sim.NewCommand(len(zones))}
}

// Control needs the request's estimates.
func (t *Thermostat) Control(_ context.Context, request Request) (Reply, error) {
	if err := request.CheckEstimates(len(t.zones)); err != nil {
		return Reply{}, err
	}
	for i := range t.zones {
		zone, e := &t.zones[i], &request.Estimates[i]
		held := adaptive.Held(request.Applied(), i, zone)
		wanted := thermostatDemand(zone, e, request.Elapsed).Allocate(e)
		if request.Elapsed > 0 {
			wanted = calmed(e, held, wanted, request.Elapsed)
		}
		wanted.Put(t.command, i, zone)
	}
	return ReplyOf(t.command), nil
}

func thermostatDemand(zone *sim.Zone, e *sim.Estimate, step time.Duration) adaptive.Demand {
	const inside = 0.5 // K
	margin := min(inside, (e.Aim.Max-e.Aim.Min)/2)
	// Aiming beyond the set point brings a slow room there sooner, and no sooner than two steps.
	haste := adaptive.Clamp(e.Response.Seconds()/max(1200, 2*step.Seconds())-1, 0, 3) + 0.25
	aim := func(setPoint float64) float64 { return setPoint + haste*(setPoint-e.Air.Temp) }
	d := adaptive.Demand{Low: aim(e.Aim.Min + margin), High: aim(e.Aim.Max - margin), Horizon: max(step, e.Lag/2, 10*time.Minute)}
	if !zone.NoCO2 {
		const belowLimit = 0.85
		target, level := belowLimit*(zone.Comfort.MaxCO2-sim.FreshCO2), e.Air.CO2-sim.FreshCO2
		d.AirChanges = max(0, e.Source+(level-target)/max(1.0/3, 2*step.Hours())) / target
	}
	return d
}

// calmed keeps the sensors' noise from the actuators: a small change is made slowly,
// and one that matters is made at once.
func calmed(e *sim.Estimate, held, wanted adaptive.Shares, step time.Duration) adaptive.Shares {
	// size is what the change does within half an hour, in K.
	emitterShare := 1 - math.Exp(-1800/e.Lag.Seconds())
	size := math.Abs(wanted[sim.Fan]-held[sim.Fan]) * max(math.Abs(e.Gains[sim.Fan]), e.AirChanges*0.7)
	for _, actuator := range []sim.Actuator{sim.Heater, sim.Cooler} {
		size += emitterShare * math.Abs((wanted[actuator]-held[actuator])*e.Gains[actuator])
	}
	size *= 1 - math.Exp(-1800/e.Response.Seconds())
	const slowly, matters = 30, 0.4 // minutes, and K
	speed := min(1, step.Minutes()/slowly+size*size/(matters*matters))
	for actuator, share := range wanted {
		const nearly = 0.02 // K
		if next := held[actuator] + speed*(share-held[actuator]); share > 0 && share < 1 || math.Abs((next-share)*e.Gains[actuator]) > nearly {
			wanted[actuator] = next
		}
	}
	// Whichever of the two was on goes off before the other starts.
	if wanted[sim.Heater] > 0 && wanted[sim.Cooler] > 0 {
		wanted[sim.Heater], wanted[sim.Cooler] = 0, 0
	}
	return wanted
}
