package commission

import (
	"fmt"
	"math"
	"slices"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/sim"
)

const (
	// fewestBlocks leaves a fit twice as many rows as it has unknowns.
	fewestBlocks = 44
	// At its limit, an actuator of a plausible size moves a room by at least so many K in a block.
	leastK = 0.002
	// A standard error of so many K may hide an actuator that works.
	blurredK = 0.25
	// A room that follows a set point moves by at least this much of the way.
	leastSetpointK = 0.05
)

// diagnosis holds what each channel does to each zone's temperature and CO2. A zone whose reading is of no use has nil.
type diagnosis struct {
	*experiment
	report      *Report
	temps, co2s []map[*channel]effect
	// held marks the zones that the model's own heating or cooling holds, or a flood of air. works marks the channels that
	// do what they should.
	held  []bool
	works map[*channel]bool
}

func (e *experiment) diagnose(report *Report) error {
	if e.ranAway >= 0 {
		last := e.air[e.ranAway][len(e.air[e.ranAway])-1].Temp
		report.add(WrongUnit, e.zones[e.ranAway].Name, "its temperature ran away to %.3g °C, which ended the check; an actuator's unit is far too large, "+
			"such as W that the model takes for kW, or the model's solver has diverged", last)
		return nil
	}
	hours := float64(e.blocks()) * e.block.Hours()
	if e.blocks() < fewestBlocks {
		return fault.Inputf("the simulation ended after %.3g hours, and a check needs at least %.0f; let it run for %d days",
			hours, fewestBlocks*e.block.Hours(), Days)
	}
	zones := len(e.zones)
	d := diagnosis{e, report, make([]map[*channel]effect, zones), make([]map[*channel]effect, zones), make([]bool, zones),
		map[*channel]bool{}}
	for zone := range zones {
		if e.checkTemperature(zone, report) {
			d.temps[zone], d.held[zone] = e.effects(e.temperature(zone)), !e.zones[zone].Setpoints && !e.checkIdeal(zone, report)
		}
		if e.checkCO2(zone, report) && !e.zones[zone].Setpoints {
			d.co2s[zone] = e.effects(e.co2(zone))
		}
	}
	for _, c := range e.channels {
		d.works[c] = d.temps[c.zone] != nil && d.judge(c)
	}
	d.judgeSides()
	if working := d.working(); len(working) > 0 {
		report.Passed = append(report.Passed, fmt.Sprintf("%d of %d %s moved their own zone the right way, in %.3g simulated days",
			len(working), len(e.channels), map[bool]string{false: "actuators", true: "set points"}[e.zones[0].Setpoints], hours/24))
	}
	d.judgeMeters()
	return nil
}

func (d *diagnosis) working() []*channel {
	return slices.DeleteFunc(slices.Clone(d.channels), func(c *channel) bool { return !d.works[c] })
}

func (d *diagnosis) name(c *channel) string {
	if d.zones[c.zone].Setpoints {
		return map[sim.Actuator]string{sim.Heater: "heating set point", sim.Cooler: "cooling set point"}[c.actuator]
	}
	return c.actuator.String()
}

// elsewhere returns the zone on which a channel acts far more than on its own, or -1.
func elsewhere(effects []map[*channel]effect, c *channel) int {
	own, found, strongest := effects[c.zone][c], -1, float64(otherEvidence)
	for zone := range effects {
		other := effects[zone][c]
		if zone != c.zone && other.evidence > strongest &&
			(math.Abs(own.evidence) < ownEvidence || other.size > 2*math.Abs(own.size) && other.evidence > 1.5*math.Abs(own.evidence)) {
			found, strongest = zone, other.evidence
		}
	}
	return found
}

// judge reports whether a channel works.
func (d *diagnosis) judge(c *channel) bool {
	zone, what, own := &d.zones[c.zone], d.name(c), d.temps[c.zone][c]
	isFan := c.actuator == sim.Fan
	switch other := elsewhere(d.temps, c); {
	case isFan && !d.held[c.zone] && d.flushes(c):
		d.held[c.zone] = true
		d.report.add(WrongUnit, zone.Name, "a little supply air takes it to the supply's temperature at once; the flow's unit is far too large, "+
			"such as kg/hr that the model takes for air changes")
	case other >= 0:
		d.report.add(Swapped, zone.Name, "its %s moves the temperature of %s; the zones are swapped among the outputs or among the temperatures",
			what, d.zones[other].Name)
	// People who come and go may mimic a code, so this takes more evidence.
	case isFan && elsewhere(d.co2s, c) >= 0 && d.co2s[elsewhere(d.co2s, c)][c].evidence > 1.5*otherEvidence:
		d.report.add(Swapped, zone.Name, "its supply air lowers the CO2 of %s; the zones are swapped among the CO2 inputs",
			d.zones[elsewhere(d.co2s, c)].Name)
	case own.evidence < -otherEvidence && isFan:
		d.report.add(WrongSign, zone.Name, "its supply air moves it away from %.3g °C; correct supply.temp_c, or the flow's sign", zone.SupplyTemp)
	case own.evidence < -otherEvidence:
		d.report.add(WrongSign, zone.Name, "its %s moves it the wrong way; a minus is missing or too many, or heating and cooling are swapped", what)
	case zone.Setpoints:
		// A heated floor hardly shows in half an hour, but the plant's own meter does.
		return own.evidence >= ownEvidence && own.size > leastSetpointK ||
			own.evidence > 0 && !d.handWired && d.meterFollows(c)
	case own.evidence >= ownEvidence && !isFan && own.size < leastK:
		d.report.add(WrongUnit, zone.Name, "its %s moves it by under %g K in %.0f minutes; its unit is far too small, such as kW that the model takes for W",
			what, leastK, d.block.Minutes())
	case own.evidence >= ownEvidence:
		return true
	case d.held[c.zone]:
		d.report.add(NotTested, zone.Name, "its %s shows no effect while the room is held so; check again after that is mended", what)
	case isFan && d.nearSupply(c.zone):
		if d.co2s[c.zone][c].evidence >= ownEvidence {
			return true
		}
		d.report.add(NotTested, zone.Name, "its supply air is too near the room's temperature to show, and its CO2 did not show it either")
	case d.blurred(c.zone):
		d.report.add(NotTested, zone.Name, "its %s does not show for sure, since the zone's own loads swing too widely", what)
	case d.tooSmallToShow(c):
		d.report.add(NotTested, zone.Name, "its %s is too small beside the zone's other actuators to show for sure", what)
	default:
		d.report.add(NotConnected, zone.Name, "its %s moves no zone's temperature; that output is not connected, or its unit is far too small", what)
	}
	return false
}

