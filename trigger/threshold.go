package trigger

import (
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Threshold is a fixed rule, to compare [Adaptive] with. It sends when a zone's
// temperature, 2.5 minutes on, is 0.85 of the way from the band's middle to an end, or
// its CO2 would pass the limit in 13.5 minutes. It sends for the same cause again only
// after 20 minutes or a further quarter, and not for actuators at their limits.
type Threshold struct {
	zones       []sim.Zone
	maxGapSteps int
	lastSend    time.Time
}

// NewThreshold returns the rule for the zones. It sends at least once in maxGapSteps
// steps, and at every step of a loop that makes no estimates.
func NewThreshold(zones []sim.Zone, maxGapSteps int) *Threshold {
	return &Threshold{zones: slices.Clone(zones), maxGapSteps: maxGapSteps}
}

// Send applies the rule to each zone.
func (t *Threshold) Send(state State) bool {
	if state.StepsSinceSend == 1 && state.Time.Before(t.lastSend) {
		t.lastSend = time.Time{} // Another simulation has begun.
	}
	send := state.StepsSinceSend >= t.maxGapSteps || len(state.Estimates) != len(t.zones)
	for i := 0; i < len(t.zones) && !send; i++ {
		send = t.calls(state, i)
	}
	if send {
		t.lastSend = state.Time
	}
	return send
}

func (t *Threshold) calls(state State, index int) bool {
	zone, e := &t.zones[index], &state.Estimates[index]
	v, held := adaptive.Of(zone, e), adaptive.Held(state.Held, index, zone)
	rested := state.Time.Sub(t.lastSend) >= 20*time.Minute
	now, last := state.Air[index], state.LastSent[index]
	temp := e.Air.Temp + (e.Settling()-e.Air.Temp)*2.5/e.Response.Minutes()
	for _, side := range [...]float64{1, -1} {
		beyond := max(side*(temp-v.HighMiddle), side*(temp-v.LowMiddle)) - (v.HighMiddle - v.LowMiddle)
		if beyond > 0.85*v.Half && held.CanPush(e, -side) && (rested || side*(now.Temp-last.Temp) > v.Half/4) {
			return true
		}
	}
	co2 := v.Level + (v.Source-e.AirChanges*held[sim.Fan]*v.Level)*13.5/60
	return co2 > 1 && held.CanVentilate(e) && (rested || now.CO2-last.CO2 > (zone.Comfort.MaxCO2-sim.FreshCO2)/4)
}
