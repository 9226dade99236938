package plan

import (
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// follow sets the power that a zone wants: the plan's, less what the room turns out not to need, and then changed as
// little as keeps the band. With no plan that is the least power which keeps it. pause is how long the equipment may rest.
func (z *zone) follow(now time.Time, step, pause float64, bands sim.Outlook, w *weather) {
	least, most := z.reach()
	r, planned := z.response(), 0.0
	if z.plan != nil {
		planned = z.plan.power[z.plan.Block(now)]
	}
	// These are hours, and shares of the margin, of the forecast's change and of full power.
	const leastHorizon, leeway, distrust, mostOf = 0.4, 0.3, 0.2, 0.7
	nearest := max(2*step, leastHorizon+0.3*z.delay, 0.35*pause)
	change, low, high := 0.0, math.Inf(-1), math.Inf(1)
	extra := z.extraMargin(now)
	for _, hours := range [...]float64{max(step, 0.7*nearest), nearest, 2 * nearest} {
		temp, rise, band := z.freeTemp(now, hours, w)+z.plannedRise(now, hours), r.step(hours), z.bandIn(bands, hours, extra)
		if hours < nearest {
			// The room is let nearer to its limits than that, before it gets so sharp an answer.
			band.Min, band.Max = band.Min-leeway*(z.margins[heating]+extra), band.Max+leeway*(z.margins[cooling]+extra)
		}
		// What the forecast promises may not come.
		promised := distrust * z.expectedChange(now, min(hours, nearest), w)
		low, high = max(low, (band.Min-temp+max(promised, 0))/rise), min(high, (band.Max-temp+min(promised, 0))/rise)
		if planned != 0 && hours == nearest {
			change = num.Clamp((z.plan.tempAt(now.Add(duration(hours)))-temp)/rise, min(-planned, 0), max(-planned, 0))
		}
	}
	// It starts for a narrower band once that takes most of its power.
	if hours := bands.Until.Hours(); hours > nearest && hours < 12 {
		temp, rise, band := z.freeTemp(now, hours, w)+z.plannedRise(now, hours), r.step(hours), z.bandIn(bands, hours, extra)
		if need := (band.Min - temp) / rise; need > mostOf*most-planned || hours < 2*nearest {
			low = max(low, need)
		}
		if need := (band.Max - temp) / rise; need < mostOf*least-planned || hours < 2*nearest {
			high = min(high, need)
		}
	}
	switch {
	case low <= high:
		change = num.Clamp(change, low, high)
	case least == 0:
		change = low // Something else must see to the upper end.
	case most == 0:
		change = high
	default:
		// Neither end is worth working against the other.
		change = num.Clamp(-planned, high, low)
	}
	z.wanted = num.Clamp(planned+change, least, most)
}

// bandIn returns the band to be in after some hours, less the margins. One that is about to widen holds for as long as
// the power given now can still be felt within it.
func (z *zone) bandIn(bands sim.Outlook, hours, extra float64) sim.Band {
	band := bands.Within(duration(hours))
	if until := bands.Until.Hours(); until > 0 && until < z.delay {
		band = bands.Next
	}
	return z.inside(band, extra)
}

// extraMargin covers what the time of day leaves unforeseen, and the swing between bursts.
func (z *zone) extraMargin(at time.Time) float64 { return 0.27*z.doubt(at) + 0.2*z.swing }

func (z *zone) inside(band sim.Band, extra float64) sim.Band {
	most := 0.44 * (band.Max - band.Min)
	return sim.Band{Min: band.Min + min(z.margins[heating]+extra, most), Max: band.Max - min(z.margins[cooling]+extra, most)}
}
