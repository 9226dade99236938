package training

import (
	"fmt"
	"log/slog"
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/internal/input/timetable"
	"github.com/hvacbridge/hvacbridge/internal/input/units"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

// logStep is the readings at the start of a control step, and the command during it.
// An actuator that a zone lacks has 0.
type logStep struct {
	// Time is in UTC where the log gives no zone.
	Time time.Time
	Air  []sim.Air
	sim.Command
}

// logSeries is a building's log in control steps, for any learner.
type logSeries struct {
	// stretches holds the runs of consecutive steps in which every value is plausible.
	stretches [][]logStep
	// sources says how each quantity was read.
	sources, warnings []string
	// loss says why most of the log is of no use, or is "".
	loss string
}

// logOptions says how to read a log.
type logOptions struct {
	zones      []sim.Zone
	step       time.Duration
	airDensity float64
	keys       timetable.Keys
}

// readLog reads a log for a scenario, and tells the user how.
func readLog(path string, s *scenarios.Scenario) (*logSeries, error) {
	text, err := textfile.Read(path, textfile.TableLimit)
	if err != nil {
		return nil, err
	}
	options := logOptions{zones: s.ControlZones(), step: s.Run.Step(), airDensity: s.Simulator.AirDensityKgM3}
	if s.Training.Table != nil {
		options.keys = timetable.Keys(*s.Training.Table)
	}
	series, err := parseLog(path, text, options)
	if err != nil {
		return nil, err
	}
	const shown = 25
	for _, line := range series.sources[:min(len(series.sources), shown)] {
		slog.Info("Read " + line)
	}
	if more := len(series.sources) - shown; more > 0 {
		slog.Info(fmt.Sprintf("Read %d more columns.", more))
	}
	for _, warning := range series.warnings {
		slog.Warn(warning)
	}
	return series, nil
}

func parseLog(path, text string, options logOptions) (*logSeries, error) {
	columns := logColumns(options.zones, options.airDensity)
	request := timetable.Request{Name: path, Prefix: logKeys, Keys: options.keys, Interval: options.step}
	for _, column := range columns {
		request.Wants = append(request.Wants, column.want)
	}
	file, err := timetable.Open(text, request)
	if err != nil {
		return nil, err
	}
	if file.Tool == timetable.BOPTEST {
		for i := range file.Wants {
			if columns[i].signal.Quantity == units.Temperature {
				file.Wants[i].Unit = "K"
			}
		}
	}
	data, err := file.Read()
	if err != nil {
		return nil, err
	}
	series := &logSeries{sources: data.Read, warnings: data.Warnings}
	for i := range columns {
		column := &columns[i]
		column.Column = data.Columns[i]
		if err := column.checkUnit(path, options.zones[column.zone], data.Lines); err != nil {
			return nil, err
		}
		if column.endsAtStamp(file.Tool) {
			column.Values = append(column.Values[1:], math.NaN())
			series.sources[i+1] += ", for the step that ends at its row"
		}
	}
	sampler := &logSampler{path: path, step: options.step, longest: options.keys.LongestGap(time.Hour), columns: columns}
	times, values, err := sampler.resample(data.Stamps)
	if err != nil {
		return nil, err
	}
	series.warnings = append(series.warnings, sampler.warnings...)
	series.cut(path, times, values, columns, options)
	if len(series.stretches) == 0 {
		return nil, fault.Inputf("%s: no step has every reading and command: %s", path, series.loss)
	}
	return series, nil
}

// cut makes stretches of the values, which are by column and then by time.
func (l *logSeries) cut(path string, times []time.Time, values [][]float64, columns []logColumn, options logOptions) {
	faults := make([]int, len(columns))
	follows, linked := false, 0
	for at, start := range times {
		step := logStep{start, make([]sim.Air, len(options.zones)), sim.NewCommand(len(options.zones))}
		for i, zone := range options.zones {
			step.Air[i] = zone.Neutral()
		}
		usable := true
		for k := range columns {
			if !step.set(&columns[k], options.zones[columns[k].zone], values[k][at]) {
				usable, faults[k] = false, faults[k]+1
			}
		}
		switch {
		case !usable:
		case follows && timetable.KeepsTo(start.Sub(times[at-1]), options.step):
			l.stretches[len(l.stretches)-1] = append(l.stretches[len(l.stretches)-1], step)
			linked++
		default:
			l.stretches = append(l.stretches, []logStep{step})
		}
		follows = usable
	}
	worst := 0
	for k := range faults {
		if faults[k] > faults[worst] {
			worst = k
		}
	}
	cause := fmt.Sprintf("%s is missing or implausible at %d of %d steps", columns[worst].Name, faults[worst], len(times))
	if faults[worst] > 0 {
		l.warnings = append(l.warnings, path+": steps with a fault are left out; "+cause)
	}
	if 2*faults[worst] < len(l.stretches) {
		cause = fmt.Sprintf("its %d steps fall into %d pieces, with gaps between them", len(times), len(l.stretches))
	}
	if 2*linked < len(times) {
		l.loss = cause
	}
}

// set puts a column's value into the step, and reports whether it is plausible.
func (s *logStep) set(column *logColumn, zone sim.Zone, value float64) (plausible bool) {
	air := s.Air[column.zone]
	switch {
	case column.commanded():
		s.Of(column.signal.Actuators[0])[column.zone] = value
		return value > -0.1*zone.Limit(column.signal.Actuators[0])
	case column.signal.Quantity == units.CO2:
		air.CO2 = value
	default:
		air.Temp = value
	}
	air, plausible = zone.Reading(air)
	if plausible {
		s.Air[column.zone] = air
	}
	return plausible
}
