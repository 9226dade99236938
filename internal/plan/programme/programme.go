// Package programme is the optimisation behind a plan: the cheapest heating and cooling for the coming day.
//
// It is solved by ADMM (Boyd and others, 2011). The dense step of each round is a product with one fixed
// matrix, which a cloud can form on ciphertext. docs/plan.md has the method.
package programme

import (
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
)

// Hours counts the blocks of a plan. Each ends at a full hour.
const Hours = 24

// Series holds a value for each block.
type Series [Hours]float64

// Programme is one building's problem.
type Programme struct {
	// Start is when the first block begins, and FirstEnd when it ends.
	Start, FirstEnd time.Time
	// Zones has nil for a zone that is not planned.
	Zones []*Zone
	// Base is the electricity that the plan does not move, in kW, and Price that of a kWh which the costs are from.
	Base, Price Series
	Demand      []Demand
}

// Zone is one zone's part. Its variable is the power in kW, which heats above 0 and cools below.
type Zone struct {
	// Temp is the temperature at the start, and Channel tells the building which of its actuators this is for.
	Temp    float64
	Channel int
	// The temperature at the end of block k is Free[k], plus Response[k] times the powers.
	Free     Series
	Response [Hours]Series
	// Each block costs Penalty/2 times the square of how far that lies outside Low to High.
	Low, High Series
	Penalty   float64
	// Least and Most bound the power.
	Least, Most Series
	// These are what a kW of heating and of cooling costs for the block, and the kW of electricity that it takes.
	HeatCost, CoolCost, HeatElectric, CoolElectric Series
}

// Demand is a charge for each kW by which the electricity passes Above, in the highest of the blocks where it applies.
type Demand struct {
	Rate, Above float64
	Applies     [Hours]bool
}

// Plan is the answer to a programme.
type Plan struct {
	*Programme
	// Power has a series for each zone.
	Power []Series
}

// Source is the building, as a trigger and a planner see it.
type Source interface {
	// Outdated reports whether a new plan is worth a send.
	Outdated() bool
	// Programme returns a new one, for the present step.
	Programme() *Programme
}

// Temps returns the temperatures that the powers give.
func (z *Zone) Temps(power *Series) (temps Series) {
	for k := range temps {
		temps[k] = z.Free[k] + floats.Dot(z.Response[k][:k+1], power[:k+1])
	}
	return temps
}

// EnergyCost returns what a power costs in one block.
func (z *Zone) EnergyCost(block int, power float64) float64 {
	return max(power, 0)*z.HeatCost[block] + max(-power, 0)*z.CoolCost[block]
}

// Cost returns that of the energy and of the penalty.
func (z *Zone) Cost(power *Series) (cost float64) {
	for k, temp := range z.Temps(power) {
		outside := temp - num.Clamp(temp, z.Low[k], z.High[k])
		cost += z.EnergyCost(k, power[k]) + z.Penalty/2*outside*outside
	}
	return cost
}

func (z *Zone) electric(block int, power float64) float64 {
	return max(power, 0)*z.HeatElectric[block] + max(-power, 0)*z.CoolElectric[block]
}

// Electric returns the building's electricity, in kW.
func (p *Programme) Electric(power []Series) Series {
	total := p.Base
	for i, zone := range p.Zones {
		for k := 0; k < Hours && zone != nil; k++ {
			total[k] += zone.electric(k, power[i][k])
		}
	}
	return total
}

// DemandCost returns the sum of the demand charges.
func (p *Programme) DemandCost(power []Series) (cost float64) {
	electric := p.Electric(power)
	for _, demand := range p.Demand {
		peak := demand.Above
		for k, applies := range demand.Applies {
			if applies {
				peak = max(peak, electric[k])
			}
		}
		cost += demand.Rate * (peak - demand.Above)
	}
	return cost
}

// Cost returns all that a plan minimises.
func (p *Programme) Cost(power []Series) float64 {
	cost := p.DemandCost(power)
	for i, zone := range p.Zones {
		if zone != nil {
			cost += zone.Cost(&power[i])
		}
	}
	return cost
}

// JustInTime returns the powers that keep the band as late as they can. With reach 1 that is a thermostat, and with
// more it starts up to so many blocks ahead where the power would not do.
func (z *Zone) JustInTime(reach int) (power Series) {
	for k := range power {
		power[k] = num.Clamp(0, z.Least[k], z.Most[k])
		temp := z.Free[k] + floats.Dot(z.Response[k][:k+1], power[:k+1])
		for j := k; j >= 0 && j > k-reach && z.Response[k][j] > 0; j-- {
			wanted := power[j] + (num.Clamp(temp, z.Low[k], z.High[k])-temp)/z.Response[k][j]
			given := num.Clamp(wanted, z.Least[j], z.Most[j])
			if temp, power[j] = temp+(given-power[j])*z.Response[k][j], given; given == wanted {
				break
			}
		}
	}
	return power
}

// End returns when a block ends. That of block -1 is the start.
func (p *Programme) End(block int) time.Time {
	if block < 0 {
		return p.Start
	}
	return p.FirstEnd.Add(time.Duration(block) * time.Hour)
}

// Block returns the one that an instant lies in. It is Hours or more after the plan's end.
func (p *Programme) Block(at time.Time) int {
	if at.Before(p.FirstEnd) {
		return 0
	}
	return 1 + int(at.Sub(p.FirstEnd)/time.Hour)
}
