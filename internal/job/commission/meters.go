package commission

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"gonum.org/v1/gonum/stat"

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
	follow, peak := 0, 0.0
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
			peak = max(peak, slices.Max(append(known(c.metered), 0)))
		}
	}
	if follow > 0 {
		d.report.Passed = append(d.report.Passed,
			fmt.Sprintf("%d meters of the zones follow their commands, and read up to %.3g kW", follow, peak/1000))
	}
	if d.handWired && len(d.working()) > 0 {
		d.judgeBuildingMeter("electricity", d.electric, d.fuel == nil)
		d.judgeBuildingMeter("fuel", d.fuel, false)
	}
}

// judgeBuildingMeter is told whether the meter must account for all the heating and cooling.
func (d *diagnosis) judgeBuildingMeter(what string, means []float64, isAlone bool) {
	if means == nil {
		return
	}
	if !reads(means) && what == "fuel" {
		d.report.add(NotTested, "", "the meter of fuel never moved, which is right only if none is burnt on these days")
		return
	}
	// No equipment is that good or that bad, so it is a factor of a thousand.
	const leastShare, mostShare = 0.004, 60
	isWhole, given := d.wholeMeter && what != "fuel", 0.0
	for _, c := range d.working() {
		if c.actuator != sim.Fan && c.metered != nil {
			given += stat.Mean(append(known(c.metered), 0), nil)
		}
	}
	switch share, evidence := stat.Mean(known(means), nil)/given, d.followsPlant(means); {
	case !reads(means):
		d.report.add(NotConnected, "", "the meter of %s is missing or never moves; connect that input", what)
	case slices.IsSorted(known(means[:len(means)-1])):
		d.report.add(WrongUnit, "", "the meter of %s only ever rises, as a counter of energy does; connect a power", what)
	case share < 0 && !isWhole:
		d.report.add(WrongSign, "", "the meter of %s reads below 0; turn its sign", what)
	case evidence < ownEvidence && isWhole:
		d.report.add(NotTested, "", "the HVAC does not show in the whole building's meter")
	case evidence < ownEvidence:
		d.report.add(NotConnected, "", "the meter of %s does not follow the heating, the cooling or the air; that input reads something else", what)
	case given > 0 && (share > mostShare && !isWhole || share < leastShare && isAlone):
		d.report.add(WrongUnit, "", "the meter of %s reads %.2g times the heating and cooling that the zones were given; check its unit", what, share)
	default:
		d.report.Passed = append(d.report.Passed, fmt.Sprintf("the meter of %s follows the plant, and reads up to %.3g kW", what,
			slices.Max(known(means))/1000))
	}
}

// followsPlant returns the best evidence that a meter rises with what all the zones are asked for, of any one kind.
func (d *diagnosis) followsPlant(means []float64) float64 {
	columns := d.timeOfDay()
	background, s := len(columns), signal{push: func(*channel, int) float64 { return 1 }}
	for _, actuator := range sim.Actuators {
		for lag := range lags {
			sum := d.column(func(int) float64 { return 0 })
			for _, c := range d.channels {
				if c.actuator == actuator {
					floats.AddScaled(sum, cmp.Or(d.zones[c.zone].Limit(actuator), 1), d.regressor(s, c, lag))
				}
			}
			columns = append(columns, sum)
		}
	}
	// Its own past takes up what only drifts, as the weather does.
	columns = append(columns, d.column(func(block int) float64 { return means[block-1] }))
	fit := regress(columns, d.column(func(block int) float64 { return means[block] }))
	return slices.Max(fit.evidence[background : len(columns)-1])
}

func known(values []float64) []float64 { return slices.DeleteFunc(slices.Clone(values), math.IsNaN) }

// reads reports whether a meter has values at most blocks, and not always the same one. The last block may be cut short.
func reads(means []float64) bool {
	values := known(means[:len(means)-1])
	return 2*len(values) > len(means) && slices.Max(values)-slices.Min(values) > 1e-9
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
	case floats.Sum(known(c.metered)) < 0:
		d.report.add(WrongSign, zone.Name, "the meter of its %s reads below 0; heating and cooling both count as positive", what)
	case leader != c:
		d.report.add(Swapped, zone.Name, "the meter of its %s follows the %s of %s; the meters are swapped", what, d.name(leader),
			d.zones[leader.zone].Name)
	case effects[c].evidence < ownEvidence:
		d.report.add(NotConnected, zone.Name, "the meter of its %s does not follow its %s; that input reads something else", what, d.name(c))
	case zone.Setpoints && runsUnasked(c, effects):
		d.report.add(Swapped, zone.Name, "its %s runs while the room is well between its set points; the two set points are swapped", what)
	case !zone.Setpoints && (ratio < 0.4 || ratio > 2):
		d.report.add(WrongUnit, zone.Name, "the meter of its %s reads %.2g times the command; the unit of one of them is wrong%s", what, ratio, slip(ratio))
	default:
		return true
	}
	return false
}

// meteredOverCommanded is NaN by set points.
func (d *diagnosis) meteredOverCommanded(c *channel) float64 {
	var metered, commanded float64
	for block := range min(d.blocks(), len(c.base)) {
		if math.IsNaN(c.metered[block]) {
			continue
		}
		metered, commanded = metered+c.metered[block], commanded+c.share(block)*d.zones[c.zone].Limit(c.actuator)
	}
	return metered / commanded
}

// runsUnasked reports whether a side gives more when the room is left to float than it adds when it is asked. It then
// falls at once whenever the other side is asked.
func runsUnasked(c *channel, effects map[*channel]effect) bool {
	for other, seen := range effects {
		if other.zone == c.zone && other != c && seen.lag == 0 && seen.evidence < -otherEvidence && -seen.size > effects[c].size {
			return true
		}
	}
	return false
}

func slip(ratio float64) string {
	for _, usual := range usualSlips {
		if off := max(ratio, 1/ratio) / usual.factor; off > 0.85 && off < 1.15 {
			return ", as between " + usual.units
		}
	}
	return ""
}
