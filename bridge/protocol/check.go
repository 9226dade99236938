package protocol

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge/wiring"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/socket"
)

// longestSpan bounds a simulation's start and length, well within a time.Duration.
const longestSpan = 200 * 365 * 24 * time.Hour

// stepTolerance lets a step of five minutes be written as 0.08333 h.
const stepTolerance = 1e-4

// check refuses a request that no bridge in any state could accept.
func (r *request) check() *socket.Refusal {
	switch {
	case !slices.Contains(calls, r.Call):
		return socket.Refuse(socket.BadMessage, `"call" is %.40q, which is none of %s%s`, r.Call, strings.Join(calls, ", "),
			fault.Suggest(r.Call[:min(len(r.Call), 40)], calls))
	case r.Version != Version && (r.Version != 0 || r.Call == callStartTime):
		return socket.Refuse(socket.Version, `the request has "version" %g and this bridge speaks version %d`,
			r.Version, Version)
	case r.Simulation == "" && r.Call != callInitialization:
		return socket.Refuse(socket.BadMessage,
			`%s needs "simulation": a random text that is the same throughout one simulation`, r.Call)
	case len(r.Simulation) > maxLabelBytes || len(r.Name) > maxLabelBytes:
		return socket.Refuse(socket.BadMessage, `"simulation" and "name" may have up to %d bytes`, maxLabelBytes)
	case r.Call == callEndOfTimeStep && (r.Step == nil || !isCount(*r.Step)):
		return socket.Refuse(socket.BadMessage, `EndOfTimeStep needs "step": a whole number, 1 at the end of the first step`)
	case r.Call != callStartTime:
		return nil
	case r.StepS <= 0:
		return socket.Refuse(socket.BadMessage, `StartTime needs "step_s": the simulator's step in seconds, above 0`)
	case !isCount(r.Steps):
		return socket.Refuse(socket.BadMessage, `"steps" is %g; give a whole number, or leave it out`, r.Steps)
	case math.Abs(r.TimeS) > longestSpan.Seconds() || r.Steps*r.StepS > longestSpan.Seconds():
		return socket.Refuse(socket.BadMessage, "a simulation's start and its length must each be within 200 years")
	}
	return nil
}

func isCount(value float64) bool {
	return value >= 0 && value <= math.MaxInt32 && value == math.Trunc(value)
}

// FitStep returns the control step for a simulator's step in seconds: the usual one if
// that divides it, and else the next longer one that it divides, of those that divide a day
// into whole seconds. It reports false where there is none of up to an hour.
func FitStep(usual time.Duration, stepS float64) (step time.Duration, fits bool) {
	const day = 24 * time.Hour
	for step = usual; step <= max(usual, time.Hour); step = step.Truncate(time.Second) + time.Second {
		if _, divides := substepsIn(step, stepS); divides && (step == usual || day%step == 0) {
			return step, true
		}
	}
	return usual, false
}

func substepsIn(controlStep time.Duration, stepS float64) (substeps float64, divides bool) {
	substeps = math.Round(controlStep.Seconds() / stepS)
	return substeps, isCount(substeps) &&
		math.Abs(substeps*stepS-controlStep.Seconds()) <= stepTolerance*controlStep.Seconds()
}

// accept is the handshake: it checks a StartTime request against the scenario.
func (c *Config) accept(r *request) (*simulation, *socket.Refusal) {
	controlStep := c.Step.Seconds()
	substeps, divides := substepsIn(c.Step, r.StepS)
	if !divides {
		return nil, socket.Refuse(socket.Mismatch,
			"the simulator's step of %.6g s (%.6g h) does not divide the control step of %g s; change the simulator's step (in a deck: STEP = %g/3600) or run.step_s",
			r.StepS, r.StepS/3600, controlStep, controlStep)
	}
	if r.Steps != 0 && r.Steps < 2*substeps {
		return nil, socket.Refuse(socket.Mismatch,
			"the simulation lasts %.6g s, and control needs at least two control steps of %g s", r.Steps*r.StepS, controlStep)
	}
	if problem := c.checkPorts(r); problem != nil {
		return nil, problem
	}
	start := c.TimeZero.Add(time.Duration(math.Round(r.TimeS)) * time.Second)
	if r.CalendarStart != "" {
		var err error
		if start, err = time.Parse(time.RFC3339, r.CalendarStart); err != nil {
			if start, err = time.ParseInLocation("2006-01-02T15:04:05", r.CalendarStart, c.TimeZero.Location()); err != nil {
				return nil, socket.Refuse(socket.BadMessage, `"calendar_start" is %.40q; write it as 2016-07-01T00:00:00`,
					r.CalendarStart)
			}
		}
	}
	return &simulation{
		id: r.Simulation, name: r.Name, start: start, substeps: int(substeps), steps: int(r.Steps),
		observation: c.Wiring.NewObservation(),
	}, nil
}

func (c *Config) checkPorts(r *request) *socket.Refusal {
	inputs, outputs := portNames(c.Wiring.Inputs), portNames(c.Wiring.Outputs)
	switch {
	case len(r.Inputs) != len(inputs):
		hint := "change the simulator or simulator.inputs"
		if len(r.Inputs) == len(c.Wiring.Zones) {
			hint = "for a simulator without CO2, set simulator.co2 = false"
		}
		return socket.Refuse(socket.Mismatch, "the simulator has %d inputs and the scenario has %d (%s); %s",
			len(r.Inputs), len(inputs), strings.Join(inputs, ", "), hint)
	case r.OutputCount != nil && *r.OutputCount != float64(len(outputs)):
		return socket.Refuse(socket.Mismatch,
			"the simulator has %g outputs and the scenario has %d (%s); change the simulator or simulator.outputs",
			*r.OutputCount, len(outputs), strings.Join(outputs, ", "))
	case r.InputNames != nil && !slices.Equal(r.InputNames, inputs):
		return socket.Refuse(socket.Mismatch,
			"the simulator's inputs are %.2000q and the scenario's are %q; give both sides the same scenario",
			strings.Join(r.InputNames, ", "), strings.Join(inputs, ", "))
	case r.OutputNames != nil && !slices.Equal(r.OutputNames, outputs):
		return socket.Refuse(socket.Mismatch,
			"the simulator's outputs are %.2000q and the scenario's are %q; give both sides the same scenario",
			strings.Join(r.OutputNames, ", "), strings.Join(outputs, ", "))
	}
	return nil
}

// checkValues refuses an EndOfTimeStep request whose lists have the wrong length.
func (c *Config) checkValues(r *request) *socket.Refusal {
	if len(r.Inputs) != len(c.Wiring.Inputs) {
		return socket.Refuse(socket.Mismatch, "the request has %d inputs and the scenario has %d",
			len(r.Inputs), len(c.Wiring.Inputs))
	}
	for _, list := range []numbers{r.ActualTempC, r.ActualCO2PPM, r.Occupants, r.DeliveredFlowKgS, r.DeliveredHeatW,
		r.DeliveredCoolW} {
		if len(list) != 0 && len(list) != len(c.Wiring.Zones) {
			return socket.Refuse(socket.Mismatch,
				`"actual_temp_c", "actual_co2_ppm" and "occupants" take one value for each of %d zones, not %d`,
				len(c.Wiring.Zones), len(list))
		}
	}
	return nil
}

func portNames(ports []wiring.Port) []string {
	names := make([]string, len(ports))
	for i, port := range ports {
		names[i] = port.String()
	}
	return names
}
