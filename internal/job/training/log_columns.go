package training

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/timetable"
	"github.com/hvacbridge/hvacbridge/internal/input/units"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

const logKeys = "training.table"

// logColumn is one signal of one zone.
type logColumn struct {
	*timetable.Column
	signal *signal.Row
	zone   int
	want   timetable.Want
}

func (c *logColumn) commanded() bool { return c.signal.Role == signal.Command }

// logColumns lists what a log must have for these zones.
func logColumns(zones []sim.Zone, airDensity float64) (columns []logColumn) {
	logged := slices.Concat(signal.Where(func(r *signal.Row) bool { return r.Role == signal.Reading }), signal.Commands)
	for i, zone := range zones {
		for _, row := range logged {
			if !row.Serves(zone) {
				continue
			}
			key := zone.Name + "_" + row.Name
			_, limit := row.Limits(zone)
			want := timetable.Want{
				// A trace has both the true and the measured values, and a controller sees only the latter.
				Key: key, Own: slices.Compact([]string{zone.Name + row.Column, zone.Name + "_" + row.Fact}),
				Names: []string{key}, Quantities: []units.Quantity{row.Quantity}, Unit: row.Unit, Needed: true,
				Supply: units.Supply{AirDensity: airDensity, MaxFlow: zone.MaxFlow, MaxPower: limit},
			}
			for _, ending := range row.LogNames {
				want.Names = append(want.Names, zone.Name+ending)
			}
			columns = append(columns, logColumn{signal: row, zone: i, want: want})
		}
	}
	return columns
}

// endsAtStamp reports whether the column's amount is that of the step before its row.
func (c *logColumn) endsAtStamp(tool string) bool {
	return c.commanded() && tool == timetable.EnergyPlus && strings.Contains(c.Name, ":")
}

// suits reports whether a zone could have this value most of the time.
func (c *logColumn) suits(zone sim.Zone, value float64) bool {
	const farthest = 25 // K
	if c.signal.Quantity == units.Temperature {
		return math.Abs(value-zone.Comfort.ReferenceTemp) <= farthest
	}
	_, plausible := zone.Reading(sim.Air{CO2: value})
	return plausible
}

// checkUnit refuses a column whose values show that it is not in the unit it was read in.
func (c *logColumn) checkUnit(path string, zone sim.Zone, lines []int) error {
	fix := func(unit string) string {
		return timetable.Paste(logKeys, timetable.Line("units", c.want.Key, unit))
	}
	if c.commanded() {
		limit := zone.Limit(c.signal.Actuators[0])
		if row := slices.IndexFunc(c.Values, func(value float64) bool { return value > 1.5*limit }); row >= 0 {
			return fault.Inputf("%s:%d: %s is %.6g %s, and the zone's %s gives at most %.6g; raise the zone's limit, or give the column's unit in the scenario:%s",
				path, lines[row], c.Name, c.Unit.Theirs(c.Values[row]), c.Unit.Name, c.signal.Actuators[0],
				c.Unit.Theirs(limit), fix("UNIT"))
		}
		return nil
	}
	known := slices.DeleteFunc(slices.Clone(c.Values), func(value float64) bool {
		return math.IsNaN(value) || c.Unit.Theirs(value) <= -99
	})
	if len(known) == 0 || c.UnitByKey {
		return nil
	}
	slices.Sort(known)
	median := known[len(known)/2]
	if c.suits(zone, median) {
		return nil
	}
	advice := "check the sensor, or give the column's unit in the scenario:" + fix("UNIT")
	for _, unit := range units.Of(c.signal.Quantity, units.Supply{}) {
		if median != 0 && c.suits(zone, unit.Ours(c.Unit.Theirs(median))) {
			advice = fmt.Sprintf("if it is in %s, say so in the scenario:%s", unit.Name, fix(unit.Name))
			break
		}
	}
	return fault.Inputf("%s: %s is about %.6g, which no room is in %s; %s",
		path, c.Name, c.Unit.Theirs(median), c.Unit.Name, advice)
}
