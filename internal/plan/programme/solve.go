package programme

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
)

// Rounds counts the products of one plan. It is fixed, so that their number tells a cloud nothing.
const Rounds = 20

// Solve returns the cheapest plan that the rounds have met.
func Solve(p *Programme, multiply Multiply) (*Plan, error) {
	zones, best := make([]*splitting, len(p.Zones)), newCheapest(p)
	for i, zone := range p.Zones {
		if zone != nil {
			zones[i] = newSplitting(zone, p.Demand)
		}
	}
	prices, inputs := newDemandPrices(p, zones), make([]float64, Hours*len(zones))
	for round := 0; ; round++ {
		added := prices.update()
		for _, zone := range zones {
			zone.project(&added)
		}
		best.offer(zones, func(s *splitting) Series { return Series(s.projected[:Hours]) })
		best.offer(zones, (*splitting).withinBounds)
		best.offer(zones, (*splitting).tracking)
		if round == Rounds {
			return best.plan, nil
		}
		for i, zone := range zones {
			if zone != nil {
				toGrid(inputs[i*Hours:], zone.findResidual())
			}
		}
		products, err := multiply(inputs)
		if err != nil {
			return nil, err
		}
		for i, zone := range zones {
			if zone != nil {
				zone.advance(fromGrid(products[i*Hours:]))
			}
		}
	}
}

// pair holds the powers, and then the rise in temperature that they give, scaled to a like size.
type pair [2 * Hours]float64

// splitting is ADMM for one zone, in the form of Douglas and Rachford.
type splitting struct {
	*Zone
	// scale turns K into the units of a pair, and weight is ADMM's ρ.
	scale, weight float64
	power         Series
	// iterate is the fixed-point variable, and projected its proximal point.
	iterate, projected pair
	residual           Series
	// direction is the last that the powers moved in.
	direction Series
}

// newSplitting starts from the powers that come just in time, with the prices of heat that go with them.
func newSplitting(zone *Zone, demands []Demand) *splitting {
	s := &splitting{Zone: zone, scale: 1 / gainOf(&zone.Response), power: zone.JustInTime(Hours)}
	var price float64
	for k := range Hours {
		price += max(math.Abs(zone.HeatCost[k]), math.Abs(zone.CoolCost[k])) / Hours
	}
	for _, demand := range demands {
		price += 4 * demand.Rate * max(zone.HeatElectric[0], zone.CoolElectric[0]) / Hours
	}
	// A zone that needs nothing gets the scale of what would move it by some K.
	const someK, firstWeight = 6, 0.12
	s.weight = firstWeight * price / max(floats.Norm(s.power[:], 1)/Hours, someK/floats.Sum(zone.Response[Hours-1][:]))
	s.iterate = s.spread(&s.power)
	temps := zone.Temps(&s.power)
	var worth Series
	for j := Hours - 1; j >= 0; j-- {
		var later, largest float64
		for k := j; k < Hours; k++ {
			later, largest = later+zone.Response[k][j]*worth[k], max(largest, zone.Response[k][j])
		}
		const atLimit = 1e-6 // K
		if temps[j] < zone.Low[j]+atLimit {
			worth[j] = max(0, zone.HeatCost[j]-later) / largest
		} else if temps[j] > zone.High[j]-atLimit {
			worth[j] = min(0, -zone.CoolCost[j]-later) / largest
		}
		s.iterate[j] += (later + zone.Response[j][j]*worth[j]) / s.weight
		s.iterate[Hours+j] -= worth[j] / s.scale / s.weight
	}
	return s
}

// spread returns the pair of some powers.
func (s *splitting) spread(power *Series) (p pair) {
	copy(p[:], power[:])
	for k := range Hours {
		p[Hours+k] = s.scale * floats.Dot(s.Response[k][:k+1], power[:k+1])
	}
	return p
}

// powerAt is the proximal point of one block's power, where each kW of electricity costs so much more.
func (s *splitting) powerAt(block int, added float64) float64 {
	heat := (s.HeatCost[block] + added*s.HeatElectric[block]) / s.weight
	cool := (s.CoolCost[block] + added*s.CoolElectric[block]) / s.weight
	value := s.iterate[block]
	return num.Clamp(max(value-heat, 0)+min(value+cool, 0), s.Least[block], s.Most[block])
}

