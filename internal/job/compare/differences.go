package compare

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

// irrelevant tells the keys that change nothing in a run.
func irrelevant(key string) bool {
	return key == "name" || key == "label" || key == "description" || key == "format_version" ||
		strings.HasPrefix(key, "training.") ||
		strings.HasPrefix(key, "crypto.training.")
}

func (c *Comparison) differences() []Row {
	rows := []Row{}
	places := map[string]int{}
	for i, run := range c.Runs {
		note := func(key, value string) {
			if _, known := places[key]; !known {
				places[key], rows = len(rows), append(rows, Row{Name: key, Cells: slices.Repeat([]string{absent}, len(c.Runs))})
			}
			rows[places[key]].Cells[i] = cmp.Or(value, absent)
		}
		manifest := run.record.Manifest
		note("plant", manifest.Plant)
		note("hvacbridge version", manifest.Version)
		settings.Walk(run.record.Scenario, func(field settings.Field) {
			// A file counts by its content, wherever it lay.
			switch input, isFile := manifest.Inputs[field.Key]; {
			case field.Key == scenarios.ModelKey:
				note(field.Key, contentName(manifest.SHA256[record.ModelFile]))
			case isFile:
				note(field.Key, filepath.Base(input.Path)+", "+contentName(input.SHA256))
			case !irrelevant(field.Key):
				note(field.Key, fmt.Sprint(field.Value))
			}
		})
	}
	return slices.DeleteFunc(rows, func(row Row) bool { return len(slices.Compact(slices.Clone(row.Cells))) == 1 })
}

func contentName(hash string) string {
	if hash == "" {
		return ""
	}
	return fmt.Sprintf("SHA-256 %.8s", hash)
}

// clock returns the building's clock as a Unix time, whatever offset the trace gives it.
func clock(t time.Time) int64 {
	_, offset := t.Zone()
	return t.Unix() + int64(offset)
}

// conditions counts, over the scored instants that two runs share, how often each thing was known in both and differed.
type conditions struct {
	shared          int
	weather, people struct{ known, different int }
	// sameZones pairs the indices of zones that have one name.
	sameZones [][2]int
}

func (m *conditions) add(a, b *bridge.Step) {
	m.shared++
	if gap := math.Abs(a.Start.OutdoorTemp - b.Start.OutdoorTemp); !math.IsNaN(gap) {
		m.weather.known++
		if gap > 0.015 { // The trace rounds to 0.01 K.
			m.weather.different++
		}
	}
	gap := math.NaN()
	for _, pair := range m.sameZones {
		if one := math.Abs(a.Start.Occupants[pair[0]] - b.Start.Occupants[pair[1]]); one > gap || math.IsNaN(gap) {
			gap = one
		}
	}
	if !math.IsNaN(gap) {
		m.people.known++
		if gap > 1e-6 {
			m.people.different++
		}
	}
}

// walk reads both traces in step.
func (m *conditions) walk(first, second *record.Record) (err error) {
	trace, err := second.OpenTrace()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, trace.Close()) }()
	other, err := trace.Next()
	if err != nil {
		return err
	}
	return first.Steps(func(step *bridge.Step) (err error) {
		for other != nil && clock(other.Start.Time) < clock(step.Start.Time) {
			other, err = trace.Next()
		}
		if other != nil && clock(other.Start.Time) == clock(step.Start.Time) && step.Scored && other.Scored {
			m.add(step, other)
		}
		return err
	})
}

// checkConditions goes by what the traces recorded, since two scenarios can differ and give the same days, or
// the reverse.
func (c *Comparison) checkConditions(first, second Run) error {
	var m conditions
	zones, others := first.record.Scenario.ControlZones(), second.record.Scenario.ControlZones()
	for i, zone := range zones {
		if j := slices.IndexFunc(others, func(other sim.Zone) bool { return other.Name == zone.Name }); j >= 0 {
			m.sameZones = append(m.sameZones, [2]int{i, j})
		}
	}
	if err := m.walk(first.record, second.record); err != nil {
		return err
	}
	both := first.Label + " and " + second.Label
	if len(m.sameZones) != len(zones) || len(zones) != len(others) {
		c.warn("%s have other zones", both)
	}
	if m.shared == 0 {
		c.warn("%s have no scored instant in common, so they met other weather and people", both)
		return nil
	}
	firstStep, secondStep := first.record.Scenario.Run.Step(), second.record.Scenario.Run.Step()
	if firstStep*time.Duration(first.Summary.Steps) != secondStep*time.Duration(second.Summary.Steps) ||
		firstStep == secondStep && m.shared != first.Summary.Steps {
		c.warn("%s were scored over other periods", both)
	}
	const weatherKey = "weather.file"
	switch {
	case m.weather.different > 0:
		c.warn("%s met other weather: the outdoor temperature differs at %d of %d shared steps",
			both, m.weather.different, m.shared)
	case first.record.Manifest.Inputs[weatherKey].SHA256 != second.record.Manifest.Inputs[weatherKey].SHA256:
		c.warn("%s may have met other weather: their weather files differ", both)
	case m.weather.known == 0:
		c.warn("%s may have met other weather: one of them recorded none", both)
	}
	switch {
	case m.people.different > 0:
		c.warn("%s met other people: the occupants differ at %d of %d shared steps", both, m.people.different, m.shared)
	case m.people.known == 0 && len(m.sameZones) > 0:
		c.warn("%s may have met other people: one of them recorded none", both)
	}
	return nil
}
