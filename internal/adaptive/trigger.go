package adaptive

import (
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// The features of a zone near an end of its band. All point outwards, in half bands.
const (
	edgeBias = iota
	// edgeNextStep is how far the air will move in a step, and edgeThirdLag in a third of the emitter's lag.
	edgeNextStep
	edgeThirdLag
	// edgeHeaded is where the held command settles, and edgeHeadedBack how far inside. Only format 2 weighs them.
	edgeHeaded
	edgeHeadedBack
	// edgeSurprise is the usual innovation, and edgeUnfiltered the reading less the filtered temperature.
	edgeSurprise
	edgeUnfiltered
	// edgeJustSent fades from 1 after a send, which needs time to act. edgeWorse is that times the change since.
	edgeJustSent
	edgeWorse
	edgeFeatures
)

// The features of a zone near its CO2 limit, which are like those of the band.
const (
	co2Bias = iota
	co2NextStep
	// Only format 2 weighs co2Slope, which is per hour.
	co2Slope
	co2Unfiltered
	co2JustSent
	co2Features
)

// TriggerWeights is a trained trigger.
type TriggerWeights struct {
	// Temp and CO2 weigh the features above.
	Temp, CO2 []float64
	// A model of format 2 has Waste, and a later one Saving.
	Waste  []float64
	Saving *Saving
}

// Saving says when a new command would save the price of a send.
type Saving struct {
	// At a price of 1, a send is worth Hours of the building's usual power. That counts as
	// at least Idle times the power that moves every zone by half its band.
	Hours float64 `json:"hours"`
	Idle  float64 `json:"idle"`
	// Waste is what is spent beyond keeping Margin half bands inside the band. Of the waste
	// that the last send left, another is expected to leave the share Lasting.
	Margin  float64 `json:"margin"`
	Lasting float64 `json:"lasting"`
}

// Moment is what the trigger is shown at a step.
type Moment struct {
	Time           time.Time
	StepsSinceSend int
	Air, LastSent  []sim.Air
	Held           sim.Command
	Estimates      []sim.Estimate
	SendCost       float64
}

// Trigger sends for three reasons: a zone is about to leave its band, a zone is about to pass
// its CO2 limit, or the held command has wasted the price of a send.
type Trigger struct {
	weights     TriggerWeights
	zones       []sim.Zone
	maxGapSteps int

	// asked is the time of the last call, and step the control step that follows from it.
	asked time.Time
	step  time.Duration
	// firstWaste is the waste that the last send left, in W. Since then wasted Wh have gone,
	// of which wastedBefore before the last call.
	firstWaste, wasted, wastedBefore float64
	// width is that of all zones' bands together at the last call, and widthBefore at the one before.
	width, widthBefore float64
}

// NewTrigger binds checked weights to a building's zones.
func NewTrigger(weights TriggerWeights, zones []sim.Zone, maxGapSteps int) *Trigger {
	return &Trigger{weights: weights, zones: slices.Clone(zones), maxGapSteps: maxGapSteps, step: 5 * time.Minute}
}

// power sums the zones, in W.
type power struct{ waste, usual, halfBand float64 }

// Send weighs every reason in every zone. Asked twice at one time, it answers the same.
func (t *Trigger) Send(m Moment) bool {
	t.advance(m)
	if m.StepsSinceSend >= t.maxGapSteps || len(m.Estimates) != len(t.zones) {
		return true
	}
	silence, saving := t.step.Hours()*float64(m.StepsSinceSend), t.weights.Saving
	var p power
	for i := range t.zones {
		zone := &t.zones[i]
		z := watched{Of(zone, &m.Estimates[i]), Held(m.Held, i, zone), m.Air[i], m.LastSent[i], t.step.Hours(), silence}
		if z.nearEdge(t.weights.Temp, 1) || z.nearEdge(t.weights.Temp, -1) || z.nearCO2Limit(t.weights.CO2, zone) {
			return true
		}
		size, margin := wattsPerKelvin(zone, z.Estimate), format2Margin
		if saving != nil {
			margin = saving.Margin * z.Half
		}
		p = power{p.waste + size*z.waste(z.held, margin), p.usual + size*z.UsualEffect, p.halfBand + size*z.Half}
	}
	if m.StepsSinceSend == 1 {
		t.firstWaste, t.wastedBefore = p.waste, 0
	}
	if saving == nil {
		return t.format2Wasteful(p, silence, t.width > t.widthBefore)
	}
	t.wasted = max(0, t.wastedBefore+(p.waste-saving.Lasting*t.firstWaste)*t.step.Hours())
	return t.wasted > Terms{SendCost: m.SendCost}.price()*saving.Hours*(p.usual+saving.Idle*p.halfBand)
}

// advance moves the trigger's memory on to a new step.
func (t *Trigger) advance(m Moment) {
	since := m.Time.Sub(t.asked)
	if since > 0 && since <= time.Hour {
		t.step = since
	}
	if since != 0 {
		t.asked, t.wastedBefore, t.widthBefore = m.Time, t.wasted, t.width
	}
	t.width = 0
	for i := range m.Estimates {
		t.width += m.Estimates[i].Aim.Max - m.Estimates[i].Aim.Min
	}
}

// watched is one zone as the trigger sees it.
type watched struct {
	View
	held              Shares
	reading, lastSent sim.Air
	// step and silence are the control step and the time since the last send, in hours.
	step, silence float64
}

const (
	// A zone further than edgeWatch half bands from an end, or below the level co2Watch, calls for nothing.
	edgeWatch, co2Watch = 1.2, 0.2
	// Beyond its limit by more than these it calls no louder, so that a send is given time.
	edgeCap, co2Cap = 0.1, 0.05
	// A send takes restHours plus restLags lags to act.
	restHours, restLags = 0.25, 0.3
)

// nearEdge watches the band's upper end for side 1, and its lower end for side -1.
func (z *watched) nearEdge(weights []float64, side float64) bool {
	edge := z.Aim.Max
	if side < 0 {
		edge = z.Aim.Min
	}
	outward := side / z.Half
	beyond := (z.Air.Temp - edge) * outward
	if beyond < -edgeWatch || !z.held.CanPush(z.Estimate, -side) {
		return false
	}
	commanded := z.FreeTemp
	for actuator, share := range z.held {
		commanded += share * z.Gains[actuator]
	}
	heading, headed := (z.Settling()-z.Air.Temp)*outward, (commanded-edge)*outward
	approach := func(hours float64) float64 { return -max(heading, 0) * math.Expm1(-hours/z.Response.Hours()) }
	justSent := math.Exp(-z.silence / (restHours + restLags*z.Lag.Hours()))
	features := [edgeFeatures]float64{
		edgeBias:       1,
		edgeNextStep:   approach(z.step),
		edgeThirdLag:   approach(z.Lag.Hours() / 3),
		edgeHeaded:     num.Clamp(headed, -0.7, 0.3),
		edgeHeadedBack: min(headed+0.7, 0),
		edgeSurprise:   z.Surprise / z.Half,
		edgeUnfiltered: (z.reading.Temp - z.Air.Temp) * outward,
		edgeJustSent:   justSent,
		edgeWorse:      justSent * num.Clamp((z.reading.Temp-z.lastSent.Temp)*outward, -0.5, 1),
	}
	return min(beyond, edgeCap)+weigh(weights, features[:]) > 0
}

func (z *watched) nearCO2Limit(weights []float64, zone *sim.Zone) bool {
	if z.Level < co2Watch || !z.held.CanVentilate(z.Estimate) {
		return false
	}
	slope := z.co2Slope(z.held)
	features := [co2Features]float64{
		co2Bias:       1,
		co2NextStep:   max(slope, 0) * z.step,
		co2Slope:      num.Clamp(slope, -1, 1),
		co2Unfiltered: (z.reading.CO2 - z.Air.CO2) / (zone.Comfort.MaxCO2 - sim.FreshCO2),
		co2JustSent:   math.Exp(-z.silence / restHours),
	}
	return min(z.Level-1, co2Cap)+weigh(weights, features[:]) > 0
}

func weigh(weights, features []float64) (sum float64) {
	for i, feature := range features {
		sum += weights[i] * feature
	}
	return sum
}

// wattsPerKelvin puts the effects of large and small zones on one scale.
func wattsPerKelvin(zone *sim.Zone, e *sim.Estimate) float64 {
	watts := zone.MaxHeat + zone.MaxCool +
		zone.MaxFlow*sim.AirSpecificHeat*math.Abs(zone.Comfort.ReferenceTemp-zone.SupplyTemp)
	coolest, warmest := e.Reach()
	return watts / max(warmest-coolest, 0.1)
}
