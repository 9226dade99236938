// Package adaptive is the building's side of the adaptive controller: the networks' inputs, the
// rule that turns their answers into a command, the trigger, the costs that training lowers, and
// the thermostat that it is measured against. docs/adaptive-equations.md has the equations.
//
// Temperatures are in half widths of the band, and CO2 runs from 0 outdoors to 1 at the limit.
// All of it is done on plaintext.
package adaptive

import (
	"math"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// View is one zone at one step, in units that mean the same in every room.
type View struct {
	*sim.Estimate
	// Half is h, half the band's width in K. A wider band, as in a setback, counts as one of
	// this width that may slide: its middle lies from LowMiddle to HighMiddle, and now at Middle.
	Half, LowMiddle, HighMiddle, Middle float64
	// Error is the temperature, and Load where it would settle with just enough fresh air and
	// nothing else. Both count from Middle.
	Error, Load float64
	// Level is c, the CO2. Source is s, its rise in an hour, and SourceAhead is ŝ.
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
	v.Middle = num.Clamp(e.FreeTemp+v.FreshAir, v.LowMiddle, v.HighMiddle)
	v.Error, v.Load = (e.Air.Temp-v.Middle)/v.Half, (e.FreeTemp+v.FreshAir-v.Middle)/v.Half
	return v
}

// activeLimit returns σ and the limit that the load presses against: 1 and the upper, or -1 and the lower.
func (v *View) activeLimit() (side, limit float64) {
	if v.FreeTemp+v.FreshAir < (v.Aim.Min+v.Aim.Max)/2 {
		return -1, v.Aim.Min
	}
	return 1, v.Aim.Max
}

// depth returns how far a temperature lies inside the active limit.
func (v *View) depth(temp float64) float64 {
	side, limit := v.activeLimit()
	return side * (limit - temp) / v.Half
}

// co2Slope returns how fast the level rises under the held shares, per hour.
func (v *View) co2Slope(held Shares) float64 { return v.Source - v.AirChanges*held[sim.Fan]*v.Level }

// waste returns how much more effect the held shares spend than would hold the CO2, and the
// air a margin inside the band. Both are in K.
func (v *View) waste(held Shares, margin float64) float64 {
	settling := v.FreeTemp + v.FreshAir
	least := math.Abs(v.FreshAir) + max(0, v.Aim.Min+margin-settling, settling-(v.Aim.Max-margin))
	spent := 0.0
	for actuator, share := range held {
		spent += share * math.Abs(v.Gains[actuator])
	}
	return max(0, spent-least)
}

// Saturate maps all numbers into ±1, and is about x/knee near 0.
func Saturate(x, knee float64) float64 { return x / math.Sqrt(x*x+knee*knee) }
