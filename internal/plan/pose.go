package plan

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/internal/plan/programme"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Programme implements [programme.Source].
func (b *Building) Programme() *programme.Programme {
	now := b.sensed.Time
	// The first block lasts from half an hour to an hour and a half, so that all end where prices and bands change.
	later := now.Add(90*time.Minute - time.Nanosecond)
	p := &programme.Programme{
		Start: now, Zones: make([]*programme.Zone, len(b.zones)),
		FirstEnd: time.Date(later.Year(), later.Month(), later.Day(), later.Hour(), 0, 0, 0, now.Location()),
	}
	for k := range p.Base {
		p.Base[k], p.Price[k] = b.base.at(middle(p, k))+b.baseMiss*(1-reached(float64(k), 6)), b.priceIn(p, k)
	}
	for i, z := range b.zones {
		if z.reliable {
			p.Zones[i] = b.pose(z, p)
		}
	}
	p.Demand = b.peaks.demands(p)
	return p
}

// priceIn returns that of a kWh in a block, or 1 where there is none.
func (b *Building) priceIn(p *programme.Programme, block int) (price float64) {
	const parts = 4
	if b.sensed.Price == nil || b.sensed.Ahead == nil {
		return 1
	}
	for part := range time.Duration(parts) {
		price += b.sensed.Ahead.Price(b.sensed.Time, p.End(block).Add(-(2*part+1)*time.Hour/(2*parts))) / parts
	}
	if math.IsNaN(price) {
		return *b.sensed.Price
	}
	return price
}

// pricesHaveMoved reports whether the forecast of the coming ones is a tenth off that of the plan.
func (b *Building) pricesHaveMoved() bool {
	if b.plan == nil {
		return false
	}
	var moved, size float64
	for k := b.plan.Block(b.sensed.Time); k < programme.Hours; k++ {
		moved, size = moved+math.Abs(b.priceIn(b.plan.Programme, k)-b.plan.Price[k]), size+math.Abs(b.plan.Price[k])
	}
	return moved > size/10
}

// fuelPrice takes fuel with no price to cost a third of what electricity does, and as much where nothing has a price.
func (b *Building) fuelPrice(electricity float64) float64 {
	switch {
	case b.sensed.Price == nil:
		return 1
	case b.FuelPrice != nil:
		return *b.FuelPrice
	}
	return math.Abs(electricity) / 3
}

// takes returns the electricity and the fuel for each further kW that a zone is given.
func (b *Building) takes(z *zone, side int, outdoor float64) (electric, fuel float64) {
	e := b.equipment
	if z.channel == byAir {
		return e.perAirKW(side, perFlow(z.Zone, z.temp)), 0
	}
	further := func(m *meter) float64 {
		c, load := e.curveOf(m, side, outdoor), e.usual[side]
		if b.cyclers[side].pause > 0 && load > 0 {
			return c.perKW(load)
		}
		return c.linear + 2*c.square*load
	}
	return further(&e.electric), further(&e.fuel)
}

func (b *Building) pose(z *zone, p *programme.Programme) *programme.Zone {
	r, now := z.response(), p.Start
	q := &programme.Zone{Temp: z.coasting(now, 0, &b.weather), Channel: int(z.channel)}
	usualPrice := max(floats.Norm(p.Price[:], 1)/programme.Hours, 1e-6)
	const usable = 0.95 // of full power; the rest is for errors
	least, most := z.reach()
	var whole [programme.Hours]float64
	for k := range whole {
		whole[k] = r.step(float64(k))
	}
	var usualCost float64
	for k := range programme.Hours {
		hours, length := p.End(k).Sub(now).Hours(), p.End(k).Sub(p.End(k-1)).Hours()
		q.Free[k], q.Response[k][0] = z.freeTemp(now, hours, &b.weather), r.step(hours)-whole[k]
		for j := 1; j <= k; j++ {
			q.Response[k][j] = whole[k-j+1] - whole[k-j]
		}
		band := z.bandAt(p.End(k))
		q.Low[k], q.High[k], q.Least[k], q.Most[k] = band.Min, band.Max, usable*least, usable*most
		if fresh := z.ventilation.at(middle(p, k)) * perFlow(z.Zone, z.temp); z.channel == byAir && most > 0 {
			q.Least[k] = min(max(fresh, 0), q.Most[k])
		} else if z.channel == byAir {
			q.Most[k] = max(min(fresh, 0), q.Least[k])
		}
		var costs, electric [sides]float64
		for side := range sides {
			var fuel float64
			electric[side], fuel = b.takes(z, side, b.weather.between(&b.weather.outdoors, middle(p, k)))
			// Nothing is free, or a plan would fill the band for no gain. Only a price below 0 makes it so.
			const bestCOP = 15
			electric[side] += max(0, 1.0/bestCOP-electric[side]-fuel)
			costs[side] = length * (electric[side]*p.Price[k] + fuel*b.fuelPrice(usualPrice))
			usualCost += (electric[side]*usualPrice + fuel*b.fuelPrice(usualPrice)) / sides / programme.Hours
		}
		// The cost must be convex, so only one side can be paid for running.
		if most > 0 && (least == 0 || q.Free[k] < band.Max) {
			costs[cooling] = max(costs[cooling], -costs[heating])
		} else {
			costs[heating] = max(costs[heating], -costs[cooling])
		}
		q.HeatCost[k], q.CoolCost[k], q.HeatElectric[k], q.CoolElectric[k] = costs[heating], costs[cooling], electric[heating],
			electric[cooling]
	}
	// At the usual price, a plan then goes so many K into the margin.
	const softness = 0.1
	q.Penalty = max(usualCost, usualPrice/100) / r.step(programme.Hours) / softness
	return q
}

// bandAt returns the band for the end of a block, which must suit the next one too.
func (z *zone) bandAt(end time.Time) sim.Band {
	if z.leavesBandToLoops() {
		return z.Outlook(end.Add(-30 * time.Minute)).Now
	}
	const slack = 0.03 // K, so that the guard does not correct a plan that is right
	return z.inside(z.Outlook(end.Add(-30*time.Minute)).Within(time.Hour-time.Nanosecond), z.extraMargin(end)+slack)
}
