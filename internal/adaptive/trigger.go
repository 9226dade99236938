package adaptive

import (
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// The features of a zone near a limit of its band. All point outwards, in half bands.
const (
	edgeBias = iota
	// edgeNextStep is how far the air will move in a step, and edgeThirdLag in a third of the emitter's lag.
	edgeNextStep
	edgeThirdLag
	// edgeSteadyState is where the held command settles, and edgeSteadyStateInside how far inside.
	// Training leaves their weights at 0.
	edgeSteadyState
	edgeSteadyStateInside
	// edgeInnovation is the RMS innovation, and edgeResidual the reading less the filtered temperature.
	edgeInnovation
	edgeResidual
	// edgeJustSent fades from 1 after a send, which needs time to act. edgeChange is that times the change since.
	edgeJustSent
	edgeChange
	edgeFeatures
)

// The features of a zone near its CO2 limit, which are like those of the band.
const (
	co2Bias = iota
	co2NextStep
	// co2Slope is per hour. Training leaves its weight at 0.
	co2Slope
	co2Residual
	co2JustSent
	co2Features
)

// TriggerWeights is a trained trigger.
type TriggerWeights struct {
	// Temp and CO2 weigh the features above.
	Temp, CO2 []float64
	Saving    *Saving
}

// Moment is what the trigger is shown at a step.
type Moment struct {
	Time           time.Time
	StepsSinceSend int
	Air, LastSent  []sim.Air
	Held           sim.Command
	Estimates      []sim.Estimate
	SendCost       float64
	// Latency is how long an answer may take. The trigger looks that much further ahead.
	Latency time.Duration
}

// Trigger sends for three reasons: a zone is about to leave its band, a zone is about to pass
// its CO2 limit, or the held command has wasted the price of a send.
type Trigger struct {
	temp, co2   []float64
	waste       WasteTest
	zones       []sim.Zone
	maxGapSteps int

	// asked is the time of the last call, and step the control step that follows from it.
	asked time.Time
	step  time.Duration
	// wasteAfterSend is the waste that the last send left, in W.
	wasteAfterSend float64
}

// NewTrigger binds checked weights of the features, and a test of waste, to a building's zones.
func NewTrigger(temp, co2 []float64, waste WasteTest, zones []sim.Zone, maxGapSteps int) *Trigger {
	return &Trigger{
		temp: temp, co2: co2, waste: waste, zones: slices.Clone(zones), maxGapSteps: maxGapSteps, step: 5 * time.Minute,
	}
}

// Send weighs every reason in every zone. Asked twice at one time, it answers the same.
func (t *Trigger) Send(m Moment) bool {
	since := m.Time.Sub(t.asked)
	if since > 0 && since <= time.Hour {
		t.step = since
	}
	t.asked = m.Time
	t.waste.Advance(m.Estimates, since == 0)
	if m.StepsSinceSend >= t.maxGapSteps || len(m.Estimates) != len(t.zones) {
		return true
	}
	w := Waste{Step: t.step.Hours(), StepsSinceSend: m.StepsSinceSend, SendCost: m.SendCost}
	lookAhead, sinceSend := (t.step + m.Latency).Hours(), w.Step*float64(m.StepsSinceSend)
	for i := range t.zones {
		zone := &t.zones[i]
		z := zoneState{
			Of(zone, &m.Estimates[i]), Held(m.Held, i, zone), m.Air[i], m.LastSent[i], lookAhead, sinceSend,
		}
		if z.nearLimit(t.temp, 1) || z.nearLimit(t.temp, -1) || z.nearCO2Limit(t.co2, zone) {
			return true
		}
		size := wattsPerKelvin(zone, z.Estimate)
		w.Power += size * z.waste(z.held, t.waste.Margin(z.Half))
		w.UsualPower, w.HalfBandPower = w.UsualPower+size*z.UsualEffect, w.HalfBandPower+size*z.Half
	}
	if m.StepsSinceSend == 1 {
		t.wasteAfterSend = w.Power
	}
	w.AfterSend = t.wasteAfterSend
	return t.waste.Exceeded(w)
}

// zoneState is one zone as the trigger sees it.
type zoneState struct {
	View
	held              Shares
	reading, lastSent sim.Air
	// lookAhead is the control step and the latency, and sinceSend the time since the last send, in hours.
	lookAhead, sinceSend float64
}

const (
	// A zone further than edgeWatch half bands from a limit, or below the level co2Watch, triggers nothing.
	edgeWatch, co2Watch = 1.2, 0.2
	// Beyond its limit by more than these it counts no more, so that a send is given time.
	edgeCap, co2Cap = 0.1, 0.05
	// A send takes settlingHours plus settlingLags lags to act.
	settlingHours, settlingLags = 0.25, 0.3
)

// nearLimit watches the band's upper limit for side 1, and its lower limit for side -1.
func (z *zoneState) nearLimit(weights []float64, side float64) bool {
	limit := z.Aim.Max
	if side < 0 {
		limit = z.Aim.Min
	}
	outward := side / z.Half
	beyond := (z.Air.Temp - limit) * outward
	if beyond < -edgeWatch || !z.held.CanPush(z.Estimate, -side) {
		return false
	}
	commanded := z.FreeTemp
	for actuator, share := range z.held {
		commanded += share * z.Gains[actuator]
	}
	heading, steadyState := (z.Settling()-z.Air.Temp)*outward, (commanded-limit)*outward
	approach := func(hours float64) float64 { return -max(heading, 0) * math.Expm1(-hours/z.Response.Hours()) }
	justSent := math.Exp(-z.sinceSend / (settlingHours + settlingLags*z.Lag.Hours()))
	features := [edgeFeatures]float64{
		edgeBias:              1,
		edgeNextStep:          approach(z.lookAhead),
		edgeThirdLag:          approach(z.Lag.Hours() / 3),
		edgeSteadyState:       num.Clamp(steadyState, -0.7, 0.3),
		edgeSteadyStateInside: min(steadyState+0.7, 0),
		edgeInnovation:        z.Surprise / z.Half,
		edgeResidual:          (z.reading.Temp - z.Air.Temp) * outward,
		edgeJustSent:          justSent,
		edgeChange:            justSent * num.Clamp((z.reading.Temp-z.lastSent.Temp)*outward, -0.5, 1),
	}
	return min(beyond, edgeCap)+weigh(weights, features[:]) > 0
}

func (z *zoneState) nearCO2Limit(weights []float64, zone *sim.Zone) bool {
	if z.Level < co2Watch || !z.held.CanVentilate(z.Estimate) {
		return false
	}
	slope := z.co2Slope(z.held)
	features := [co2Features]float64{
		co2Bias:     1,
		co2NextStep: max(slope, 0) * z.lookAhead,
		co2Slope:    num.Clamp(slope, -1, 1),
		co2Residual: (z.reading.CO2 - z.Air.CO2) / (zone.Comfort.MaxCO2 - sim.FreshCO2),
		co2JustSent: math.Exp(-z.sinceSend / settlingHours),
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