// blurred reports whether some actuator of a zone seems to have a large effect, which its loads still hide.
func (d *diagnosis) blurred(zone int) bool {
	return slices.ContainsFunc(d.channels, func(c *channel) bool {
		seen := d.temps[zone][c]
		return c.zone == zone && seen.evidence > 1 && seen.evidence < ownEvidence && seen.size/seen.evidence > blurredK
	})
}

func (d *diagnosis) meterFollows(c *channel) bool {
	return c.metered != nil && d.effects(d.meter(c))[c].evidence >= ownEvidence
}

// tooSmallToShow reports whether an actuator could be missed, if each of its watts did a quarter of what those of the
// zone's others do.
func (d *diagnosis) tooSmallToShow(c *channel) bool {
	zone, own := &d.zones[c.zone], d.temps[c.zone][c]
	return slices.ContainsFunc(d.channels, func(other *channel) bool {
		seen := d.temps[c.zone][other]
		expected := seen.size / watts(zone, other.actuator) * watts(zone, c.actuator) / 4
		return other.zone == c.zone && seen.evidence > otherEvidence && expected < ownEvidence*own.size/own.evidence
	})
}

// flushes reports whether any flow at all leaves a room at one temperature near the supply's, from which it strays without air.
func (d *diagnosis) flushes(c *channel) bool {
	var on, off []float64
	for block := range d.blocks() {
		if temp := d.at(c.zone, block+1).Temp; c.on[block] {
			on = append(on, temp)
		} else {
			off = append(off, temp)
		}
	}
	pinned := median(on)
	distance := func(temps []float64) float64 {
		for i := range temps {
			temps[i] = math.Abs(temps[i] - pinned)
		}
		return median(temps)
	}
	const nearK, steadyK = 3, 0.5
	spread := distance(on)
	return math.Abs(pinned-d.zones[c.zone].SupplyTemp) < nearK && spread < steadyK && distance(off) > 10*spread
}

func (d *diagnosis) nearSupply(zone int) bool {
	const nearK = 2
	return median(d.column(func(block int) float64 { return math.Abs(d.at(zone, block).Temp - d.zones[zone].SupplyTemp) })) < nearK
}

func median(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	return slices.Sorted(slices.Values(values))[len(values)/2]
}

// judgeSides words the set points that did nothing. Many a zone has only heating or only cooling.
func (d *diagnosis) judgeSides() {
	for pair := range slices.Chunk(d.channels, 2) {
		zone := &d.zones[pair[0].zone]
		if !zone.Setpoints || d.temps[pair[0].zone] == nil ||
			slices.ContainsFunc(d.report.Findings, func(f Finding) bool { return slices.Contains(f.Zones, zone.Name) }) {
			continue
		}
		asked := func(c *channel) bool { return median(c.level) > pushK/2 }
		if !d.works[pair[0]] && !d.works[pair[1]] && (d.handWired || asked(pair[0]) && asked(pair[1])) {
			text := "it follows neither set point; they are not connected, or its equipment is off or follows a schedule of its own"
			if slices.ContainsFunc(pair, d.meterFollows) {
				text = "its meters follow its set points, and its temperature does not; that input reads something else, or the room is very slow"
			}
			d.report.add(NotConnected, zone.Name, "%s", text)
			continue
		}
		for _, c := range pair {
			side := map[sim.Actuator]string{sim.Heater: "heating", sim.Cooler: "cooling"}[c.actuator]
			switch {
			case d.works[c]:
			case d.meterFollows(c):
				d.report.add(NotTested, zone.Name, "its %s runs when asked, and is too weak or too slow to show in its temperature", side)
			case !asked(c):
				d.report.add(NotTested, zone.Name, "the weather left no room to test its %s set point", side)
			case zone.Limit(c.actuator) > 0 || d.handWired &&
				slices.ContainsFunc(c.metered, func(watts float64) bool { return watts > 1 }):
				d.report.add(NotConnected, zone.Name, "it has %s, which does not follow its set point; that output is not connected", side)
			default:
				d.report.add(NotTested, zone.Name, "it does not follow its %s set point, which is right only if it has no %[1]s on these days", side)
			}
		}
	}
}
