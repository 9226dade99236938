package adaptive

import (
	"cmp"
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Terms says what the next send costs, and so how cautious an answer must be.
type Terms struct {
	// SendCost is p, the price of a send. 0 counts as 1.
	SendCost float64
	// Hold is how long an answer must last whatever the rooms do. It is 0 under a trigger that watches their
	// limits. Otherwise SendCost is not used.
	Hold time.Duration
	// ExtraMargin moves the aim so many K further inside the band.
	ExtraMargin float64
	// CO2Margin ventilates for a limit that is lower by this share of its height above outdoor air.
	CO2Margin float64
}

func (t Terms) price() float64 { return cmp.Or(max(t.SendCost, 0), 1) }

// ForEmitters returns the terms that a building can act on. A slab that is left alone for long is
// overcharged and then swings from heating to cooling, so slow emitters bring a high price back towards 1.
func ForEmitters(terms Terms, estimates []sim.Estimate) Terms {
	if terms.SendCost <= 1 {
		return terms
	}
	slowest := 0.0
	for i := range estimates {
		slowest = max(slowest, lagFactor(&estimates[i]))
	}
	terms.SendCost = math.Pow(terms.SendCost, 1-slowest*slowest)
	return terms
}

// CO2MarginFor returns the margin of a building. The rule was trained on up to six zones. Among many, some
// zone's people are always just arriving, and each zone's excess counts against the whole building.
func CO2MarginFor(zones int) float64 {
	const trainedZones, perDoubling, most = 6, 0.04, 0.08
	return num.Clamp(perDoubling*math.Log2(float64(zones)/trainedZones), 0, most)
}
