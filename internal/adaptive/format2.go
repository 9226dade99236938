package adaptive

import (
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Format2 is the [Law] of models of format 2, and of the MPC. Its thermal answer counts from
// the band's middle, and it has no guards. Stored models and records depend on every number here.
type Format2 struct{}

// Reach is how far from the middle the largest thermal answer of [Format2] settles, in half bands.
const Reach = 1.5

const format2Horizon = 200 * time.Minute

// AppendInputs gives the thermal network the temperature, the load, how the load usually
// changes soon and later, and how it has just changed.
func (Format2) AppendInputs(inputs []float64, zone *sim.Zone, e *sim.Estimate) []float64 {
	const laterKnee, riseKnee = 1.0, 0.8
	v := Of(zone, e)
	return v.appendVentilation(append(inputs, num.Clamp(TempScale*v.Error, -1, 1), squash(v.Load, loadKnee),
		squash(v.Soon/v.Half, outlookKnee), squash(v.Later/v.Half, laterKnee), squash(v.Rise/v.Half, riseKnee)))
}

// AirRange is what the largest answer adds to the ventilation that would hold CO2 at its limit, per hour.
func (Format2) AirRange(v *View) float64 {
	return 0.5*v.Source + v.SourceAhead + 0.5*max(v.Level, 0) + emptyAir
}

// Decide implements [Law].
func (f Format2) Decide(zone *sim.Zone, e *sim.Estimate, thermal, ventilation float64) Shares {
	v, d := Of(zone, e), Demand{Horizon: format2Horizon}
	if v.Level != 0 {
		d.AirChanges = max(0, v.Source+ventilation*f.AirRange(&v))
	}
	// The nearer the air is to an end of the band, the less may be aimed towards it.
	room := func(nearness float64) float64 { return max(0.8-0.5*nearness, 0) }
	offset := num.Clamp(Reach*thermal, -room(-v.Error), room(v.Error)) * v.Half
	d.Low, d.High = v.LowMiddle+offset, v.HighMiddle+offset
	// A small need is let go, so that the heater and the cooler can be quite off.
	const deadZone = 0.2
	settling := v.FreeTemp + v.Gains[sim.Fan]*min(d.AirChanges/v.AirChanges, 1)
	if need := math.Abs(num.Clamp(settling, d.Low, d.High) - settling); need < 2*deadZone*v.Half {
		slack := min(need, 2*deadZone*v.Half-need)
		d.Low, d.High = d.Low-slack, d.High+slack
	}
	return d.Allocate(e)
}

// Answers implements [Law].
func (f Format2) Answers(zone *sim.Zone, e *sim.Estimate, held Shares) (thermal, ventilation float64) {
	v := Of(zone, e)
	thermal = (held.settling(e, format2Horizon) - v.Middle) / (Reach * v.Half)
	return thermal, (held[sim.Fan]*v.AirChanges - v.Source) / f.AirRange(&v)
}

// format2Margin, in K, is what that format's trigger counts waste from.
const format2Margin = 0.5

// format2Wasteful is that trigger's test of waste. Its weights are those of the waste that the
// last send left, and the logarithms of those of the usual power and of the idle one.
func (t *Trigger) format2Wasteful(p power, silence float64, widened bool) bool {
	w := t.weights.Waste
	worth := math.Exp(w[1])*p.usual + math.Exp(w[2])*p.halfBand
	// When a setback begins, the waste is sure to last.
	const setbackThrift = 4
	return min(silence, 1)*(p.waste-w[0]*t.firstWaste) > worth || widened && setbackThrift*p.waste > worth
}
