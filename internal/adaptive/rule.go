package adaptive

import (
	"cmp"
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Law is all that the building does around the two networks, for one zone.
type Law interface {
	// AppendInputs appends the thermal network's inputs and then the other's, all within ±1.
	AppendInputs(inputs []float64, zone *sim.Zone, e *sim.Estimate) []float64
	// Decide turns the two answers, each within ±1, into each actuator's share.
	Decide(zone *sim.Zone, e *sim.Estimate, thermal, ventilation float64) Shares
	// Answers is the reverse: the answers that the held shares amount to. They may lie outside ±1.
	Answers(zone *sim.Zone, e *sim.Estimate, held Shares) (thermal, ventilation float64)
}

// Terms says how dear the next send is, and so how careful an answer must be.
type Terms struct {
	// SendCost is p. 0 counts as 1.
	SendCost float64
	// Hold, if not 0, is how long an answer must last unwatched. SendCost is then not used.
	Hold time.Duration
	// ExtraMargin, in K, is added to the margin that an answer asks for.
	ExtraMargin float64
	// CO2Margin lowers the limit that the air is given for, by this share of its height above outdoors.
	CO2Margin float64
}

// Rule holds the trained numbers of the building's rule.
type Rule struct {
	// FarMargin is how far inside the band's dear end the air is kept, in half bands.
	FarMargin float64 `json:"far_margin"`
	// A slow emitter has HorizonHours plus HorizonLags lags to get there. Each half band
	// by which the air has strayed divides that by Urgency more.
	HorizonHours float64 `json:"horizon_h"`
	HorizonLags  float64 `json:"horizon_lags"`
	Urgency      float64 `json:"urgency"`
	// Lead is how much of the load's recent rise a slow emitter expects again.
	Lead float64 `json:"lead"`
	// Changeover is how firmly a slow emitter that has just heated is kept from cooling, and the reverse.
	Changeover float64 `json:"changeover"`
	// CO2Gain is the air changes an hour for each unit of level near and above the limit.
	CO2Gain float64 `json:"co2_gain"`
	// Every answer gets more air by the share AirDoubt while the fan's effect is unknown, and by
	// AirCrowded times the source, since CO2 in a crowded room outruns the trigger.
	AirDoubt   float64 `json:"air_doubt"`
	AirCrowded float64 `json:"air_crowded"`
	// The largest answer adds AirNow times the source and AirAhead times its coming rise,
	// times exp(AirCare × care).
	AirNow   float64 `json:"air_now"`
	AirAhead float64 `json:"air_ahead"`
	AirCare  float64 `json:"air_care"`
	// A hold of H hours has the care HoldCare + HoldSlope·ln H, and is ventilated for
	// HoldAhead·H of the source's coming rise.
	HoldCare  float64 `json:"hold_care"`
	HoldSlope float64 `json:"hold_slope"`
	HoldAhead float64 `json:"hold_ahead"`
}

// The guards, which no answer and no model's numbers can pass.
const (
	// The aim lies from LeastMargin to mostMargin inside the cheap end, in half bands.
	LeastMargin, mostMargin = 0.1, 1.55
	// From the level fullAirAt, the air given holds CO2 at steadyLevel or lower. From feedbackAt it gives more.
	fullAirAt, steadyLevel, feedbackAt = 0.87, 0.97, 0.9
	// leastHold, in hours, is about how long it takes to see that an answer gave too little air.
	leastHold = 0.1
	// emptyAir, per hour, is what an answer can add in an empty room.
	emptyAir = 0.02
	// mostCrowded, per hour, is the source of a full hall.
	mostCrowded = 8
	// changeoverKnee is the recent effect, in half bands, from which an emitter counts as charged.
	changeoverKnee = 0.3
)

// law is a rule under some terms.
type law struct {
	*Rule
	// care is κ, from -1 to 1, hold is H in hours, and extraMargin is in K.
	care, hold, extraMargin, co2Margin float64
}

// Under returns the law for these terms. A model of format 2 has no rule, and heeds no terms.
func (r *Rule) Under(terms Terms) Law {
	if r == nil {
		return Format2{}
	}
	hold, care := terms.Hold.Hours(), math.Log10(terms.price())/2
	if hold > 0 {
		care = r.HoldCare + r.HoldSlope*math.Log(hold)
	}
	return law{r, num.Clamp(care, -1, 1), max(hold, 0), max(terms.ExtraMargin, 0), num.Clamp(terms.CO2Margin, 0, 0.5)}
}

func (t Terms) price() float64 { return cmp.Or(max(t.SendCost, 0), 1) }

// slowness is λ: 0 for an emitter with no lag, and near 1 for a slab.
func slowness(e *sim.Estimate) float64 { return squash(e.Lag.Hours(), 1) }

// PriceFor returns the price of a send that a building can act on. A slab that is left alone for long
// is overcharged and then swings from heating to cooling, so slow emitters bring a high price back towards 1.
func PriceFor(sendCost float64, estimates []sim.Estimate) float64 {
	if sendCost <= 1 {
		return sendCost
	}
	slowest := 0.0
	for i := range estimates {
		slowest = max(slowest, slowness(&estimates[i]))
	}
	return math.Pow(sendCost, 1-slowest*slowest)
}

// CO2MarginFor returns the margin of a building. The rule was trained on up to six zones. Among many, some
// zone's people are always just arriving, and each zone's excess counts against the whole building.
func CO2MarginFor(zones int) float64 {
	const trainedZones, perDoubling, most = 6, 0.04, 0.08
	return num.Clamp(perDoubling*math.Log2(float64(zones)/trainedZones), 0, most)
}

func (l law) view(zone *sim.Zone, e *sim.Estimate) View {
	lowered := *zone
	lowered.Comfort.MaxCO2 -= l.co2Margin * (zone.Comfort.MaxCO2 - sim.FreshCO2)
	return Of(&lowered, e)
}

// Nudge gives a zone at the end of its band the least that an actuator can deliver, where it was asked for less.
// A tiny actuator whose gain is overrated would otherwise be rounded to 0 for ever, and its gain never learned.
func (s Shares) Nudge(zone *sim.Zone, e *sim.Estimate, flowResolution float64) Shares {
	guard := LeastMargin * Of(zone, e).Half
	for actuator, least := range (Shares{sim.Fan: flowResolution, sim.Heater: 1, sim.Cooler: 1}) {
		gain := e.Gains[actuator]
		mends := gain < 0 && e.Air.Temp > e.Aim.Max-guard || gain > 0 && e.Air.Temp < e.Aim.Min+guard
		if limit := zone.Limit(sim.Actuator(actuator)); mends && s[actuator] > 0 && s[actuator]*limit < least/2 {
			s[actuator] = min(least/limit, 1)
		}
	}
	return s
}

// lead returns the estimate with the load that a slow emitter will meet.
func (l law) lead(e *sim.Estimate) sim.Estimate {
	led := *e
	led.FreeTemp += l.Lead * slowness(e) * e.Rise
	return led
}

// Decide implements [Law].
func (l law) Decide(zone *sim.Zone, e *sim.Estimate, thermal, ventilation float64) Shares {
	led := l.lead(e)
	v := l.view(zone, &led)
	return l.demand(&v, thermal, ventilation).Allocate(&led)
}

func (l law) demand(v *View, thermal, ventilation float64) Demand {
	d := Demand{Horizon: l.horizon(v)}
	if v.Level != 0 {
		d.AirChanges = l.leastAir(v) + spread(ventilation)*l.airRange(v)
	}
	margin := min((LeastMargin+(mostMargin-LeastMargin)*spread(thermal))*v.Half+l.extraMargin, mostMargin*v.Half)
	far := l.FarMargin * v.Half
	if side, _ := v.cheapEnd(); side < 0 {
		d.Low = v.Aim.Min + margin
		d.High = max(d.Low, v.Aim.Max-far)
	} else {
		d.High = v.Aim.Max - margin
		d.Low = min(d.High, v.Aim.Min+far)
	}
	// What a slab has just been given is not taken back, unless the band needs it.
	charge := num.Clamp(l.Changeover*slowness(v.Estimate)*squash(v.RecentEmitter/v.Half, changeoverKnee), -1, 1)
	d.High += max(charge, 0) * (v.Aim.Max - LeastMargin*v.Half - d.High)
	d.Low += max(-charge, 0) * (v.Aim.Min + LeastMargin*v.Half - d.Low)
	return d
}

// spread maps an answer onto 0 to 1, finely near 0, where most answers belong.
func spread(answer float64) float64 {
	share := (num.Clamp(answer, -1, 1) + 1) / 2
	return share * share
}

// gather undoes [spread], and goes on beyond its range.
func gather(share float64) float64 { return 2*math.Copysign(math.Sqrt(math.Abs(share)), share) - 1 }

func (l law) horizon(v *View) time.Duration {
	const near = 0.7 // half bands from the middle
	strayed := max(0, math.Abs(v.Air.Temp-num.Clamp(v.Air.Temp, v.LowMiddle, v.HighMiddle))/v.Half-near)
	hours := (l.HorizonHours + l.HorizonLags*v.Lag.Hours()) / (1 + l.Urgency*strayed)
	return time.Duration(max(hours, l.hold) * float64(time.Hour))
}

// leastAir is the ventilation that the lowest answer gets, in air changes an hour.
func (l law) leastAir(v *View) float64 {
	source := v.Source + min(l.HoldAhead*l.hold, 1)*max(0, v.SourceAhead-v.Source)
	filled := num.Clamp((v.Level+max(l.hold, leastHold)*source)/fullAirAt, 0, 1)
	caution := 1 + l.AirDoubt*v.AirDoubt + l.AirCrowded*min(source, mostCrowded)
	return filled*caution*source/steadyLevel + l.CO2Gain*max(0, v.Level-feedbackAt)
}

// airRange is what the highest answer adds to that.
func (l law) airRange(v *View) float64 {
	return (l.AirNow*v.Source+l.AirAhead*max(0, v.SourceAhead-v.Source))*math.Exp(l.AirCare*l.care) + emptyAir
}

// Answers implements [Law].
func (l law) Answers(zone *sim.Zone, e *sim.Estimate, held Shares) (thermal, ventilation float64) {
	led := l.lead(e)
	v := l.view(zone, &led)
	margin := v.depth(held.settling(&led, l.horizon(&v))) - l.extraMargin/v.Half
	extraAir := held[sim.Fan]*v.AirChanges - l.leastAir(&v)
	return gather((margin - LeastMargin) / (mostMargin - LeastMargin)), gather(extraAir / l.airRange(&v))
}