func (s *splitting) project(added *Series) {
	if s == nil {
		return
	}
	pull := s.Penalty / (s.Penalty + s.weight*s.scale*s.scale)
	for k := range Hours {
		rise := s.iterate[Hours+k]
		inside := num.Clamp(rise, (s.Low[k]-s.Free[k])*s.scale, (s.High[k]-s.Free[k])*s.scale)
		s.projected[k], s.projected[Hours+k] = s.powerAt(k, added[k]), rise+pull*(inside-rise)
	}
}

func (s *splitting) withinBounds() (power Series) {
	for k, value := range s.power {
		power[k] = num.Clamp(value, s.Least[k], s.Most[k])
	}
	return power
}

// tracking corrects the projected powers so that they give the projected temperatures where those lie outside the band.
func (s *splitting) tracking() Series {
	power := Series(s.projected[:Hours])
	for k := range power {
		row, aim := s.Response[k][:k+1], s.Free[k]+s.projected[Hours+k]/s.scale
		temp := s.Free[k] + floats.Dot(row, power[:k+1])
		miss := num.Clamp(temp, min(s.Low[k], aim), max(s.High[k], aim)) - temp
		if j := floats.MaxIdx(row); miss != 0 {
			power[j] = num.Clamp(power[j]+miss/row[j], s.Least[j], s.Most[j])
		}
	}
	return power
}

// findResidual returns that of the least-squares step, whose matrix the cloud's stands in for.
func (s *splitting) findResidual() *Series {
	miss := s.spread(&s.power)
	for k := range miss {
		miss[k] = 2*s.projected[k] - s.iterate[k] - miss[k]
	}
	s.residual = Series(miss[:Hours])
	for k := range Hours {
		floats.AddScaled(s.residual[:k+1], s.scale*miss[Hours+k], s.Response[k][:k+1])
	}
	return &s.residual
}

// advance takes the best step along the cloud's direction and the last one, and then updates the iterate.
func (s *splitting) advance(direction Series) {
	now, last := s.spread(&direction), s.spread(&s.direction)
	step := func(along *Series, spread *pair) {
		if size := floats.Dot(spread[:], spread[:]); size > 1e-12 {
			floats.AddScaled(s.power[:], floats.Dot(along[:], s.residual[:])/size, along[:])
		}
	}
	step(&s.direction, &last)
	conjugate := direction
	if size := floats.Dot(last[:], last[:]); size > 0 {
		shared := floats.Dot(now[:], last[:]) / size
		floats.AddScaled(conjugate[:], -shared, s.direction[:])
		floats.AddScaled(now[:], -shared, last[:])
	}
	step(&conjugate, &now)
	s.direction = direction

	// A rising weight first finds where the heat belongs, and then settles the limits.
	const relaxation, growth = 1.7, 1.07
	s.weight *= growth
	for k, reached := range s.spread(&s.power) {
		change := reached - s.projected[k]
		dual := s.iterate[k] - s.projected[k] + change
		s.iterate[k] = s.projected[k] + (relaxation-1)*change + dual/growth
	}
}

// cheapest keeps the best plan so far. Without a demand charge the zones are apart, and each keeps its own best.
type cheapest struct {
	plan  *Plan
	costs []float64
	trial []Series
}

func newCheapest(p *Programme) *cheapest {
	c := &cheapest{plan: &Plan{p, make([]Series, len(p.Zones))}, trial: make([]Series, len(p.Zones))}
	c.costs = make([]float64, len(p.Zones))
	floats.AddConst(math.Inf(1), c.costs)
	return c
}

func (c *cheapest) offer(zones []*splitting, powerOf func(*splitting) Series) {
	coupled := len(c.plan.Demand) > 0
	for i, zone := range zones {
		if zone == nil {
			continue
		}
		if c.trial[i] = powerOf(zone); coupled {
			continue
		}
		if cost := zone.Cost(&c.trial[i]); cost < c.costs[i] {
			c.costs[i], c.plan.Power[i] = cost, c.trial[i]
		}
	}
	if !coupled {
		return
	}
	if cost := c.plan.Cost(c.trial); cost < c.costs[0] {
		c.costs[0], c.plan.Power, c.trial = cost, c.trial, c.plan.Power
	}
}
