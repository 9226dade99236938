// Package adaptive puts a zone's estimate into the units in which the adaptive actor
// thinks, and takes its answers back out of them. Temperatures are in half widths of
// the band from its middle, and CO2 runs from 0 outdoors to 1 at the limit.
//
// All of this is done at the building, on plaintext.
package adaptive

import (
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/sim"
)

// The inputs of the two networks, for one zone.
const (
	ThermalInputs     = 5
	VentilationInputs = 2
)

// View is one zone at one step.
type View struct {
	*sim.Estimate
	// Half is half the band's width, in K. A wider band, as in a setback, counts as one of
	// this width that may slide: its middle lies from LowMiddle to HighMiddle, and now at Middle.
	Half, LowMiddle, HighMiddle, Middle float64
	// Error is the temperature, and Load where it would settle with just enough fresh air and nothing else.
	Error, Load float64
	// Level is the CO2, and Source and SourceAhead its rise in an hour.
	Level, Source, SourceAhead float64
	// FreshAir is the effect of that fresh air, in K.
	FreshAir float64
}

// Of returns the view of a zone.
func Of(zone *sim.Zone, e *sim.Estimate) View {
	const widest = 2 // K; a wider band is better used for saving energy than for longer swings
	v := View{Estimate: e, Half: min((zone.Comfort.MaxTemp-zone.Comfort.MinTemp)/2, (e.Aim.Max-e.Aim.Min)/2, widest)}
	if !zone.NoCO2 && zone.MaxFlow > 0 {
		room := zone.Comfort.MaxCO2 - sim.FreshCO2
		v.Level, v.Source, v.SourceAhead = (e.Air.CO2-sim.FreshCO2)/room, max(0, e.Source/room), max(0, e.SourceAhead/room)
		v.FreshAir = e.Gains[sim.Fan] * min(v.Source/e.AirChanges, 1)
	}
	v.LowMiddle, v.HighMiddle = e.Aim.Min+v.Half, e.Aim.Max-v.Half
	v.Middle = Clamp(e.FreeTemp+v.FreshAir, v.LowMiddle, v.HighMiddle)
	v.Error, v.Load = (e.Air.Temp-v.Middle)/v.Half, (e.FreeTemp+v.FreshAir-v.Middle)/v.Half
	return v
}

// squash maps all numbers into ±1, and is about x/knee near 0.
func squash(x, knee float64) float64 { return x / math.Sqrt(x*x+knee*knee) }

// AppendThermal appends the thermal network's inputs, all within ±1: the temperature, the
// load, how the load usually changes soon and later, and how it has just changed.
func (v *View) AppendThermal(inputs []float64) []float64 {
	return append(inputs, Clamp(0.7*v.Error, -1, 1), squash(v.Load, loadKnee), squash(v.Soon/v.Half, soonKnee), squash(v.Later/v.Half, laterKnee),
		squash(v.Rise/v.Half, riseKnee))
}

// AppendVentilation appends the ventilation network's inputs, all within ±1: the CO2, and
// whether its source usually rises or falls in the coming hours.
func (v *View) AppendVentilation(inputs []float64) []float64 {
	return append(inputs, Clamp(1.8*v.Level-1, -1, 1), (v.SourceAhead-v.Source)/(v.SourceAhead+v.Source+0.3))
}

// AirScale is what the largest answer adds to the ventilation that would hold CO2 at its
// limit, in air changes an hour. An empty room with fresh air gets next to none, whatever the answer.
func (v *View) AirScale() float64 {
	return airNow*v.Source + airAhead*v.SourceAhead + airLevel*max(v.Level, 0) + 0.02
}

// Decide turns the two networks' answers, each within ±1, into each actuator's share.
// The thermal answer is where in the band the air is to settle.
func (v *View) Decide(thermal, ventilation float64) Shares {
	d := Demand{Horizon: holdHorizon()}
	if v.Level != 0 {
		d.AirChanges = max(0, v.Source+ventilation*v.AirScale())
	}
	// The nearer the air is to an end of the band, the less may be aimed towards it, so that a send always helps.
	room := func(nearness float64) float64 { return max(guardAt-guardSlope*nearness, 0) }
	offset := Clamp(Reach*thermal, -room(-v.Error), room(v.Error)) * v.Half
	d.Low, d.High = v.LowMiddle+offset, v.HighMiddle+offset
	// A small need is let go, so that the heater and the cooler can be quite off.
	settling := v.FreeTemp + v.Gains[sim.Fan]*min(d.AirChanges/v.AirChanges, 1)
	if need := math.Abs(Clamp(settling, d.Low, d.High) - settling); need < 2*deadZone*v.Half {
		slack := min(need, 2*deadZone*v.Half-need)
		d.Low, d.High = d.Low-slack, d.High+slack
	}
	return d.Allocate(v.Estimate)
}

// Answers is the reverse of [View.Decide]: the answers that the held shares amount to.
// They may lie outside ±1.
func (v *View) Answers(held Shares) (thermal, ventilation float64) {
	left := remaining(v.Estimate, holdHorizon())
	emitter := v.Gains[sim.Heater]*held[sim.Heater] + v.Gains[sim.Cooler]*held[sim.Cooler]
	settling := v.FreeTemp + v.Gains[sim.Fan]*held[sim.Fan] + left*v.EmitterEffect + (1-left)*emitter
	return (settling - v.Middle) / (Reach * v.Half), (held[sim.Fan]*v.AirChanges - v.Source) / v.AirScale()
}

func holdHorizon() time.Duration { return time.Duration(horizonMinutes * float64(time.Minute)) }

// Waste returns how much more effect the held shares spend than the band and the CO2 need, in K.
func (v *View) Waste(held Shares) float64 {
	const inside = 0.5 // K, as the thermostat keeps
	settling := v.FreeTemp + v.FreshAir
	least := math.Abs(v.FreshAir) + max(0, v.Aim.Min+inside-settling, settling-(v.Aim.Max-inside))
	spent := 0.0
	for actuator, share := range held {
		spent += share * math.Abs(v.Gains[actuator])
	}
	return max(0, spent-least)
}

// Clamp returns the number from low to high that is nearest to x.
func Clamp(x, low, high float64) float64 { return min(max(x, low), high) }
