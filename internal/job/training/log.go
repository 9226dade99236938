package training

import (
	"errors"
	"fmt"
	"log/slog"
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

// learnFromLog hands a logged trace to the learner.
func learnFromLog(learner *grhdp.Learner, path string, s *scenarios.Scenario) error {
	text, err := textfile.Read(path, textfile.TableLimit)
	if err != nil {
		return err
	}
	stretches, err := parseLog(path, text, s.ControlZones(), s.Run.Step())
	if err != nil {
		return err
	}
	holdSteps, err := learner.UseLog(stretches)
	if errors.Is(err, grhdp.ErrTooLittleVariation) {
		return fault.Inputf("%s: %w. Log a week in which each flow gets a random offset of about 15%% of the largest flow, drawn anew every hour, or use --listen", path, err)
	} else if err != nil {
		return err
	}
	slog.Info(fmt.Sprintf("Learning from the flows that %s holds for %d s.", path, holdSteps*s.Run.StepS))
	return nil
}

type zoneColumns struct{ temp, co2, flow int }

type logRow struct {
	grhdp.Sample
	time   time.Time
	usable bool
}

// parseLog returns the log's stretches of consecutive, plausible control steps.
func parseLog(path, text string, zones []sim.Zone, step time.Duration) ([][]grhdp.Sample, error) {
	flowName := zones[0].Name + record.FlowColumn
	table := textfile.FindTable(path, text, func(header *textfile.Header) bool { return header.Column(flowName) >= 0 })
	if table == nil {
		return nil, fault.Inputf("%s: no header row has the column %s; a log needs time, and ZONE%s, ZONE%s and ZONE%s for each of the scenario's zones",
			path, flowName, record.TempColumn, record.CO2Column, record.FlowColumn)
	}
	columns, err := findColumns(table, zones)
	if err != nil {
		return nil, err
	}
	rows, err := readRows(table, zones, columns, step)
	if err != nil {
		return nil, err
	}
	if spacing := usualSpacing(rows); len(rows) > 1 && spacing != step {
		return nil, fault.Inputf("%s: its rows are %g s apart and run.step_s is %g; set run.step_s to the log's spacing", path, spacing.Seconds(), step.Seconds())
	}
	var stretches [][]grhdp.Sample
	for i, row := range rows {
		if !row.usable {
			continue
		}
		if i == 0 || !rows[i-1].usable || (row.time.Sub(rows[i-1].time)-step).Abs() > step/10 {
			stretches = append(stretches, nil)
		}
		stretches[len(stretches)-1] = append(stretches[len(stretches)-1], row.Sample)
	}
	if len(stretches) == 0 {
		return nil, fault.Inputf("%s has no row with a plausible reading and a flow for every zone; temperatures must be in °C and CO2 in ppm", path)
	}
	return stretches, nil
}

func findColumns(table *textfile.Table, zones []sim.Zone) ([]zoneColumns, error) {
	var firstErr error
	// A run's trace has both the true and the measured values. A controller sees only the latter.
	find := func(zone sim.Zone, endings ...string) int {
		for _, ending := range endings {
			column, err := table.Only(zone.Name + ending)
			if firstErr == nil {
				firstErr = err
			}
			if column >= 0 {
				return column
			}
		}
		if name := zone.Name + endings[len(endings)-1]; firstErr == nil {
			firstErr = table.Errorf("there is no column %s", name)
		}
		return -1
	}
	columns := make([]zoneColumns, len(zones))
	for i, zone := range zones {
		columns[i] = zoneColumns{temp: find(zone, record.MeasuredTempColumn, record.TempColumn), co2: -1, flow: find(zone, record.FlowColumn)}
		if !zone.NoCO2 {
			columns[i].co2 = find(zone, record.MeasuredCO2Column, record.CO2Column)
		}
	}
	return columns, firstErr
}

func readRows(table *textfile.Table, zones []sim.Zone, columns []zoneColumns, step time.Duration) (rows []logRow, err error) {
	var clock *textfile.Clock
	if !table.HasClock() {
		slog.Warn(fmt.Sprintf("the log has no time column, so its rows are taken to be %g s apart", step.Seconds()))
	} else if clock, err = table.Clock("", ""); err != nil {
		return nil, err
	}
	for table.Next() {
		row, err := readRow(table, zones, columns)
		if err != nil {
			return nil, err
		}
		row.time = time.Time{}.Add(time.Duration(len(rows)) * step)
		if clock != nil {
			stamp, err := clock.Stamp()
			if err != nil {
				return nil, err
			}
			row.time = stamp.Time
		}
		rows = append(rows, row)
	}
	// Loggers often export the newest row first.
	if len(rows) > 1 && rows[0].time.After(rows[len(rows)-1].time) && usualSpacing(rows) < 0 {
		slices.Reverse(rows)
	}
	return rows, table.Err()
}

func readRow(table *textfile.Table, zones []sim.Zone, columns []zoneColumns) (logRow, error) {
	row := logRow{usable: true}
	for i, zone := range zones {
		var numbers [3]float64
		for k, column := range [...]int{columns[i].temp, columns[i].co2, columns[i].flow} {
			var err error
			if numbers[k], err = table.Number(column); err != nil {
				return row, err
			}
		}
		flow := numbers[2]
		if flow > 1.5*zone.MaxFlow {
			return row, table.Errorf("%s%s is %g and the zone's max_flow_kg_s is %g; flows must be in kg/s", zone.Name, record.FlowColumn, flow, zone.MaxFlow)
		}
		air, plausible := zone.Reading(sim.Air{Temp: numbers[0], CO2: numbers[1]})
		row.Air, row.Flows = append(row.Air, air), append(row.Flows, flow)
		row.usable = row.usable && plausible && !math.IsNaN(flow) && flow > -0.1*zone.MaxFlow
	}
	return row, nil
}

// usualSpacing returns the median time from one row to the next, in whole seconds.
func usualSpacing(rows []logRow) time.Duration {
	var gaps []time.Duration
	for i := 1; i < len(rows); i++ {
		gaps = append(gaps, rows[i].time.Sub(rows[i-1].time).Round(time.Second))
	}
	if len(gaps) == 0 {
		return 0
	}
	slices.Sort(gaps)
	return gaps[len(gaps)/2]
}
