package record

import (
	"math"
	"slices"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Frame returns a step as the table of signals reads it.
func Frame(step *bridge.Step) *signal.Frame {
	return &signal.Frame{Observation: &step.Start, Command: step.Command(), Bands: step.Bands}
}

// NewRow returns a step in which every signal has a place. Reports are unknown until they are set.
func NewRow(zones int) *bridge.Step {
	row := bridge.NewStep(zones)
	row.Start = sim.Observation{Measured: make([]sim.Air, zones), Actual: make([]sim.Air, zones)}
	for _, report := range signal.Reports {
		*report.List(&row.Start) = slices.Repeat([]float64{math.NaN()}, zones)
	}
	return row
}

// Round makes a row from [NewRow] the step as the trace has it. It shares all but the air.
func Round(row, step *bridge.Step, zones []sim.Zone) {
	actual, measured := row.Start.Actual, row.Start.Measured
	for i, zone := range zones {
		actual[i] = metrics.ZoneState(step, i, zone)
		measured[i], _ = zone.Reading(step.Start.Measured[i])
		if zone.NoCO2 {
			measured[i].CO2 = math.NaN()
		}
	}
	*row = *step
	row.Start.Actual, row.Start.Measured = actual, measured
	row.Start.OutdoorTemp = math.Round(step.Start.OutdoorTemp*100) / 100
}

// Column is a signal of one zone, or of the building.
type Column struct {
	*signal.Row
	Zone int
	// Header is its name in the trace, before [SpreadsheetText].
	Header string
}

// Columns returns the signals that a building's trace has, its own first.
func Columns(zones []sim.Zone) (columns []Column) {
	for _, row := range signal.Where(func(r *signal.Row) bool { return r.Building && r.Column != "" }) {
		columns = append(columns, Column{row, 0, row.Column})
	}
	for i, zone := range zones {
		for _, row := range signal.Traced(zone) {
			columns = append(columns, Column{row, i, zone.Name + row.Column})
		}
	}
	return columns
}
