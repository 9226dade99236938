package record

import (
	"math"
	"slices"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Frame returns a step as the table of signals reads it.
func Frame(step *bridge.Step) *signal.Frame {
	return &signal.Frame{Observation: &step.Start, Command: step.Command(), Bands: step.Bands, Used: &step.Used, Price: step.Price}
}

// NewRow returns a step with room for the air of so many zones.
func NewRow(zones int) *bridge.Step {
	row := bridge.NewStep(zones)
	row.Start = sim.Observation{Measured: make([]sim.Air, zones), Actual: make([]sim.Air, zones)}
	return row
}

// provide gives a row a place for each column.
func provide(row *bridge.Step, columns []Column) {
	zones := len(row.Bands)
	for _, column := range columns {
		switch {
		case column.ID == signal.Price:
			row.Price = new(math.NaN())
		case column.IsSetpoint() && row.HeatSetpoint == nil:
			row.HeatSetpoint, row.CoolSetpoint = make([]float64, zones), make([]float64, zones)
		case column.ID == signal.Unused && column.Role == signal.Command:
			row.Act = append(row.Act, sim.Named{Name: column.Header})
		case column.ID == signal.Unused:
			row.Start.Observed = append(row.Start.Observed, sim.Named{Name: column.Header})
		default:
			column.Provide(Frame(row), zones)
		}
	}
}

// Round makes a row from [NewRow] the step as the trace has it. It shares all but the air.
func Round(row, step *bridge.Step, zones []sim.Zone) {
	actual, measured := row.Start.Actual, row.Start.Measured
	for i := range zones {
		zone := &zones[i]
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

// Columns returns the signals that a scenario's trace may have, the building's first.
func Columns(s *scenarios.Scenario) (columns []Column) {
	for _, row := range slices.Concat(signal.OfBuilding, signal.OfUser(s.EnergyPlus.Names())) {
		columns = append(columns, Column{row, 0, row.Column})
	}
	for i, zone := range s.ControlZones() {
		for _, row := range signal.Traced(zone) {
			columns = append(columns, Column{row, i, zone.Name + row.Column})
		}
	}
	return columns
}

// Sample returns a step that has the optional signals of a loop's run, given the plant's first observation.
func Sample(loop bridge.Loop, first sim.Observation) *bridge.Step {
	sample := &bridge.Step{Start: first, Used: first.Meters}
	if loop.EstimatesElectricity(first.Meters) {
		sample.Used.Electric, sample.Estimated = new(0.0), true
	}
	if loop.Price != nil {
		sample.Price = new(0.0)
	}
	return sample
}

// columnsOf returns those of a run with this sample, which may be nil.
func columnsOf(s *scenarios.Scenario, sample *bridge.Step) []Column {
	return slices.DeleteFunc(Columns(s), func(c Column) bool {
		return c.Optional && (sample == nil || c.In(Frame(sample), c.Zone) == nil)
	})
}
