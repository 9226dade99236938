package commission

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// usualSlips holds the factors by which units are most often mistaken.
var usualSlips = []struct {
	factor float64
	units  string
}{{3.6, "kJ/hr and W"}, {1000, "W and kW"}, {3600, "hours and seconds"}}

// judgeMeters tests the meters of the channels that work, and those of the building.
func (d *diagnosis) judgeMeters() {
	follow, delivered := 0, 0.0
	for _, c := range d.working() {
		// By set points, a zone's air may be metered in place of its cooling.
		if c.metered == nil || !reads(c.metered) && (!d.handWired || d.zones[c.zone].Setpoints && d.airIsMetered) {
			continue
		}
		if !slices.ContainsFunc(c.metered, num.Finite) {
			d.report.add(NotTested, d.zones[c.zone].Name, "it has no meter for its %s, or that never gave a value", d.name(c))
			continue
		}
		if d.judgeMeter(c) {
			follow++
		}
		if c.actuator != sim.Fan {
			delivered += floats.Sum(c.metered)
		}
	}
	if follow > 0 {
		d.report.Passed = append(d.report.Passed, fmt.Sprintf("%d meters of the zones follow their commands", follow))
	}
	if !d.handWired || len(d.working()) == 0 {
		return
	}
	if d.fuel != nil && !reads(d.fuel) {
		d.report.add(NotTested, "", "the meter of fuel never moved, which is right only if none is burnt on these days")
	}
	// No equipment is that good or that bad, so it is a factor of a thousand.
	const leastShare, mostShare = 0.004, 60
	switch share := floats.Sum(d.electric) / delivered; {
	case d.electric == nil:
	case !reads(d.electric):
		d.report.add(NotConnected, "", "the meter of electricity is missing or never moves; connect that input")
	case share < 0 && !d.wholeMeter:
		d.report.add(WrongSign, "", "the meter of electricity reads below 0; turn its sign")
	case delivered > 0 && (share > mostShare && !d.wholeMeter || share > 0 && share < leastShare && d.fuel == nil):
		d.report.add(WrongUnit, "", "the meter of electricity reads %.2g times the heating and cooling that the zones were given; check its unit", share)
	default:
		d.report.Passed = append(d.report.Passed, "the meter of electricity moves with the plant")
	}
}

// reads reports whether a meter has values at most blocks, and not always the same one. The last block may be cut short.
func reads(means []float64) bool {
	known := slices.DeleteFunc(slices.Clone(means[:len(means)-1]), math.IsNaN)
	return 2*len(known) > len(means) && slices.Max(known)-slices.Min(known) > 1e-9
}

// judgeMeter reports whether a channel's meter follows it.
func (d *diagnosis) judgeMeter(c *channel) bool {
	zone, what := &d.zones[c.zone], [...]string{sim.Fan: "supply air", sim.Heater: "heating", sim.Cooler: "cooling"}[c.actuator]
	if !reads(c.metered) {
		d.report.add(NotConnected, zone.Name, "the meter of its %s is missing or never moves, though the room does; connect that input", what)
		return false
	}
	effects, leader := d.effects(d.meter(c)), c
	for _, other := range d.channels {
		if effects[other].evidence > max(otherEvidence, 2*math.Abs(effects[c].evidence), effects[leader].evidence) {
			leader = other
		}
	}
	switch ratio := d.meteredOverCommanded(c); {
	case !d.handWired:
		return effects[c].evidence >= ownEvidence // Such meters are the plant's own, and a central system couples its zones.
	case floats.Sum(slices.DeleteFunc(slices.Clone(c.metered), math.IsNaN)) < 0:
		d.report.add(WrongSign, zone.Name, "the meter of its %s reads below 0; heating and cooling both count as positive", what)
	case leader != c:
		d.report.add(Swapped, zone.Name, "the meter of its %s follows the %s of %s; the meters are swapped", what, d.name(leader),
			d.zones[leader.zone].Name)
	case effects[c].evidence < ownEvidence:
		d.report.add(NotConnected, zone.Name, "the meter of its %s does not follow its %s; that input reads something else", what, d.name(c))
	case zone.Setpoints && d.runsUnasked(c):
		d.report.add(Swapped, zone.Name, "its %s runs while the room is well between its set points; the two set points are swapped", what)
	case !zone.Setpoints && (ratio < 0.4 || ratio > 2):
		d.report.add(WrongUnit, zone.Name, "the meter of its %s reads %.2g times the command; the unit of one of them is wrong%s", what, ratio, slip(ratio))
	default:
		return true
	}
	return false
}

func (d *diagnosis) meteredOverCommanded(c *channel) float64 {
	var metered, commanded float64
	for block := range d.blocks() {
		if math.IsNaN(c.metered[block]) {
			continue
		}
		if metered += c.metered[block]; c.on[block] {
			commanded += c.level[block] * d.zones[c.zone].Limit(c.actuator)
		}
	}
	return metered / commanded
}

// runsUnasked reports whether a side gives much in the blocks in which the room was left to float, and ended on the far
// side of where it began.
func (d *diagnosis) runsUnasked(c *channel) bool {
	var asked, unasked []float64
	towards := map[sim.Actuator]float64{sim.Heater: 1, sim.Cooler: -1}[c.actuator]
	for block := range d.blocks() {
		floated := !slices.ContainsFunc(d.channels, func(other *channel) bool { return other.zone == c.zone && other.on[block] })
		if c.on[block] {
			asked = append(asked, c.metered[block])
		} else if floated && c.level[block] <= pushK+0.1 && towards*(d.at(c.zone, block+1).Temp-d.at(c.zone, block).Temp) > 0 {
			unasked = append(unasked, c.metered[block])
		}
	}
	return len(unasked) >= 8 && median(unasked) > 0.5*median(asked)
}

func slip(ratio float64) string {
	for _, usual := range usualSlips {
		if off := max(ratio, 1/ratio) / usual.factor; off > 0.85 && off < 1.15 {
			return ", as between " + usual.units
		}
	}
	return ""
}
