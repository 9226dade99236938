package record

import (
	"bytes"
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/part/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

var stepColumns = []string{"step", "time", "scored", "outdoor_c", "sent", "bytes_up", "bytes_down", "fallback"}

// SpreadsheetText keeps a spreadsheet from taking a user's text for a formula.
func SpreadsheetText(text string) string {
	if strings.IndexAny(strings.TrimLeft(text, " "), "=+-@\t\r") == 0 {
		return "'" + text
	}
	return text
}

// layout is the columns of a building's trace.
type layout struct {
	zones   []sim.Zone
	signals [][]signal.ID
	// row holds one line's values, as the trace has them.
	row *bridge.Step
}

func newLayout(zones []sim.Zone) layout {
	l := layout{zones: zones, row: signal.NewStep(len(zones))}
	for _, zone := range zones {
		l.signals = append(l.signals, signal.Of(zone))
	}
	return l
}

func (l layout) names() []string {
	names := slices.Clone(stepColumns)
	for i, zone := range l.zones {
		for _, id := range l.signals[i] {
			if names = append(names, SpreadsheetText(zone.Name)+id.Row().Column); id == signal.MeasuredCO2 {
				names = append(names, SpreadsheetText(zone.Name)+signal.FaultColumn)
			}
		}
	}
	return names
}

func (l layout) headerLine() []byte {
	var line bytes.Buffer
	_ = csv.NewWriter(&line).WriteAll([][]string{l.names()}) // A buffer cannot fail.
	return line.Bytes()
}

// appendRow writes a step's line. What is unknown stays an empty cell.
func (l layout) appendRow(line []byte, step *bridge.Step) []byte {
	line = strconv.AppendInt(line, int64(step.Index), 10)
	line = step.Start.Time.AppendFormat(append(line, ','), time.RFC3339)
	line = appendFlag(line, step.Scored)
	line = appendNumber(line, math.Round(step.Start.OutdoorTemp*100)/100)
	line = appendFlag(line, step.Sent)
	line = appendNumber(line, float64(step.Reply.BytesUp))
	line = appendNumber(line, float64(step.Reply.BytesDown))
	line = appendFlag(line, step.Reply.Fallback)
	l.round(step)
	for i, ids := range l.signals {
		for _, id := range ids {
			if line = appendNumber(line, *id.Row().In(l.row, i)); id == signal.MeasuredCO2 {
				line = appendFlag(line, step.Faulty[i])
			}
		}
	}
	return append(line, '\n')
}

// round puts a step into l.row, with NaN for what is unknown.
func (l layout) round(step *bridge.Step) {
	row := l.row
	row.Flows, row.Heat, row.Cool, row.Bands = step.Flows, step.Heat, step.Cool, step.Bands
	for i, zone := range l.zones {
		row.Start.Actual[i], row.Start.Occupants[i] = metrics.ZoneState(step, i, zone), math.NaN()
		if step.Start.Occupants != nil {
			row.Start.Occupants[i] = step.Start.Occupants[i]
		}
		if row.Start.Measured[i], _ = zone.Reading(step.Start.Measured[i]); zone.NoCO2 {
			row.Start.Measured[i].CO2 = math.NaN()
		}
	}
}

func appendFlag(line []byte, set bool) []byte {
	if set {
		return append(line, ",1"...)
	}
	return append(line, ",0"...)
}

func appendNumber(line []byte, number float64) []byte {
	line = append(line, ',')
	switch {
	case !num.Finite(number):
		return line
	case math.Abs(number) >= 1e15:
		return strconv.AppendFloat(line, number, 'g', -1, 64)
	default:
		return strconv.AppendFloat(line, number+0, 'f', -1, 64) // Adding 0 turns -0 into 0.
	}
}

// The endings of the columns that a log needs.
var (
	TempColumn         = signal.Temp.Row().Column
	MeasuredTempColumn = signal.MeasuredTemp.Row().Column
	CO2Column          = signal.CO2.Row().Column
	MeasuredCO2Column  = signal.MeasuredCO2.Row().Column
	FlowColumn         = signal.Flow.Row().Column
)
