package programme

import "gonum.org/v1/gonum/floats"

// demandPrices spreads each demand charge over the blocks of its peak, as a price for each kW. With those prices
// added, the zones' own proximal points are those of the whole building.
type demandPrices struct {
	*Programme
	zones []*splitting
	// added has a series for each charge.
	added []Series
}

func newDemandPrices(p *Programme, zones []*splitting) *demandPrices {
	return &demandPrices{p, zones, make([]Series, len(p.Demand))}
}

// update takes the charges in turn, and returns their sum.
func (d *demandPrices) update() (total Series) {
	for _, added := range d.added {
		floats.Add(total[:], added[:])
	}
	for range min(len(d.Demand), 3) {
		for i := range d.Demand {
			floats.Sub(total[:], d.added[i][:])
			d.added[i] = d.share(&d.Demand[i], &total)
			floats.Add(total[:], d.added[i][:])
		}
	}
	return total
}

// share finds the peak at which the prices that hold the blocks down add up to the rate.
func (d *demandPrices) share(demand *Demand, others *Series) (added Series) {
	electric := func(block int, price float64) float64 {
		sum := d.Base[block]
		for _, zone := range d.zones {
			if zone != nil {
				sum += zone.electric(block, zone.powerAt(block, others[block]+price))
			}
		}
		return sum
	}
	highest := demand.Above
	for k, applies := range demand.Applies {
		if applies {
			highest = max(highest, electric(k, 0))
		}
	}
	surplus := func(level float64) float64 {
		for k, applies := range demand.Applies {
			if applies {
				added[k] = root(func(price float64) float64 { return electric(k, price) - level }, 0, 1.01*demand.Rate)
			}
		}
		return floats.Sum(added[:]) - demand.Rate
	}
	if surplus(root(surplus, demand.Above, highest)) > 0 {
		floats.Scale(demand.Rate/floats.Sum(added[:]), added[:])
	}
	return added
}

// root returns the last point at which a falling function is above 0, or low if there is none.
func root(f func(float64) float64, low, high float64) float64 {
	if f(low) <= 0 {
		return low
	}
	for range 14 {
		if middle := (low + high) / 2; f(middle) > 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}
