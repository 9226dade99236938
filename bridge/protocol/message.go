// Package protocol is the simulator socket, by which an outside simulator becomes
// the plant.
//
// The simulator drives the clock. It sends JSON requests, one a line over TCP or
// one a message over WebSocket, named after the five calls of TRNSYS Type 3157, and
// each gets one reply. [Listen] gives the bridge's side as a [sim.Plant], and
// [Simulate] puts any plant on the simulator's side. docs/protocol.md is the reference.
package protocol

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/base/socket"
)

// Version is the protocol's format version.
const Version = 1

const maxLabelBytes = 256

const (
	callInitialization = "Initialization"
	callStartTime      = "StartTime"
	callIteration      = "Iteration"
	callEndOfTimeStep  = "EndOfTimeStep"
	callLastCall       = "LastCallOfSimulation"
)

var calls = []string{callInitialization, callStartTime, callIteration, callEndOfTimeStep, callLastCall}

type request struct {
	Call       string  `json:"call"`
	Token      string  `json:"token,omitempty"`
	Simulation string  `json:"simulation,omitempty"`
	Inputs     numbers `json:"inputs,omitempty"`

	// StartTime. Counts are floats because MATLAB writes a million as 1.0E+6.
	Version       float64  `json:"version,omitempty"`
	Name          string   `json:"name,omitempty"`
	TimeS         float64  `json:"time_s,omitempty"`
	StepS         float64  `json:"step_s,omitempty"`
	Steps         float64  `json:"steps,omitempty"`
	OutputCount   *float64 `json:"output_count,omitempty"`
	InputNames    []string `json:"input_names,omitempty"`
	OutputNames   []string `json:"output_names,omitempty"`
	CalendarStart string   `json:"calendar_start,omitempty"`

	// EndOfTimeStep
	Step         *float64 `json:"step,omitempty"`
	Last         bool     `json:"last,omitempty"`
	ActualTempC  numbers  `json:"actual_temp_c,omitempty"`
	ActualCO2PPM numbers  `json:"actual_co2_ppm,omitempty"`
	Occupants    numbers  `json:"occupants,omitempty"`
	OutdoorC     *float64 `json:"outdoor_c,omitempty"`
	// These are meters that the wiring lacks, as means over the control step that ends.
	DeliveredFlowKgS numbers  `json:"delivered_flow_kg_s,omitempty"`
	DeliveredHeatW   numbers  `json:"delivered_heat_w,omitempty"`
	DeliveredCoolW   numbers  `json:"delivered_cool_w,omitempty"`
	ElectricW        *float64 `json:"electric_w,omitempty"`
	FuelW            *float64 `json:"fuel_w,omitempty"`
}

type reply struct {
	Outputs  []float64       `json:"outputs,omitempty"`
	Error    *socket.Refusal `json:"error,omitempty"`
	Warnings []string        `json:"warnings,omitempty"`

	// Initialization and StartTime
	Version      int      `json:"version,omitempty"`
	ControlStepS float64  `json:"control_step_s,omitempty"`
	InputNames   []string `json:"input_names,omitempty"`
	OutputNames  []string `json:"output_names,omitempty"`
}

// The codes of refusals beside those of package socket.
const (
	codeUnknownSimulation = "unknown_simulation"
	codeOutOfOrder        = "out_of_order"
	codeStopped           = "stopped"
)

// numbers is a list in which null stands for NaN. A lone number is a list of one,
// which is how MATLAB writes it.
type numbers []float64

func (n numbers) MarshalJSON() ([]byte, error) {
	text := append(make([]byte, 0, 20*len(n)+2), '[')
	for i, value := range n {
		if i > 0 {
			text = append(text, ',')
		}
		if !num.Finite(value) {
			text = append(text, "null"...)
		} else {
			text = strconv.AppendFloat(text, value, 'g', -1, 64)
		}
	}
	return append(text, ']'), nil
}

var null = []byte("null")

func (n *numbers) UnmarshalJSON(text []byte) error {
	// The decoder has checked the syntax, so anything but numbers fails to parse below.
	items := bytes.TrimSpace(bytes.TrimSuffix(bytes.TrimPrefix(text, []byte("[")), []byte("]")))
	*n = make(numbers, 0, bytes.Count(items, []byte(","))+1)
	if len(items) == 0 {
		return nil
	}
	for item := range bytes.SplitSeq(items, []byte(",")) {
		item = bytes.TrimSpace(item)
		value, err := math.NaN(), error(nil)
		if !bytes.Equal(item, null) {
			value, err = strconv.ParseFloat(string(item), 64)
		}
		if errors.Is(err, strconv.ErrRange) {
			value = math.NaN()
		} else if err != nil {
			return fmt.Errorf("%.40s is in a list that takes only numbers and null", item)
		}
		*n = append(*n, value)
	}
	return nil
}

// stringOrNonFinite matches strings too, so that the words inside them are left alone.
var stringOrNonFinite = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|-?(?:NaN|Infinity)`)

func parseRequest(text []byte) (*request, *socket.Refusal) {
	text = bytes.TrimPrefix(text, []byte("\ufeff")) // .NET starts a stream with one.
	parsed := new(request)
	err := json.Unmarshal(text, parsed)
	if errors.As(err, new(*json.SyntaxError)) {
		// Python's json module writes NaN and Infinity, which JSON lacks.
		err = json.Unmarshal(stringOrNonFinite.ReplaceAllFunc(text, func(match []byte) []byte {
			if match[0] == '"' {
				return match
			}
			return null
		}), parsed)
	}
	if wrongType, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		if wrongType.Field == "" {
			return nil, socket.Refuse(socket.BadMessage, "a request is one JSON object, not a JSON %.40s", wrongType.Value)
		}
		return nil, socket.Refuse(socket.BadMessage, "%q cannot be a JSON %.40s", wrongType.Field, wrongType.Value)
	}
	if err != nil {
		return nil, socket.Refuse(socket.BadMessage, "cannot read the request as JSON: %v", err)
	}
	if problem := parsed.check(); problem != nil {
		return nil, problem
	}
	return parsed, nil
}
