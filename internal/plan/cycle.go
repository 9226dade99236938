package plan

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// cycler runs one side of the equipment, for all zones together. Where it pays, it gives what they want in bursts at
// the cheapest load. It keeps the minimum on and off times in any case. Its times are in hours.
type cycler struct {
	sign, minOn, minOff float64
	isOn                bool
	// since is the time since the last start or stop.
	since float64
	// pause is how long it rests between bursts, or 0 while it modulates.
	pause float64
	// loads holds what each zone is given, in kW.
	loads []float64
}

// choosePause takes the longest that makes no room swing too far, if the bursts then save enough.
func (c *cycler) choosePause(zones []*zone, cost curve, level, step float64) {
	const widestSwing, longestPause, startHours, worthwhile = 1.3, 1.7, 0.003, 0.96 // K, h, h and a ratio of costs
	var wanted float64
	for _, z := range zones {
		wanted += max(c.sign*z.wanted, 0)
	}
	if wanted == 0 {
		return
	}
	swings := func(pause float64) bool {
		for _, z := range zones {
			if rise, _ := z.response().pulse(pause); rise*c.sign*z.wanted > min(widestSwing, (z.Comfort.MaxTemp-z.Comfort.MinTemp)/4) {
				return true
			}
		}
		return false
	}
	for c.pause = longestPause; c.pause >= max(c.minOff, step) && swings(c.pause); {
		c.pause *= 0.8
	}
	level = min(level, wanted*(1+c.pause/max(c.minOn, step)))
	// A start is taken to cost as much as running for so long at that load, which stands for its losses and its wear.
	perStart := startHours * level / (wanted * c.pause * level / (level - wanted))
	if c.pause < max(c.minOff, step) || level <= wanted || cost.perKW(level)*(1+perStart) > worthwhile*cost.perKW(wanted) {
		c.pause = 0
	}
	for _, z := range zones {
		if rise, _ := z.response().pulse(c.pause); c.sign*z.wanted > 0 {
			z.swing = rise * c.sign * z.wanted / 2
		}
	}
}

// deliver sets the loads of the zones that it is given. Those of the others are there already, and keep it running.
func (c *cycler) deliver(zones []*zone, level, step float64) {
	for _, z := range zones {
		c.loads[z.index] = 0
	}
	if c.pause == 0 || floats.Sum(c.loads) > 0 {
		for _, z := range zones {
			c.loads[z.index] = max(c.sign*z.wanted, 0)
		}
		return
	}
	// A burst takes each zone from owing half a pause's worth to being that far ahead, and ends for all at once.
	var wanted, due, length float64
	isDue := false
	for _, z := range zones {
		own, owed, limit := max(c.sign*z.wanted, 0), c.sign*z.owed, c.limit(z)
		if own > 0 {
			wanted, due, isDue = wanted+own, due+max(owed+own*c.pause/2, 0), isDue || owed+own*step >= own*c.pause/2
			length = max(length, (owed+own*c.pause/2)/max(limit-own, 0.01*limit))
		}
	}
	if length = max(length, due/max(level-wanted, 0.01*level)); !c.isOn && !isDue || c.isOn && length < step/2 {
		return
	}
	if c.isOn {
		length = max(length, step, c.minOn-c.since)
	} else {
		length = max(length, step, c.minOn)
	}
	for _, z := range zones {
		if own := c.sign * z.wanted; own > 0 {
			c.loads[z.index] = min(max(own+(c.sign*z.owed+own*c.pause/2)/length, 0), c.limit(z))
		}
	}
}

func (c *cycler) limit(z *zone) float64 {
	if c.sign > 0 {
		return z.MaxHeat / 1000
	}
	return z.MaxCool / 1000
}

// An actuator gives no less than leastKW, and a time counts as over from early before.
const leastKW, early = 0.001, 1e-6

// idles reports whether it runs only for its minimum on time.
func (c *cycler) idles() bool {
	return c.isOn && c.since < c.minOn-early && floats.Max(c.loads) < leastKW
}

// keepTimes holds the loads at 0 through the minimum off time. Through the minimum on time, it keeps the least load
// in the zones that had one at the last step.
func (c *cycler) keepTimes(before []float64, zones []*zone) {
	const leastShare = 0.02
	wantsOn := floats.Max(c.loads) >= leastKW
	switch {
	case !c.isOn && (!wantsOn || c.since < c.minOff-early):
		clear(c.loads)
	case c.idles():
		for i, z := range zones {
			c.loads[i] = math.Min(before[i]/1000, max(leastShare*c.limit(z), leastKW))
		}
	case !wantsOn:
		clear(c.loads)
		c.isOn, c.since = false, 0
	case !c.isOn:
		c.isOn, c.since = true, 0
	}
}
