package external

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/hvacbridge/hvacbridge/internal/base/socket"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

const (
	callStart  = "Start"
	callAnswer = "Answer"
	callStop   = "Stop"
)

// call is a message from the program. Counts are floats because MATLAB writes a million as 1.0E+6.
type call struct {
	Call    string  `json:"call"`
	Version float64 `json:"version"`
	Token   string  `json:"token"`

	Flow amounts `json:"flow_kg_s"`
	Heat amounts `json:"heat_w"`
	Cool amounts `json:"cool_w"`
	Send *flag   `json:"send"`

	Reason string `json:"reason"`
}

// amounts is a list of numbers. A lone number is a list of one, which is how MATLAB writes it.
type amounts []float64

func (a *amounts) UnmarshalJSON(text []byte) error {
	if bytes.Contains(text, []byte("null")) {
		return errors.New("a command is null, which is how NaN is written")
	}
	if text[0] != '[' {
		text = slices.Concat([]byte("["), text, []byte("]"))
	}
	if json.Unmarshal(text, (*[]float64)(a)) != nil {
		return fmt.Errorf("%.40s is not a list of numbers", text)
	}
	return nil
}

// flag is true or false, or 1 or 0.
type flag bool

func (f *flag) UnmarshalJSON(text []byte) error {
	value, known := map[string]flag{"true": true, "1": true, "false": false, "0": false}[string(text)]
	*f = value
	if !known {
		return fmt.Errorf("send is %.40s, and must be true or false", text)
	}
	return nil
}

func parseCall(line []byte) (*call, *socket.Refusal) {
	parsed := new(call)
	if err := json.Unmarshal(line, parsed); err != nil {
		return nil, socket.Refuse(socket.BadMessage, "cannot read the message: %v", err)
	}
	return parsed, nil
}

func (c *call) command() sim.Command { return sim.Command{Flows: c.Flow, Heat: c.Heat, Cool: c.Cool} }

// checkAnswer refuses a call that does not answer what was asked.
func (c *call) checkAnswer(ask string, zones int) *socket.Refusal {
	switch {
	case c.Call != callAnswer:
		return socket.Refuse(socket.BadMessage, "call is %.40q, and must be %s or %s", c.Call, callAnswer, callStop)
	case ask == askSend && c.Send == nil:
		return socket.Refuse(socket.Mismatch, "the bridge asked whether to send, and the answer has no member send")
	case ask == askSend:
		return nil
	case c.Flow == nil && c.Heat == nil && c.Cool == nil:
		return socket.Refuse(socket.Mismatch,
			"the bridge asked for a command, and the answer has none of flow_kg_s, heat_w and cool_w")
	}
	for _, actuator := range sim.Actuators {
		if given := c.command().Of(actuator); given != nil && len(given) != zones {
			return socket.Refuse(socket.Mismatch, "%s has %d numbers for %d zones",
				signal.Commands[actuator].Fact, len(given), zones)
		}
	}
	return nil
}

// description opens the reply to Start.
type description struct {
	Version int               `json:"version"`
	StepS   float64           `json:"step_s"`
	Steps   int               `json:"steps,omitempty"`
	Zones   []zoneDescription `json:"zones"`
}

type zoneDescription struct {
	Name          string  `json:"name"`
	MaxFlow       float64 `json:"max_flow_kg_s"`
	MaxHeat       float64 `json:"max_heat_w"`
	MaxCool       float64 `json:"max_cool_w"`
	SupplyTemp    float64 `json:"supply_temp_c"`
	ReferenceTemp float64 `json:"reference_temp_c"`
	MinTemp       float64 `json:"min_temp_c"`
	MaxTemp       float64 `json:"max_temp_c"`
	MaxCO2        float64 `json:"max_co2_ppm"`
	HasCO2        bool    `json:"has_co2"`
}

func describe(run Run) description {
	d := description{Version: Version, StepS: run.Step.Seconds(), Steps: run.Steps}
	for _, z := range run.Zones {
		c := z.Comfort
		d.Zones = append(d.Zones, zoneDescription{
			z.Name, z.MaxFlow, z.MaxHeat, z.MaxCool, z.SupplyTemp, c.ReferenceTemp, c.MinTemp, c.MaxTemp, c.MaxCO2, !z.NoCO2,
		})
	}
	return d
}

// Outcome is the last reply of a simulation.
type Outcome struct {
	// Record is the record's folder, if there is one, and Failure what ended the run early.
	Record  string `json:"record,omitempty"`
	Summary any    `json:"summary,omitempty"`
	Failure string `json:"failure,omitempty"`
}
