package trigger

import (
	"errors"
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/sim"
)

// AdaptiveWeights is a trained [Adaptive] trigger, as a model file stores it. Each list
// weighs the features of one reason to send, in the order of the function that names them.
type AdaptiveWeights struct {
	Temp  []float64 `json:"temp"`
	CO2   []float64 `json:"co2"`
	Waste []float64 `json:"waste"`
}

const tempFeatures, co2Features, wasteFeatures = 9, 5, 3

// Check returns an error unless the weights have the trigger's shape.
func (w AdaptiveWeights) Check() error {
	if len(w.Temp) != tempFeatures || len(w.CO2) != co2Features || len(w.Waste) != wasteFeatures {
		return errors.New("an adaptive trigger has 9 weights for temp, 5 for co2 and 3 for waste")
	}
	if slices.ContainsFunc(slices.Concat(w.Temp, w.CO2, w.Waste), func(weight float64) bool { return !(math.Abs(weight) <= 100) }) {
		return errors.New("a weight lies beyond ±100")
	}
	return nil
}

// Adaptive is the learned trigger of the adaptive actor. It sends for three reasons: a
// zone is about to leave its band, a zone is about to pass its CO2 limit, or the held
// commands have come to waste energy. It never sends for a zone whose actuators are at their limits.
type Adaptive struct {
	weights     AdaptiveWeights
	zones       []sim.Zone
	maxGapSteps int

	// asked is the time of the last call, and step the control step that follows from it.
	asked time.Time
	step  time.Duration
	// firstWaste is the waste that the last send left, which another would leave too.
	firstWaste float64
	// lastWidth is the width of all zones' bands together, at the last call.
	lastWidth float64
}

// NewAdaptive binds trained weights to a building's zones. The trigger sends at least
// once in maxGapSteps steps, and at every step of a loop that makes no estimates.
func NewAdaptive(weights AdaptiveWeights, zones []sim.Zone, maxGapSteps int) (*Adaptive, error) {
	return &Adaptive{weights: weights, zones: slices.Clone(zones), maxGapSteps: maxGapSteps, step: 5 * time.Minute}, weights.Check()
}

// Send weighs every reason in every zone.
func (a *Adaptive) Send(state State) bool {
	if since := state.Time.Sub(a.asked); since > 0 && since <= time.Hour {
		a.step = since
	}
	width, lastWidth := 0.0, a.lastWidth
	for i := range state.Estimates {
		width += state.Estimates[i].Aim.Max - state.Estimates[i].Aim.Min
	}
	a.asked, a.lastWidth = state.Time, width
	if state.StepsSinceSend >= a.maxGapSteps || len(state.Estimates) != len(a.zones) {
		return true
	}
	silence := a.step.Hours() * float64(state.StepsSinceSend)
	var waste, usual, halves float64
	for i := range a.zones {
		zone := &a.zones[i]
		z := watched{adaptive.Of(zone, &state.Estimates[i]), adaptive.Held(state.Held, i, zone), state.Air[i], state.LastSent[i], a.step.Hours(), silence}
		if a.nearEdge(&z, 1) || a.nearEdge(&z, -1) || a.nearCO2Limit(&z, zone) {
			return true
		}
		size := wattsPerKelvin(zone, z.Estimate)
		waste, usual, halves = waste+size*z.Waste(z.held), usual+size*z.UsualEffect, halves+size*z.Half
	}
	if state.StepsSinceSend == 1 {
		a.firstWaste = waste
	}
	w := a.weights.Waste
	worth := math.Exp(w[1])*usual + math.Exp(w[2])*halves
	// When a setback begins, the waste is sure to last.
	const setbackThrift = 4
	return min(silence, 1)*(waste-w[0]*a.firstWaste) > worth || width > lastWidth && setbackThrift*waste > worth
}

// watched is one zone as the trigger sees it.
type watched struct {
	adaptive.View
	held              adaptive.Shares
	reading, lastSent sim.Air
	// step and silence are the control step and the time since the last send, in hours.
	step, silence float64
}

// nearEdge watches the band's upper end for side 1, and its lower end for side -1.
func (a *Adaptive) nearEdge(z *watched, side float64) bool {
	edge := z.Aim.Max
	if side < 0 {
		edge = z.Aim.Min
	}
	outward := side / z.Half
	beyond := (z.Air.Temp - edge) * outward
	if beyond < -1.2 || !canPush(z.Estimate, z.held, -side) {
		return false
	}
	commanded := z.FreeTemp
	for actuator, share := range z.held {
		commanded += share * z.Gains[actuator]
	}
	heading, headed := (z.Settling()-z.Air.Temp)*outward, (commanded-edge)*outward
	approach := func(hours float64) float64 { return -max(heading, 0) * math.Expm1(-hours/z.Response.Hours()) }
	// The last send needs time to act, unless things have got worse since.
	recent := math.Exp(-z.silence / (0.25 + 0.3*z.Lag.Hours()))
	features := [tempFeatures]float64{
		1, approach(z.step), approach(z.Lag.Hours() / 3), adaptive.Clamp(headed, -0.7, 0.3), min(headed+0.7, 0),
		z.Surprise / z.Half, (z.reading.Temp - z.Air.Temp) * outward, recent, recent * adaptive.Clamp((z.reading.Temp-z.lastSent.Temp)*outward, -0.5, 1),
	}
	return min(beyond, 0.1)+weigh(a.weights.Temp, features[:]) > 0
}

func (a *Adaptive) nearCO2Limit(z *watched, zone *sim.Zone) bool {
	if z.Level < 0.2 || !canVentilate(z.Estimate, z.held) {
		return false
	}
	room := zone.Comfort.MaxCO2 - sim.FreshCO2
	slope := z.Source - z.AirChanges*z.held[sim.Fan]*z.Level // per hour
	features := [co2Features]float64{
		1, max(slope, 0) * z.step, adaptive.Clamp(slope, -1, 1), (z.reading.CO2 - z.Air.CO2) / room, math.Exp(-z.silence / 0.25),
	}
	return min(z.Level-1, 0.05)+weigh(a.weights.CO2, features[:]) > 0
}

func weigh(weights, features []float64) (sum float64) {
	for i, feature := range features {
		sum += weights[i] * feature
	}
	return sum
}

// canPush reports whether some actuator could warm the zone more, for direction 1, or cool it more, for -1.
func canPush(e *sim.Estimate, held adaptive.Shares, direction float64) bool {
	const least = 0.03 // K
	room := 0.0
	for actuator, share := range held {
		if gain := direction * e.Gains[actuator]; gain > 0 {
			room += gain * (1 - share)
		} else {
			room -= gain * share
		}
	}
	return room > least
}

// canVentilate reports whether the fan has more to give, and the band would let it.
func canVentilate(e *sim.Estimate, held adaptive.Shares) bool {
	coldest := e.FreeTemp + e.Gains[sim.Heater] + e.Gains[sim.Fan]*held[sim.Fan]
	return held[sim.Fan] < 0.99 && (e.Gains[sim.Fan] >= 0 || coldest > e.Aim.Min+adaptive.GiveWay+0.2)
}

// wattsPerKelvin puts the effects of large and small zones on one scale.
func wattsPerKelvin(zone *sim.Zone, e *sim.Estimate) float64 {
	watts := zone.MaxHeat + zone.MaxCool + zone.MaxFlow*sim.AirSpecificHeat*math.Abs(zone.Comfort.ReferenceTemp-zone.SupplyTemp)
	coolest, warmest := e.Reach()
	return watts / max(warmest-coolest, 0.1)
}
