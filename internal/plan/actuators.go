package plan

import (
	"math"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/stage"
	"github.com/hvacbridge/hvacbridge/sim"
)

// byActuators turns the plan into each step's flows and powers.
type byActuators struct {
	*Building
	standby
	// next is the step's command, and local the thermostat's last, for the channels that are not planned.
	next, local sim.Command
	estimates   []sim.Estimate
	// cycled lists the zones whose emitters are planned.
	cycled []*zone
	// rested is the time since the pauses were chosen.
	rested float64
}

// ByActuators returns the output stage that follows each plan. limits validates its commands.
func (b *Building) ByActuators(limits stage.Output, fallback Default) stage.Output {
	zones := len(b.zones)
	a := &byActuators{Building: b, standby: standby{Default: fallback}, next: sim.NewCommand(zones), local: sim.NewCommand(zones)}
	return &output{Output: limits, building: b, adopt: b.adopt, decide: a.decide}
}

func (a *byActuators) decide(held sim.Command) (controller.Reply, error) {
	now, step := a.sensed.Time, a.sensed.Interval.Hours()
	a.runThermostat()
	if err := a.runDefault(held); err != nil {
		return controller.Reply{}, err
	}
	a.cycled = a.cycled[:0]
	for i, z := range a.zones {
		from := &a.local
		if !z.reliable {
			from, z.wanted = &a.answer, z.given[z.channel]
		}
		a.next.Flows[i], a.cyclers[heating].loads[i], a.cyclers[cooling].loads[i] = from.Flows[i], from.Heat[i]/1000, from.Cool[i]/1000
		if !z.reliable {
			continue
		}
		pause := 0.0
		if z.channel == byEmitter {
			pause = a.cyclers[heating].pause
			if z.wanted < 0 {
				pause = a.cyclers[cooling].pause
			}
			a.settle(z, pause, step)
			a.cycled = append(a.cycled, z)
		}
		if z.follow(now, step, pause, a.sensed.Bands[i], &a.weather); z.channel == byAir {
			z.ventilation.add(now, step, a.local.Flows[i], 3)
			if per := perFlow(z.Zone, z.temp); per != 0 {
				a.next.Flows[i] = num.Clamp(z.wanted/per, a.local.Flows[i], z.MaxFlow)
			}
		}
	}
	a.cycle(held, step)
	return controller.ReplyOf(a.next), nil
}

// settle books what the last step gave against what was wanted. A debt fades unless the next burst will pay it.
func (a *byActuators) settle(z *zone, pause, step float64) {
	z.owed += (z.wanted - z.given[byEmitter]) * step
	most := math.Abs(z.wanted) * pause
	z.owed -= reached(step, 0.5) * (z.owed - num.Clamp(z.owed, -most, most))
}

// emitters has the actuator of each side.
var emitters = [sides]sim.Actuator{sim.Heater, sim.Cooler}

func (a *byActuators) cycle(held sim.Command, step float64) {
	a.rested += step
	for side := range a.cyclers {
		c := &a.cyclers[side]
		cost, level := a.cheapestLoad(side)
		if c.since += step; a.rested >= 0.25 {
			c.choosePause(a.cycled, cost, level, step)
		}
		c.deliver(a.cycled, level, step)
	}
	// A zone that is kept running on one side gets nothing from the other.
	for side, actuator := range emitters {
		for i, before := range held.Of(actuator) {
			if before > 0 && a.cyclers[side].idles() {
				a.cyclers[1-side].loads[i] = 0
			}
		}
	}
	for side, actuator := range emitters {
		c := &a.cyclers[side]
		c.keepTimes(held.Of(actuator), a.zones)
		for i, load := range c.loads {
			a.next.Of(actuator)[i] = 1000 * load
		}
	}
	if a.rested >= 0.25 {
		a.rested = 0
	}
}

// cheapestLoad returns what a side costs now, and the load for its bursts, which sets no new peak under a demand charge.
func (b *Building) cheapestLoad(side int) (cost curve, load float64) {
	e, price := b.equipment, 1.0
	if b.sensed.Price != nil {
		price = math.Abs(*b.sensed.Price)
	}
	electric := e.curveOf(&e.electric, side, b.weather.outdoor)
	cost = curve{}.plus(electric, price).plus(e.curveOf(&e.fuel, side, b.weather.outdoor), b.fuelPrice(price))
	for _, z := range b.zones {
		load += b.cyclers[side].limit(z)
	}
	if load = cost.best(load); load > 0 {
		const safely = 0.8 // Each burst that passed the peak would raise it for the next.
		spare := safely*b.peaks.allowed(b.sensed.Time) - b.base.at(b.sensed.Time) - b.baseMiss - electric.running
		load = num.Clamp(spare/max(electric.linear+electric.square*load, 1e-9), 0, load)
	}
	return cost, load
}

// runThermostat gives each zone its ventilation, and guards the ends of the band that the planned channel cannot.
func (a *byActuators) runThermostat() {
	// It is kept from an end by so many K: wholly, or but for the worst, where it has a cooler to add.
	const far, nearly, belowBand = 50, 0.45, 1
	a.estimates = append(a.estimates[:0], a.known.Estimates...)
	for i, z := range a.zones {
		switch e, band := &a.estimates[i], a.sensed.Bands[i].Now; {
		case z.channel == byEmitter && z.MaxHeat > 0:
			// It holds air back from a room that is short of its aim, and the plan may well heat later than it would.
			e.Aim.Min = band.Min - belowBand
		case z.channel == byEmitter:
		case e.Gains[sim.Fan] >= 0:
			e.Aim.Min -= far
		case z.MaxCool > 0:
			e.Aim.Max += nearly
		default:
			e.Aim.Max += far
		}
	}
	adaptive.Baseline.Command(a.local, a.Zones, a.estimates, a.local, a.sensed.Interval)
}
