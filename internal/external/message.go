package external

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/base/socket"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

const (
	callStart    = "Start"
	callAnswer   = "Answer"
	callStop     = "Stop"
	callForecast = "Forecast"
)

// call is a message from the program. Counts are floats because MATLAB writes a million as 1.0E+6.
type call struct {
	Call    string  `json:"call"`
	Version float64 `json:"version"`
	Token   string  `json:"token"`

	Flow         amounts `json:"flow_kg_s"`
	Heat         amounts `json:"heat_w"`
	Cool         amounts `json:"cool_w"`
	HeatSetpoint amounts `json:"heat_setpoint_c"`
	CoolSetpoint amounts `json:"cool_setpoint_c"`
	HeatInset    amounts `json:"heat_inset_k"`
	CoolInset    amounts `json:"cool_inset_k"`
	// Act has null for an actuator that is left to the plant.
	Act  map[string]*float64 `json:"act"`
	Send *flag               `json:"send"`

	// These come with Start. Inputs asks for the compact form.
	Inputs     []string `json:"inputs"`
	Outputs    []string `json:"outputs"`
	SkipWarmup flag     `json:"skip_warmup"`

	// These are for a forecast.
	Hours float64 `json:"hours"`
	StepS float64 `json:"step_s"`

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
func (c *call) checkAnswer(ask string, run *Run) *socket.Refusal {
	for name := range c.Act {
		if !slices.Contains(run.Acted, name) {
			return socket.Refuse(socket.Mismatch, "act has %.40q, which is no name of energyplus.act", name)
		}
	}
	switch {
	case c.Call != callAnswer:
		return socket.Refuse(socket.BadMessage, "call is %.40q, and must be %s or %s", c.Call, callAnswer, callStop)
	case ask == askSend && c.Send == nil:
		return socket.Refuse(socket.Mismatch, "the bridge asked whether to send, and the answer has no member send")
	case ask == askSend:
		return nil
	}
	return commandChecks[run.Drives](c, len(run.Zones))
}

// commandChecks holds the form of a command, by the word that the program was told at the start.
var commandChecks = map[string]func(c *call, zones int) *socket.Refusal{
	"actuators": (*call).checkAmounts, "setpoints": (*call).checkSetpoints,
}

func (c *call) checkAmounts(zones int) *socket.Refusal {
	switch {
	case len(c.HeatSetpoint)+len(c.CoolSetpoint)+len(c.HeatInset)+len(c.CoolInset) > 0:
		return socket.Refuse(socket.Mismatch, `the answer has set points, which need controller.drives = "setpoints"`)
	case c.Flow == nil && c.Heat == nil && c.Cool == nil && c.Act == nil:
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

func (c *call) checkSetpoints(zones int) *socket.Refusal {
	bothForms := len(c.HeatSetpoint)+len(c.CoolSetpoint) > 0 && len(c.HeatInset)+len(c.CoolInset) > 0
	if bothForms || c.Flow != nil || c.Heat != nil || c.Cool != nil {
		return socket.Refuse(socket.Mismatch,
			"the zones take set points: give heat_setpoint_c and cool_setpoint_c, or else heat_inset_k and cool_inset_k")
	}
	for _, given := range []amounts{c.HeatSetpoint, c.CoolSetpoint, c.HeatInset, c.CoolInset} {
		if given != nil && len(given) != zones {
			return socket.Refuse(socket.Mismatch, "a list of set points has %d numbers for %d zones", len(given), zones)
		}
	}
	return nil
}

func (c *call) reply() controller.Reply {
	reply := controller.ReplyOf(c.command())
	reply.HeatSetpoint, reply.CoolSetpoint = c.HeatSetpoint, c.CoolSetpoint
	if c.HeatInset != nil || c.CoolInset != nil {
		reply.HeatSetpoint, reply.CoolSetpoint, reply.InsideBand = c.HeatInset, c.CoolInset, true
	}
	if c.Act != nil {
		reply.Act = []sim.Named{}
	}
	for name, value := range c.Act {
		if value != nil {
			reply.Act = append(reply.Act, sim.Named{Name: name, Value: *value})
		}
	}
	return reply
}

// description opens the reply to Start.
type description struct {
	Version int               `json:"version"`
	StepS   float64           `json:"step_s"`
	Steps   int               `json:"steps,omitempty"`
	Zones   []zoneDescription `json:"zones"`

	WarmupSteps int      `json:"warmup_steps"`
	Start       string   `json:"start"`
	Drives      string   `json:"drives"`
	Observe     []string `json:"observe,omitempty"`
	Act         []string `json:"act,omitempty"`

	// These explain the compact form: which inputs are one number, and the scores that follow them.
	Shared []bool   `json:"shared,omitempty"`
	Totals []string `json:"totals,omitempty"`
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
	d := description{Version: Version, StepS: run.Step.Seconds(), Steps: run.Steps, WarmupSteps: run.WarmupSteps,
		Start: run.Start, Drives: run.Drives, Observe: run.Observed, Act: run.Acted}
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
