package metrics

import (
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/sim"
)

// usualUnmetTolerance is 1 °F, as in the prototype buildings of ASHRAE 90.1.
const usualUnmetTolerance = 0.556

// unmet counts steps as ASHRAE 90.1 counts unmet load hours: those at which any occupied zone is outside its band
// by more than a tolerance.
type unmet struct {
	either, heating, cooling int
	// unknownOccupancy tells that some zone did not report its people, and so counted as occupied.
	unknownOccupancy bool
}

func (u *unmet) add(step *bridge.Step, airs []sim.Air, tolerance float64) {
	var cold, warm int
	for i, air := range airs {
		if people := step.Start.Occupants; i >= len(people) || math.IsNaN(people[i]) {
			u.unknownOccupancy = true
		} else if people[i] <= 0 {
			continue
		}
		if band := step.Bands[i].Now; air.Temp < band.Min-tolerance {
			cold = 1
		} else if air.Temp > band.Max+tolerance {
			warm = 1
		}
	}
	u.either, u.heating, u.cooling = u.either+max(cold, warm), u.heating+cold, u.cooling+warm
}

func (u *unmet) fill(summary *Summary, step time.Duration, tolerance float64) {
	if summary.TempNotMeasured {
		return
	}
	hours := func(steps int) *float64 { return new(float64(steps) * step.Seconds() / 3600) }
	summary.UnmetHours, summary.UnmetHeatingHours, summary.UnmetCoolingHours = hours(u.either), hours(u.heating), hours(u.cooling)
	summary.UnmetToleranceK, summary.UnmetCountsAllHours = tolerance, u.unknownOccupancy
}
