package fmu

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/hvacbridge/hvacbridge/bridge/protocol"
	"github.com/hvacbridge/hvacbridge/bridge/wiring"
	"github.com/hvacbridge/hvacbridge/internal/base/version"
	"github.com/hvacbridge/hvacbridge/internal/signal"
)

// exportModel is what the exported FMU's description and header are filled from.
type exportModel struct {
	GUID, Version, URL, TokenVariable, Handshake string
	StepS, ReconnectS, ReplyTimeoutS             float64
	// Inputs and Outputs are in the socket's order. Variables leaves out the unused ones.
	Inputs, Outputs, Variables []exportVariable
	// SentOutput is the position of sent among the outputs, or -1.
	SentOutput int
}

// exportVariable is in K, ppm, kg/s or W, whatever the socket's units are. Its value
// there is Factor × value + Offset, with NegativeFactor for an output below 0.
type exportVariable struct {
	Name, Description, Unit string
	Reference, Index        int
	Start, Factor, Offset   float64
	NegativeFactor          float64
	// StepsPerUnit is the grid that an output is rounded to.
	StepsPerUnit     float64
	IsOutput, IsSent bool
}

// firstPortReference follows those of the two time limits, as in fmu.c.
const firstPortReference = 2

const zeroCelsius = 273.15

func newExportModel(socket protocol.Config, url string) *exportModel {
	m := &exportModel{
		Version: version.Version, URL: url, TokenVariable: protocol.TokenVariable,
		StepS: socket.Step.Seconds(), ReconnectS: 10, ReplyTimeoutS: 300, SentOutput: -1,
	}
	var inputNames, outputNames []string
	for _, port := range socket.Wiring.Inputs {
		m.Inputs, inputNames = append(m.Inputs, m.declare(socket, port)), append(inputNames, port.String())
	}
	for i, port := range socket.Wiring.Outputs {
		m.Outputs, outputNames = append(m.Outputs, m.declare(socket, port)), append(outputNames, port.String())
		if port.Signal == wiring.Sent {
			m.SentOutput = i
		}
	}
	// With the names, a bridge that serves another wiring refuses this FMU.
	// Strings always encode.
	members, _ := json.Marshal(map[string]any{
		"version": protocol.Version, "input_names": inputNames, "output_names": outputNames,
	})
	m.Handshake = string(members[1 : len(members)-1])
	hash := sha256.Sum256(fmt.Append(nil, *m))
	m.GUID = fmt.Sprintf("{%x-%x-%x-%x-%x}", hash[:4], hash[4:6], hash[6:8], hash[8:10], hash[10:16])
	return m
}

func (m *exportModel) declare(socket protocol.Config, port wiring.Port) exportVariable {
	zone := socket.Wiring.Zones[port.Zone]
	v := exportVariable{
		Name: port.Name, Reference: firstPortReference + len(m.Inputs) + len(m.Outputs), Index: len(m.Variables) + 1,
		Factor: port.Unit.Theirs(1) - port.Unit.Theirs(0), Offset: port.Unit.Theirs(0),
		NegativeFactor: cmp.Or(port.CoolUnit, port.Unit).Theirs(1), StepsPerUnit: 1e12,
	}
	// Modelica tools would read a dot as a component's boundary.
	if dot := strings.LastIndex(v.Name, "."); dot >= 0 {
		v.Name = v.Name[:dot] + "_" + v.Name[dot+1:]
	}
	switch row := signal.ID(port.Signal).Row(); port.Signal {
	case wiring.ZoneTemp:
		v.Description, v.Unit, v.Start = "Air temperature of "+zone.Name, "K", zone.Comfort.ReferenceTemp+zeroCelsius
	case wiring.OutdoorTemp:
		v.Description, v.Unit, v.Start = "Outdoor temperature, for the record only", "K", 20+zeroCelsius
	case wiring.ZoneCO2:
		v.Description, v.Unit, v.Start = "CO2 level of "+zone.Name, "ppm", 400
	case wiring.ZoneOccupants:
		v.Description = "People in " + zone.Name + ", for the record only"
	case wiring.ZoneFlow:
		v.Description, v.Unit, v.Start, v.IsOutput = "Supply air flow to "+zone.Name, "kg/s",
			socket.InitialFlow*zone.MaxFlow, true
	case wiring.ZoneHeat, wiring.ZoneCool, wiring.ZonePower:
		v.Description = map[wiring.Signal]string{
			wiring.ZoneHeat: "Heating power of ", wiring.ZoneCool: "Cooling power of ",
			wiring.ZonePower: "Heating less cooling power of ",
		}[port.Signal] + zone.Name
		v.Unit, v.StepsPerUnit, v.IsOutput = "W", 1e6, true
	case wiring.ZoneHeatSetpoint, wiring.ZoneCoolSetpoint:
		v.Description, v.Unit, v.StepsPerUnit, v.IsOutput = row.Label+" of "+zone.Name, "K", 1e6, true
		v.Start = zone.Comfort.MinTemp + zeroCelsius
		if port.Signal == wiring.ZoneCoolSetpoint {
			v.Start = zone.Comfort.MaxTemp + zeroCelsius
		}
	case wiring.ZoneDeliveredFlow, wiring.ZoneDeliveredHeat, wiring.ZoneDeliveredCool:
		v.Description, v.Unit = row.Label+" of "+zone.Name, row.Unit
	case wiring.Electric, wiring.Fuel:
		v.Description, v.Unit = row.Label+" that the HVAC takes", row.Unit
	case wiring.Sent:
		v.Description, v.Reference, v.IsOutput, v.IsSent = "The latest measurement went to the controller", 0, true, true
	case wiring.Unused:
		return v
	default:
		v.Description = row.Title() + " of " + zone.Name + ", for the record only"
	}
	if v.Unit == "K" {
		v.Offset = port.Unit.Theirs(-zeroCelsius)
		v.NegativeFactor = v.Factor
	}
	m.Variables = append(m.Variables, v)
	return v
}
