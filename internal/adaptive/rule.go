package adaptive

import (
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Law is all that the building does around the two networks, for one zone.
type Law interface {
	// AppendInputs appends the thermal network's inputs and then the other's, all within ±1.
	AppendInputs(inputs []float64, zone *sim.Zone, e *sim.Estimate) []float64
	// Decide turns the two answers, each within ±1, into each actuator's share. leastFlow is the fan's resolution, in kg/s.
	Decide(zone *sim.Zone, e *sim.Estimate, thermal, ventilation, leastFlow float64) Shares
	// Answers is the reverse: the answers that the held shares amount to. They may lie outside ±1.
	Answers(zone *sim.Zone, e *sim.Estimate, held Shares) (thermal, ventilation float64)
}

// Rule holds the trained numbers of the building's rule.
type Rule struct {
	// FarMargin is how far inside the opposite limit the air is kept, in half bands.
	FarMargin float64 `json:"far_margin"`
	// A slow emitter has HorizonHours plus HorizonLags lags to get there. Each half band
	// of excursion adds Urgency to what that is divided by.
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
	// times exp(AirCare × caution).
	AirNow   float64 `json:"air_now"`
	AirAhead float64 `json:"air_ahead"`
	AirCare  float64 `json:"air_care"`
	// A hold of H hours has the caution HoldCare + HoldSlope·ln H, and is ventilated for
	// HoldAhead·H of the source's coming rise.
	HoldCare  float64 `json:"hold_care"`
	HoldSlope float64 `json:"hold_slope"`
	HoldAhead float64 `json:"hold_ahead"`
}

// CloneRule returns a copy, or nil for nil.
func CloneRule(r *Rule) *Rule {
	if r == nil {
		return nil
	}
	return new(*r)
}

// The guards, which no answer and no model's numbers can pass.
const (
	// The aim lies from LeastMargin to mostMargin inside the active limit, in half bands.
	LeastMargin, mostMargin = 0.1, 1.55
	// From the level fullAirAt, the air given holds CO2 at steadyLevel or lower. From feedbackAt it gives more.
	fullAirAt, steadyLevel, feedbackAt = 0.87, 0.97, 0.9
	// leastHold, in hours, is about how long it takes to see that an answer gave too little air.
	leastHold = 0.1
	// emptyRoomAir, per hour, is what an answer can add in an empty room.
	emptyRoomAir = 0.02
	// fullHallSource, per hour, is the source of a full hall.
	fullHallSource = 8
	// changeoverKnee is the recent effect, in half bands, from which an emitter counts as charged.
	changeoverKnee = 0.3
)

// law is a rule under some terms.
type law struct {
	*Rule
	// caution is κ, from -1 to 1, hold is H in hours, and extraMargin is in K.
	caution, hold, extraMargin, co2Margin float64
}

// Under returns the law for these terms.
func (r *Rule) Under(terms Terms) Law {
	hold, caution := terms.Hold.Hours(), math.Log10(terms.price())/2
	if hold > 0 {
		caution = r.HoldCare + r.HoldSlope*math.Log(hold)
	}
	return law{r, num.Clamp(caution, -1, 1), max(hold, 0), max(terms.ExtraMargin, 0), num.Clamp(terms.CO2Margin, 0, 0.5)}
}

// lagFactor is λ: 0 for an emitter with no lag, and near 1 for a slab.
func lagFactor(e *sim.Estimate) float64 { return Saturate(e.Lag.Hours(), 1) }

func (l law) view(zone *sim.Zone, e *sim.Estimate) View {
	lowered := *zone
	lowered.Comfort.MaxCO2 -= l.co2Margin * (zone.Comfort.MaxCO2 - sim.FreshCO2)
	return Of(&lowered, e)
}

// overcomeDeadZone gives a zone at a limit the least that an actuator can deliver, where it was asked for less.
// A tiny actuator whose gain is overrated would otherwise be rounded to 0 for ever, and its gain never learned.
func (s Shares) overcomeDeadZone(zone *sim.Zone, e *sim.Estimate, flowResolution float64) Shares {
	guard := LeastMargin * Of(zone, e).Half
	for actuator, least := range (Shares{sim.Fan: flowResolution, sim.Heater: 1, sim.Cooler: 1}) {
		gain := e.Gains[actuator]
		helps := gain < 0 && e.Air.Temp > e.Aim.Max-guard || gain > 0 && e.Air.Temp < e.Aim.Min+guard
		if limit := zone.Limit(sim.Actuator(actuator)); helps && s[actuator] > 0 && s[actuator]*limit < least/2 {
			s[actuator] = min(least/limit, 1)
		}
	}
	return s
}

// withLead returns the estimate with the load that a slow emitter will meet.
func (l law) withLead(e *sim.Estimate) sim.Estimate {
	compensated := *e
	compensated.FreeTemp += l.Lead * lagFactor(e) * e.Rise
	return compensated
}

// Decide implements [Law].
func (l law) Decide(zone *sim.Zone, e *sim.Estimate, thermal, ventilation, leastFlow float64) Shares {
	compensated := l.withLead(e)
	v := l.view(zone, &compensated)
	return l.demand(&v, thermal, ventilation).Allocate(&compensated).overcomeDeadZone(zone, e, leastFlow)
}

func (l law) demand(v *View, thermal, ventilation float64) Demand {
	d := Demand{Horizon: l.horizon(v)}
	if v.Level != 0 {
		d.AirChanges = l.leastAir(v) + shareOf(ventilation)*l.airRange(v)
	}
	margin := min((LeastMargin+(mostMargin-LeastMargin)*shareOf(thermal))*v.Half+l.extraMargin, mostMargin*v.Half)
	far := l.FarMargin * v.Half
	if side, _ := v.activeLimit(); side < 0 {
		d.Low = v.Aim.Min + margin
		d.High = max(d.Low, v.Aim.Max-far)
	} else {
		d.High = v.Aim.Max - margin
		d.Low = min(d.High, v.Aim.Min+far)
	}
	// What a slab has just been given is not taken back, unless the band needs it.
	charge := num.Clamp(l.Changeover*lagFactor(v.Estimate)*Saturate(v.RecentEmitter/v.Half, changeoverKnee), -1, 1)
	d.High += max(charge, 0) * (v.Aim.Max - LeastMargin*v.Half - d.High)
	d.Low += max(-charge, 0) * (v.Aim.Min + LeastMargin*v.Half - d.Low)
	return d
}

// shareOf maps an answer onto 0 to 1, finely near 0, where most answers belong.
func shareOf(answer float64) float64 {
	share := (num.Clamp(answer, -1, 1) + 1) / 2
	return share * share
}

// answerOf undoes [shareOf], and goes on beyond its range.
func answerOf(share float64) float64 { return 2*math.Copysign(math.Sqrt(math.Abs(share)), share) - 1 }

func (l law) horizon(v *View) time.Duration {
	const near = 0.7 // half bands from the middle
	excursion := max(0, math.Abs(v.Air.Temp-num.Clamp(v.Air.Temp, v.LowMiddle, v.HighMiddle))/v.Half-near)
	hours := (l.HorizonHours + l.HorizonLags*v.Lag.Hours()) / (1 + l.Urgency*excursion)
	return time.Duration(max(hours, l.hold) * float64(time.Hour))
}

// leastAir is the ventilation that the lowest answer gets, in air changes an hour.
func (l law) leastAir(v *View) float64 {
	source := v.Source + min(l.HoldAhead*l.hold, 1)*max(0, v.SourceAhead-v.Source)
	filled := num.Clamp((v.Level+max(l.hold, leastHold)*source)/fullAirAt, 0, 1)
	safety := 1 + l.AirDoubt*v.AirDoubt + l.AirCrowded*min(source, fullHallSource)
	return filled*safety*source/steadyLevel + l.CO2Gain*max(0, v.Level-feedbackAt)
}

// airRange is what the highest answer adds to that.
func (l law) airRange(v *View) float64 {
	return (l.AirNow*v.Source+l.AirAhead*max(0, v.SourceAhead-v.Source))*math.Exp(l.AirCare*l.caution) + emptyRoomAir
}

// Answers implements [Law].
func (l law) Answers(zone *sim.Zone, e *sim.Estimate, held Shares) (thermal, ventilation float64) {
	compensated := l.withLead(e)
	v := l.view(zone, &compensated)
	margin := v.depth(held.Settling(&compensated, l.horizon(&v))) - l.extraMargin/v.Half
	extraAir := held[sim.Fan]*v.AirChanges - l.leastAir(&v)
	return answerOf((margin - LeastMargin) / (mostMargin - LeastMargin)), answerOf(extraAir / l.airRange(&v))
}
