package plan

import (
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/plan/programme"
	"github.com/hvacbridge/hvacbridge/internal/stage"
	"github.com/hvacbridge/hvacbridge/sim"
)

// zone is all that the building keeps of one. Its powers are in kW.
type zone struct {
	*sim.Zone
	*room
	index int
	// channel is the one that is planned. The thermostat drives the other.
	channel channel
	// reliable tells that the model is fit to control by.
	reliable bool
	// temp is the last reading, and given what each channel gave in the last step.
	temp  float64
	given [channels]float64
	// unplanned is what the other channel usually gives, and ventilation the least flow that the CO2 usually needs.
	unplanned, ventilation profile
	// heated and aired are the means of what the emitter and the supply air gave in the last day, and largest the most that
	// each side ever gave.
	heated, aired float64
	largest       [sides]float64
	// margins keeps the air so many K from each end of the band. They grow with each miss.
	margins [sides]float64
	// delay is the hours until a burst of heat has its full effect, less the burst's own length.
	delay float64
	// isSlow tells that the room rises little in an hour at full power, and that the heat mostly comes later.
	isSlow bool
	// swing is how far the bursts of the equipment take the room from its mean, in K.
	swing float64

	// plan is its part of the plan in force, or nil.
	plan *zonePlan
	// wanted is the power that it should get on average, and owed the kWh by which it has got less.
	wanted, owed float64
}

// zonePlan is one zone's part of a plan.
type zonePlan struct {
	*programme.Programme
	power, temps programme.Series
	// from is the temperature at the start.
	from float64
	// pays tells that it gains more by set points than the models may be wrong by.
	pays bool
}

func (z *zone) isPassive() bool { return !z.Setpoints && z.MaxFlow+z.MaxHeat+z.MaxCool == 0 }

func (z *zone) response() *response { return &z.responses[z.channel] }

// observe takes the step that has ended, and adds it to the building's delivery.
func (z *zone) observe(sensed *stage.Sensed, w *weather, all *delivery) {
	hours, before := sensed.Interval.Hours(), z.temp
	temp := sensed.Usable[z.index].Temp
	if !math.IsNaN(temp) {
		z.temp = temp
	}
	flow, heat, cool := sensed.Delivered(sim.Fan, z.index), sensed.Delivered(sim.Heater, z.index)/1000,
		sensed.Delivered(sim.Cooler, z.index)/1000
	z.given = [channels]float64{byEmitter: heat - cool, byAir: flow * perFlow(z.Zone, (before+z.temp)/2)}
	if hours == 0 {
		return
	}
	z.room.observe(sensed.Time, hours, z.given, temp, w)
	z.unplanned.add(sensed.Time, hours, z.given[1-z.channel], 3)
	z.heated += reached(hours, 24) * (heat + cool - z.heated)
	z.aired += reached(hours, 24) * (math.Abs(z.given[byAir]) - z.aired)
	for side, load := range [sides]float64{heat, cool} {
		all.loads[side], all.airLoads[side] = all.loads[side]+load, all.airLoads[side]+max(0, signs[side]*z.given[byAir])
		z.largest[side] = max(z.largest[side], load)
	}
	all.flow += flow
}

// adaptMargins widens one while the room is outside its band and could have been given more, and slowly narrows it again.
func (z *zone) adaptMargins(band sim.Band, hours float64) {
	least, most := z.reach()
	const near, narrowest, dailyShrink, growth = 0.07, 0.17, 0.06, 1.7 // K, and for the last K an hour for each K
	widest := (z.Comfort.MaxTemp - z.Comfort.MinTemp) / 3
	for side, inside := range [sides]float64{z.temp - band.Min, band.Max - z.temp} {
		margin, limit := &z.margins[side], [sides]float64{most, -least}[side]
		if inside < near && limit > 0 && signs[side]*z.wanted < 0.95*limit {
			*margin += growth * min(near-inside, 0.3) * hours
		} else if inside < 2**margin {
			*margin -= dailyShrink * hours / 24
		}
		*margin = min(max(*margin, narrowest), widest)
	}
}

