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
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/sim"
)

// The endings of a zone's column names.
const (
	TempColumn         = "_temp_c"
	CO2Column          = "_co2_ppm"
	FlowColumn         = "_flow_kg_s"
	OccupantsColumn    = "_occupants"
	MeasuredTempColumn = "_temp_measured_c"
	MeasuredCO2Column  = "_co2_measured_ppm"
	FaultColumn        = "_sensor_fault"
)

var (
	stepColumns = []string{"step", "time", "scored", "outdoor_c", "sent", "bytes_up", "bytes_down", "fallback"}
	zoneColumns = []string{TempColumn, CO2Column, FlowColumn, OccupantsColumn, MeasuredTempColumn, MeasuredCO2Column, FaultColumn}
)

// SpreadsheetText keeps a spreadsheet from taking a user's text for a formula.
func SpreadsheetText(text string) string {
	if strings.IndexAny(strings.TrimLeft(text, " "), "=+-@\t\r") == 0 {
		return "'" + text
	}
	return text
}

func columnNames(zones []sim.Zone) []string {
	names := slices.Clone(stepColumns)
	for _, zone := range zones {
		for _, ending := range zoneColumns {
			names = append(names, SpreadsheetText(zone.Name)+ending)
		}
	}
	return names
}

func headerLine(zones []sim.Zone) []byte {
	var line bytes.Buffer
	_ = csv.NewWriter(&line).WriteAll([][]string{columnNames(zones)}) // A buffer cannot fail.
	return line.Bytes()
}

// appendRow writes a step's line. What is unknown stays an empty cell.
func appendRow(line []byte, step *bridge.Step, zones []sim.Zone) []byte {
	line = strconv.AppendInt(line, int64(step.Index), 10)
	line = step.Start.Time.AppendFormat(append(line, ','), time.RFC3339)
	line = appendFlag(line, step.Scored)
	line = appendNumber(line, math.Round(step.Start.OutdoorTemp*100)/100)
	line = appendFlag(line, step.Sent)
	line = appendNumber(line, float64(step.Reply.BytesUp))
	line = appendNumber(line, float64(step.Reply.BytesDown))
	line = appendFlag(line, step.Reply.Fallback)
	for i, zone := range zones {
		state, occupants := metrics.ZoneState(step, i, zone), math.NaN()
		if step.Start.Occupants != nil {
			occupants = step.Start.Occupants[i]
		}
		measured, _ := zone.Reading(step.Start.Measured[i])
		if zone.NoCO2 {
			measured.CO2 = math.NaN()
		}
		for _, number := range [...]float64{state.Temp, state.CO2, step.Flows[i], occupants, measured.Temp, measured.CO2} {
			line = appendNumber(line, number)
		}
		line = appendFlag(line, step.Faulty[i])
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
	case math.IsNaN(number) || math.IsInf(number, 0):
		return line
	case math.Abs(number) >= 1e15:
		return strconv.AppendFloat(line, number, 'g', -1, 64)
	default:
		return strconv.AppendFloat(line, number+0, 'f', -1, 64) // Adding 0 turns -0 into 0.
	}
}
