// Package upgrade brings the objects that describe a building up to a later version of
// EnergyPlus, by two tables of rules: one for the places of an IDF's fields, and one for
// the names of an epJSON's. It has no rules for HVAC.
package upgrade

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Version is a release of EnergyPlus, as 100 times the major number plus the minor one. 0 is an unknown one.
type Version int

// Oldest is the first version that the rules cover.
const Oldest Version = 600

// ParseVersion reads such as "9.4" or "25.2.0", and gives 0 for anything else.
func ParseVersion(text string) Version {
	var major, minor uint8
	if n, _ := fmt.Sscanf(text, "%d.%d", &major, &minor); n == 0 || minor > 99 {
		return 0
	}
	return 100*Version(major) + Version(minor)
}

func (v Version) String() string { return fmt.Sprintf("%d.%d", v/100, v%100) }

// Span is from a model's version to EnergyPlus's.
type Span struct{ From, To Version }

func (s Span) crosses(version Version) bool {
	return s.From != 0 && s.From < version && version <= s.To
}

// changes lists what was done, each thing once.
type changes []string

func (c *changes) add(what string) {
	if !slices.Contains(*c, what) {
		*c = append(*c, what)
	}
}

// choice renames the values that a field can take. It serves both forms.
type choice struct {
	since Version
	kinds string
	// from and to are the places of an IDF's first and last field that may hold one.
	from, to int
	// renamed holds pairs of an old value in lower case and its new one.
	renamed []string
	what    string
}

var choices = []choice{
	{809, "Schedule:Day:Interval Schedule:Day:List", 2, 2, []string{"yes", "Average"}, "schedules' interpolation"},
	{809, "Schedule:Compact", 2, math.MaxInt, []string{
		"interpolate:yes", "Interpolate:Average", "interpolate: yes", "Interpolate:Average",
	}, "schedules' interpolation"},
	{900, "WindowMaterial:ComplexShade", 1, 1, []string{"venetian", "VenetianHorizontal"}, "the type of venetian shades"},
	{902, "Schedule:File", 6, 6, []string{"fixed", "Space"}, "the separator of schedule files"},
	{903, "GlobalGeometryRules", 0, 4, []string{
		"ulc", "UpperLeftCorner", "llc", "LowerLeftCorner", "lrc", "LowerRightCorner", "urc", "UpperRightCorner",
		"ccw", "Counterclockwise", "cw", "Clockwise", "absolute", "World", "wcs", "World",
		"worldcoordinatesystem", "World", "local", "Relative", "rel", "Relative",
	}, "the words of the geometry rules"},
	{903, "OtherEquipment", 1, 1, []string{
		"fueloil#1", "FuelOilNo1", "fueloil#2", "FuelOilNo2", "propanegas", "Propane",
	}, "the names of fuels"},
	{903, "ShadowCalculation", 0, 1, []string{
		"averageoverdaysinfrequency", "Periodic", "timestepfrequency", "Timestep", "internalcalculation", "PolygonClipping",
		"scheduledshading", "Scheduled", "importedshading", "Imported",
	}, "ShadowCalculation"},
	{2302, "OtherEquipment", 1, 1, []string{
		"districtheating", "DistrictHeatingWater", "steam", "DistrictHeatingSteam",
	}, "the names of fuels"},
	{2401, "People", 12, 12, []string{"zoneaveraged", "EnclosureAveraged"}, "people's radiant temperature"},
}

func (c *choice) of(value string) (renamed string, found bool) {
	for pair := range slices.Chunk(c.renamed, 2) {
		if strings.EqualFold(pair[0], value) {
			return pair[1], true
		}
	}
	return value, false
}
