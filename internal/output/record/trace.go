package record

import (
	"bytes"
	"encoding/binary"
	"encoding/csv"
	"math"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/inject"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/scenarios"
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
	// network adds the columns of a send's fate. answers lists the commands whose answers have columns, after all others.
	network        bool
	answers        []Column
	flowResolution float64
	// row holds one line's values.
	row   *bridge.Step
	frame *signal.Frame
}

func newLayout(s *scenarios.Scenario, columns []Column) layout {
	own := 0
	for own < len(columns) && columns[own].Building {
		own++
	}
	l := layout{
		zones: s.ControlZones(), ofBuilding: columns[:own], ofZones: columns[own:], network: s.HasNetwork(),
		flowResolution: s.Controller.FlowResolutionKgS, row: NewRow(len(s.Zones)), frame: new(signal.Frame),
	}
	for _, column := range l.ofZones {
		if len(column.Actuators) == 1 && TracesAnswers(s) {
			column.Header = l.zones[column.Zone].Name + "_answer" + column.Column
			l.answers = append(l.answers, column)
		}
	}
	return l
}

// TracesAnswers reports whether the amounts that act may differ from those that were answered, so that a trace has both.
func TracesAnswers(s *scenarios.Scenario) bool {
	return s.HasNetwork() || slices.ContainsFunc(s.Faults, func(f scenarios.Fault) bool { return f.Kind == string(inject.Stuck) })
}

func (l layout) names() []string {
	names := []string{"step", "time", "scored"}
	for _, column := range l.ofBuilding {
		names = append(names, column.Header)
	}
	names = append(names, "sent", "bytes_up", "bytes_down", "fallback")
	if l.network {
		names = append(names, "lost", "round_trip_s")
	}
	for _, column := range l.ofZones {
		names = append(names, SpreadsheetText(column.Header))
		if column.ID == signal.MeasuredCO2 {
			names = append(names, SpreadsheetText(l.zones[column.Zone].Name)+signal.FaultColumn)
		}
	}
	for _, column := range l.answers {
		names = append(names, SpreadsheetText(column.Header))
	}
	return names
}

func (l layout) headerLine() []byte {
	var line bytes.Buffer
	_ = csv.NewWriter(&line).WriteAll([][]string{l.names()}) // A buffer cannot fail.
	return line.Bytes()
}

// appendRow writes a step's line. What is unknown stays an empty cell.
func (l *layout) appendRow(line []byte, step *bridge.Step) []byte {
	line = strconv.AppendInt(line, int64(step.Index), 10)
	line = step.Start.Time.AppendFormat(append(line, ','), time.RFC3339)
	line = appendFlag(line, step.Scored)
	Round(l.row, step, l.zones)
	frame := l.frame
	*frame = *Frame(l.row) // A copy keeps it off the heap.
	for _, column := range l.ofBuilding {
		line = appendNumber(line, column.Value(frame, 0))
	}
	line = appendFlag(line, step.Sent)
	line = appendNumber(line, float64(step.Reply.BytesUp))
	line = appendNumber(line, float64(step.Reply.BytesDown))
	line = appendFlag(line, step.Reply.Fallback)
	if l.network {
		if line = append(appendFlag(line, step.Lost), ','); step.Sent && !step.Lost {
			line = appendNumber(line[:len(line)-1], float64(step.RoundTrip.Milliseconds())/1000)
		}
	}
	for _, column := range l.ofZones {
		line = appendNumber(line, column.Value(frame, column.Zone))
		if column.ID == signal.MeasuredCO2 {
			line = appendFlag(line, step.Faulty[column.Zone])
		}
	}
	return append(l.appendAnswers(line, &step.Reply), '\n')
}

// appendAnswers writes them as the actuators would take them, so that no exact decryption is kept.
func (l *layout) appendAnswers(line []byte, reply *controller.Reply) []byte {
	answered := reply.Flows != nil || reply.Heat != nil || reply.Cool != nil || reply.Act != nil
	for _, column := range l.answers {
		amount, actuator := math.NaN(), column.Actuators[0]
		if answered {
			amount = l.zones[column.Zone].Deliver(actuator, reply.Command().At(actuator, column.Zone), l.flowResolution)
		}
		line = appendNumber(line, amount)
	}
	return line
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
	const scale = 1e5
	size := math.Abs(number)
	scaled := int64(size*scale + 0.5)
	if size >= 1e9 || float64(scaled)/scale != size {
		return strconv.AppendFloat(line, number, 'f', -1, 64)
	}
	if number < 0 {
		line = append(line, '-')
	}
	whole, fraction := uint32(scaled/scale), uint32(scaled%scale)
	if whole < 10 {
		line = append(line, '0'+byte(whole))
	} else if whole < scale {
		line = appendDigits(line, fiveDigits(whole), true)
	} else {
		line = strconv.AppendUint(line, uint64(whole), 10)
	}
	if fraction == 0 {
		return line
	}
	return appendDigits(append(line, '.'), fiveDigits(fraction), false)
}

// fiveDigits returns those of a number below 100,000, one in each byte and the first in the lowest.
func fiveDigits(n uint32) uint64 {
	return uint64(n/10000) | uint64(n/1000%10)<<8 | uint64(n/100%10)<<16 | uint64(n/10%10)<<24 | uint64(n%10)<<32
}

// appendDigits leaves out the leading zeros of a whole number, or the trailing ones of a fraction.
func appendDigits(line []byte, digits uint64, whole bool) []byte {
	const zeros = 0x3030303030
	count := (bits.Len64(digits) + 7) / 8
	if whole {
		leading := bits.TrailingZeros64(digits) / 8
		digits, count = digits>>(8*leading), 5-leading
	}
	return binary.LittleEndian.AppendUint64(line, digits|zeros)[:len(line)+count]
}
