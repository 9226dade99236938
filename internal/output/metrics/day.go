package metrics

import (
	"cmp"
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Day ranks one calendar day of a run, so that every page shows the same hottest and coldest.
type Day struct {
	// First and Last are the starts of its steps.
	Midnight, First, Last time.Time
	// Lowest and Highest are the outdoor temperatures, or NaN.
	Lowest, Highest float64
	// Effort sums, by actuator, the share of its range that each zone was given.
	Effort [len(sim.Actuators)]float64
	scored bool
}

// DayOf returns the day of an instant, with no steps yet.
func DayOf(now time.Time) Day {
	midnight := time.Date(now.Year(), now.Month(), now.Day(), 0, 0, 0, 0, now.Location())
	return Day{Midnight: midnight, First: now, Lowest: math.NaN(), Highest: math.NaN()}
}

// Add takes one of the day's steps.
func (d *Day) Add(step *bridge.Step, zones []sim.Zone) {
	d.Last, d.scored = step.Start.Time, d.scored || step.Scored
	if outdoor := step.Start.OutdoorTemp; math.IsNaN(d.Lowest) {
		d.Lowest, d.Highest = outdoor, outdoor
	} else if !math.IsNaN(outdoor) {
		d.Lowest, d.Highest = min(d.Lowest, outdoor), max(d.Highest, outdoor)
	}
	for i := range zones {
		for _, actuator := range sim.Actuators {
			if limit := zones[i].Limit(actuator); limit > 0 {
				d.Effort[actuator] += step.Delivered(actuator, i) / limit
			}
		}
	}
}

// Hotter ranks a day by the outdoors, and then by what it took. A scored day beats any other.
func (d *Day) Hotter(best *Day) bool {
	cooling := func(d *Day) float64 { return d.Effort[sim.Fan] + d.Effort[sim.Cooler] }
	return d.beats(best, cmp.Compare(d.Highest, best.Highest), cmp.Compare(cooling(d), cooling(best)))
}

// Colder is the like of [Day.Hotter].
func (d *Day) Colder(best *Day) bool {
	return d.beats(best, cmp.Compare(-d.Lowest, -best.Lowest), cmp.Compare(d.Effort[sim.Heater], best.Effort[sim.Heater]))
}

func (d *Day) beats(best *Day, orders ...int) bool {
	return best.Midnight.IsZero() || d.scored && !best.scored || d.scored == best.scored && cmp.Or(orders...) > 0
}

// Most returns the midnight before the day that beats all others, or the zero time.
func Most(days []Day, beats func(day, best *Day) bool) time.Time {
	var best Day
	for _, day := range days {
		if beats(&day, &best) {
			best = day
		}
	}
	return best.Midnight
}
