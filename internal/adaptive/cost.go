package adaptive

import (
	"math"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Cost holds an amount for each of the two networks, in sends.
type Cost struct{ Thermal, Ventilation float64 }

// HoldCost prices the time for which one command is held in one zone. GrHDP lowers it.
type HoldCost struct {
	// send and energy weigh the two against each other, and their product is 1.
	send, energy float64
}

// NewHoldCost returns the cost under some terms. An energyWeight above 1 asks for less energy.
func NewHoldCost(terms Terms, energyWeight float64) HoldCost {
	price := terms.price()
	if terms.Hold > 0 {
		price = holdPrice * terms.Hold.Hours()
	}
	return HoldCost{math.Sqrt(price), energyWeight / math.Sqrt(price)}
}

// These were chosen on generated buildings that no published figure scores.
const (
	// An hour at a limit, an hour that is half a band inside the active limit, and an hour of one needless air change.
	limitCost, depthCost, airCost = 0.5, 0.26, 0.3
	// The nearness to a limit rises from 0 at nearFrom to 1 at the limit, and counts up to 2.
	nearFrom = 0.9
	// A zone is taken to have triggered a send from these shares of the way to its limit, and surely triggerSpan further.
	tempTriggerFrom, co2TriggerFrom, triggerSpan = 0.8, 0.87, 0.13
	// holdPrice is the price of a send that asks for as much caution as a hold of an hour.
	holdPrice = 10
)

// PerHour returns what the held shares cost in energy, and in nearness to the limits.
func (c HoldCost) PerHour(v *View, held Shares) Cost {
	near := func(share float64) float64 { return math.Pow(num.Clamp((share-nearFrom)/(1-nearFrom), 0, 2), 2) }
	// A margin costs nothing where the load gives it for free.
	depth := num.Clamp(min(v.depth(v.Air.Temp), v.waste(held, 0)/v.Half), 0, 2)
	needlessAir := num.Clamp(held[sim.Fan]*v.AirChanges-v.Source*min(v.Level, 1), 0, 4)
	return Cost{
		Thermal:     c.send*limitCost*near(math.Abs(v.Error)) + c.energy*depthCost*depth,
		Ventilation: c.send*limitCost*near(v.Level) + c.energy*airCost*needlessAir,
	}
}

// OfSend returns the price of the send that ended a hold, as far as this zone triggered it.
func (c HoldCost) OfSend(v *View, held Shares) Cost {
	const ahead = 8.0 / 60 // hours
	temp := v.Error + (v.Settling()-v.Air.Temp)/v.Half*min(ahead/v.Response.Hours(), 0.7)
	level := v.Level + v.co2Slope(held)*ahead
	return Cost{
		Thermal:     c.send * num.Clamp((math.Abs(temp)-tempTriggerFrom)/triggerSpan, 0, 1),
		Ventilation: c.send * num.Clamp((level-co2TriggerFrom)/triggerSpan, 0, 1),
	}
}

// Outcome is a whole run, against a baseline's on the same days.
type Outcome struct {
	SendsPerDay, EnergyRatio float64
	// ExtraTemp and ExtraCO2 are the violations less the baseline's, in points.
	ExtraTemp, ExtraCO2 float64
}

const (
	// At usualSends a day and a price of 1, one more is worth sendWeight of the energy.
	usualSends, sendWeight = 12, 0.01
	// Extra violation costs its weight times ln(1 + points/knee), and any violation a little.
	tempWeight, tempKnee, linearTempWeight = 0.05, 0.01, 0.002
	co2Weight, co2Knee                     = 0.025, 0.1
	// A price p above 1 divides the whole by p to this power, so that violation keeps its weight.
	priceDamping = 0.7
	// Under a hold no send can put things right, so energy counts only for this over its hours.
	heldEnergyWeight = 0.02
)

// Regret is J, which the evolution strategy lowers and which decides whether a trained model is kept.
func (o Outcome) Regret(terms Terms, energyWeight float64) float64 {
	price, energy := terms.price(), energyWeight*math.Log(o.EnergyRatio)
	sends := price * sendWeight * 2 * usualSends * math.Log1p(o.SendsPerDay/usualSends)
	spent := (energy + sends) / math.Pow(max(price, 1), priceDamping)
	if terms.Hold > 0 {
		spent = min(heldEnergyWeight/terms.Hold.Hours(), 1) * energy
	}
	temp := tempWeight*math.Log1p(max(0, o.ExtraTemp)/tempKnee) + linearTempWeight*o.ExtraTemp
	return spent + temp + co2Weight*math.Log1p(max(0, o.ExtraCO2)/co2Knee)
}
