package engine

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// MissingError is the error of a signal that the model does not have.
type MissingError struct {
	Point   Point
	Nearest []Point
}

func (e *MissingError) Error() string {
	kind := "actuator"
	if e.Point.Meter {
		kind = "meter"
	} else if e.Point.Component == "" {
		kind = "output variable"
	}
	text := fmt.Sprintf("the model has no %s %q", kind, e.Point)
	if len(e.Nearest) > 0 {
		text += "; the nearest are:"
	}
	for _, point := range e.Nearest {
		text += fmt.Sprintf("\n  %q", point)
	}
	return text
}

// Catalog holds the units of a model's actuators, and of the variables that were asked for.
type Catalog map[Point]string

func parseCatalog(list string) Catalog {
	catalog := Catalog{}
	for line := range strings.Lines(list) {
		switch fields := strings.Split(strings.TrimSpace(line), ","); {
		case fields[0] == "Actuator" && len(fields) >= 4:
			catalog[Point{Component: fields[1], Name: fields[2], Key: fields[3]}] = strings.Trim(strings.Join(fields[4:],
				""), "[]; ")
		case fields[0] == "OutputMeter" && len(fields) >= 2:
			catalog[Point{Name: fields[1], Meter: true}] = "W"
		case fields[0] == "OutputVariable" && len(fields) >= 3:
			catalog[Point{Name: fields[1], Key: fields[2]}] = strings.Trim(strings.Join(fields[3:], ""), "[]; ")
		}
	}
	return catalog
}

// Unit returns a signal's unit, or "" if it has none.
func (c Catalog) Unit(point Point) string {
	for known, unit := range c {
		if strings.EqualFold(known.Key, point.Key) && strings.EqualFold(known.String(), point.String()) {
			return unit
		}
	}
	return ""
}

var dictionaryLine = regexp.MustCompile(`(?m)^(?:Zone|HVAC),\w+,([^\[\n]+?) *\[`)

// nearest returns the signals that are spelled most like a missing one. The catalog has
// every key of the variables that were asked for, and the dictionary every other name.
func (c Catalog) nearest(missing Point, dictionary string) []Point {
	const listed = 5
	distances, nameKnown := map[Point]int{}, false
	consider := func(point Point) {
		distances[point] = levenshtein.ComputeDistance(strings.ToLower(missing.String()), strings.ToLower(point.String()))
	}
	for point := range c {
		if (point.Component == "") == (missing.Component == "") && point.Meter == missing.Meter {
			consider(point)
			nameKnown = nameKnown || strings.EqualFold(point.Name, missing.Name)
		}
	}
	if missing.Component == "" && !missing.Meter && !nameKnown {
		clear(distances)
		for _, match := range dictionaryLine.FindAllStringSubmatch(dictionary, -1) {
			consider(Point{Name: match[1], Key: missing.Key})
		}
	}
	points := slices.SortedFunc(maps.Keys(distances), func(a, b Point) int {
		return cmp.Or(distances[a]-distances[b], strings.Compare(a.String(), b.String()))
	})
	return points[:min(listed, len(points))]
}
