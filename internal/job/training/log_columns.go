package training

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/timetable"
	"github.com/hvacbridge/hvacbridge/internal/input/units"
	"github.com/hvacbridge/hvacbridge/internal/part/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

const logKeys = "training.table"

// logQuantity is something that a log has of each zone.
type logQuantity struct {
	name string
	// own lists the columns of a trace. It has both the true and the measured values, and a
	// controller sees only the latter.
	own []signal.ID
	// others lists what else may follow the zone's name. EnergyPlus's start with a colon.
	others   []string
	measures units.Quantity
	unit     string
	// commanded marks an actuator's amount, and otherwise it is a reading.
	commanded bool
	actuator  sim.Actuator
}

var logQuantities = []logQuantity{
	{name: "temp", own: []signal.ID{signal.MeasuredTemp, signal.Temp}, measures: units.Temperature, unit: "C",
		others: []string{" temperature", " air temperature", ":Zone Air Temperature", ":Zone Mean Air Temperature"}},
	{name: "co2", own: []signal.ID{signal.MeasuredCO2, signal.CO2}, measures: units.CO2, unit: "ppm", others: []string{":Zone Air CO2 Concentration"}},
	{name: "flow", own: []signal.ID{signal.Flow}, measures: units.Flow, unit: "kg/s", commanded: true, actuator: sim.Fan,
		others: []string{" air flow", ":Zone Mechanical Ventilation Mass Flow Rate"}},
	{name: "heat", own: []signal.ID{signal.Heat}, measures: units.Power, unit: "W", commanded: true, actuator: sim.Heater,
		others: []string{" heating", ":Zone Air System Sensible Heating Rate"}},
	{name: "cool", own: []signal.ID{signal.Cool}, measures: units.Power, unit: "W", commanded: true, actuator: sim.Cooler,
		others: []string{" cooling", ":Zone Air System Sensible Cooling Rate"}},
}

// logColumn is one quantity of one zone.
type logColumn struct {
	*logQuantity
	*timetable.Column
	zone int
	want timetable.Want
}

// logColumns lists what a log must have for these zones.
func logColumns(zones []sim.Zone, airDensity float64) (columns []logColumn) {
	for i, zone := range zones {
		for k := range logQuantities {
			q := &logQuantities[k]
			if q.commanded && zone.Limit(q.actuator) == 0 || q.measures == units.CO2 && zone.NoCO2 {
				continue
			}
			key := zone.Name + "_" + q.name
			want := timetable.Want{
				Key: key, Names: []string{key}, Quantities: []units.Quantity{q.measures}, Unit: q.unit, Needed: true,
				Supply: units.Supply{AirDensity: airDensity, MaxFlow: zone.MaxFlow, MaxPower: zone.Limit(q.actuator)},
			}
			for _, id := range q.own {
				want.Own = append(want.Own, zone.Name+id.Row().Column)
			}
			for _, ending := range q.others {
				want.Names = append(want.Names, zone.Name+ending)
			}
			columns = append(columns, logColumn{logQuantity: q, zone: i, want: want})
		}
	}
	return columns
}

// endsAtStamp reports whether the column's amount is that of the step before its row.
func (c *logColumn) endsAtStamp(tool string) bool {
	return c.commanded && tool == timetable.EnergyPlus && strings.Contains(c.Name, ":")
}

// suits reports whether a zone could have this value most of the time.
func (c *logColumn) suits(zone sim.Zone, value float64) bool {
	const farthest = 25 // K
	if c.measures == units.Temperature {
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
	if c.commanded {
		limit := zone.Limit(c.actuator)
		if row := slices.IndexFunc(c.Values, func(value float64) bool { return value > 1.5*limit }); row >= 0 {
			return fault.Inputf("%s:%d: %s is %.6g %s, and the zone's %s gives at most %.6g; raise the zone's limit, or give the column's unit in the scenario:%s",
				path, lines[row], c.Name, c.Unit.Theirs(c.Values[row]), c.Unit.Name, c.actuator, c.Unit.Theirs(limit), fix("UNIT"))
		}
		return nil
	}
	known := slices.DeleteFunc(slices.Clone(c.Values), func(value float64) bool { return math.IsNaN(value) || c.Unit.Theirs(value) <= -99 })
	if len(known) == 0 || c.UnitByKey {
		return nil
	}
	slices.Sort(known)
	median := known[len(known)/2]
	if c.suits(zone, median) {
		return nil
	}
	advice := "check the sensor, or give the column's unit in the scenario:" + fix("UNIT")
	for _, unit := range units.Of(c.measures, units.Supply{}) {
		if median != 0 && c.suits(zone, unit.Ours(c.Unit.Theirs(median))) {
			advice = fmt.Sprintf("if it is in %s, say so in the scenario:%s", unit.Name, fix(unit.Name))
			break
		}
	}
	return fault.Inputf("%s: %s is about %.6g, which no room is in %s; %s", path, c.Name, c.Unit.Theirs(median), c.Unit.Name, advice)
}
