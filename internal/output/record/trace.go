package record

import (
	"bytes"
	"encoding/csv"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

// SpreadsheetText keeps a spreadsheet from taking a user's text for a formula.
func SpreadsheetText(text string) string {
	if strings.IndexAny(strings.TrimLeft(text, " "), "=+-@\t\r") == 0 {
		return "'" + text
	}
	return text
}

// layout is the columns of a building's trace.
type layout struct {
	zones []sim.Zone
	// The signals of the building come before the columns of a send, and those of the zones after.
	ofBuilding, ofZones []Column
	// row holds one line's values.
	row *bridge.Step
}

func newLayout(zones []sim.Zone, columns []Column) layout {
	own := 0
	for own < len(columns) && columns[own].Building {
		own++
	}
	return layout{zones, columns[:own], columns[own:], NewRow(len(zones))}
}

func (l layout) names() []string {
	names := []string{"step", "time", "scored"}
	for _, column := range l.ofBuilding {
		names = append(names, column.Header)
	}
	names = append(names, "sent", "bytes_up", "bytes_down", "fallback")
	for _, column := range l.ofZones {
		names = append(names, SpreadsheetText(column.Header))
		if column.ID == signal.MeasuredCO2 {
			names = append(names, SpreadsheetText(l.zones[column.Zone].Name)+signal.FaultColumn)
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
	Round(l.row, step, l.zones)
	frame := Frame(l.row)
	for _, column := range l.ofBuilding {
		line = appendNumber(line, column.Value(frame, 0))
	}
	line = appendFlag(line, step.Sent)
	line = appendNumber(line, float64(step.Reply.BytesUp))
	line = appendNumber(line, float64(step.Reply.BytesDown))
	line = appendFlag(line, step.Reply.Fallback)
	for _, column := range l.ofZones {
		line = appendNumber(line, column.Value(frame, column.Zone))
		if column.ID == signal.MeasuredCO2 {
			line = appendFlag(line, step.Faulty[column.Zone])
		}
	}
	return append(line, '\n')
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
	}
	// Most numbers were rounded to five places or fewer. Up to 15 digits, no shorter text gives the same number.
	const places, scale = 5, 1e5
	scaled := int64(math.Abs(number)*scale + 0.5)
	if math.Abs(number) >= 1e9 || float64(scaled)/scale != math.Abs(number) {
		return strconv.AppendFloat(line, number, 'f', -1, 64)
	}
	if number < 0 {
		line = append(line, '-')
	}
	line = strconv.AppendInt(line, scaled/scale, 10)
	if fraction := scaled % scale; fraction != 0 {
		// The leading 1 keeps the zeros, and gives way to the point.
		line = strconv.AppendInt(line, scale+fraction, 10)
		line[len(line)-places-1] = '.'
		for line[len(line)-1] == '0' {
			line = line[:len(line)-1]
		}
	}
	return line
}
