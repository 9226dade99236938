package adaptive

import (
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Centered turns two answers into a command, and counts the thermal one from the band's middle. It has no
// guards. The MPC plans in its terms. Stored models and records depend on every number here.
type Centered struct{}

const (
	// CenteredReach is how far from the middle the largest thermal answer settles, in half bands.
	CenteredReach = 1.5
	// CenteredHorizon is when a slow emitter is to have got there.
	CenteredHorizon = 200 * time.Minute
)

// AirRange is what the largest answer adds to the ventilation that would hold CO2 at its limit, per hour.
func (Centered) AirRange(v *View) float64 {
	return 0.5*v.Source + v.SourceAhead + 0.5*max(v.Level, 0) + emptyRoomAir
}

// Decide is as in a [Law], for a fan of any resolution.
func (c Centered) Decide(zone *sim.Zone, e *sim.Estimate, thermal, ventilation float64) Shares {
	v, d := Of(zone, e), Demand{Horizon: CenteredHorizon}
	if v.Level != 0 {
		d.AirChanges = max(0, v.Source+ventilation*c.AirRange(&v))
	}
	// The nearer the air is to a limit, the less may be aimed towards it.
	room := func(nearness float64) float64 { return max(0.8-0.5*nearness, 0) }
	offset := num.Clamp(CenteredReach*thermal, -room(-v.Error), room(v.Error)) * v.Half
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