// reach returns the least and the most power that the planned channel can give.
func (z *zone) reach() (least, most float64) {
	if z.channel == byAir {
		full := z.MaxFlow * perFlow(z.Zone, z.temp)
		return min(full, 0), max(full, 0)
	}
	if z.Setpoints {
		return -z.largest[cooling], z.largest[heating] // The loops may never give what a limit states.
	}
	return -z.MaxCool / 1000, z.MaxHeat / 1000
}

// chooseChannel plans the supply air where that does nearly all the work.
func (z *zone) chooseChannel() {
	const rarely, often = 0.05, 0.15
	was := z.channel
	switch {
	case z.aired == 0 || z.heated > often*z.aired:
		z.channel = byEmitter
	case z.heated < rarely*z.aired:
		z.channel = byAir
	}
	if z.channel != was {
		z.plan, z.owed, z.unplanned = nil, 0, profile{}
	}
}

func (z *zone) characterise() {
	const burst, slowDelay, slowK = 0.25, 0.5, 1
	r := z.response()
	_, after := r.pulse(burst)
	least, most := z.reach()
	z.delay = max(after-burst, 0)
	z.isSlow = z.delay >= slowDelay && r.step(1)*max(most, -least) < slowK
}

// judge decides whether the model is fit to control by: it must predict well, and know what the planned channel does.
func (z *zone) judge() {
	const leastK = 0.5 // in a day at full power
	least, most := z.reach()
	r := z.response()
	z.reliable = z.isReliable() && r.step(24)*(most-least) > leastK && r.step(1) > r.step(24)/500
	if !z.reliable {
		z.plan, z.owed = nil, 0
	}
}

// unplannedRise returns what the other channel will add in some hours. It goes from what it gives now to what it usually does.
func (z *zone) unplannedRise(now time.Time, hours float64) (rise float64) {
	r, given := &z.responses[1-z.channel], z.given[1-z.channel]
	if *r == (response{}) {
		return 0
	}
	const fading = 3 // h
	apart, before := given-z.unplanned.at(now), 0.0
	for start := 0.0; start < hours; start++ {
		power := given
		if start > 0 {
			power = z.unplanned.at(now.Add(duration(start+0.5))) + apart*math.Exp(-start/fading)
		}
		rise, before = rise+(power-before)*r.step(hours-start), power
	}
	return rise
}

// freeTemp returns the temperature after some hours in which the planned channel gives nothing but what is owed.
func (z *zone) freeTemp(now time.Time, hours float64, w *weather) float64 {
	const soon = 0.5 // h
	r := z.response()
	return z.coasting(now, hours, w) + z.unplannedRise(now, hours) + z.owed*(r.step(hours)-r.step(hours-soon))/min(hours, soon)
}

// plannedRise returns what the plan adds to that.
func (z *zone) plannedRise(now time.Time, hours float64) (rise float64) {
	if z.plan == nil {
		return 0
	}
	before := 0.0
	for k := z.plan.Block(now); k <= programme.Hours; k++ {
		left, power := hours-max(z.plan.End(k-1).Sub(now).Hours(), 0), 0.0
		if left <= 0 {
			break
		}
		if k < programme.Hours {
			power = z.plan.power[k]
		}
		rise, before = rise+(power-before)*z.response().step(left), power
	}
	return rise
}

// tempAt returns the planned temperature.
func (p *zonePlan) tempAt(at time.Time) float64 {
	k, before := min(p.Block(at), programme.Hours-1), p.from
	if k > 0 {
		before = p.temps[k-1]
	}
	return before + (p.temps[k]-before)*num.Clamp(at.Sub(p.End(k-1)).Hours()/p.End(k).Sub(p.End(k-1)).Hours(), 0, 1)
}
