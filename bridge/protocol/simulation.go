package protocol

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/socket"
	"github.com/hvacbridge/hvacbridge/internal/mapping"
	"github.com/hvacbridge/hvacbridge/sim"
)

// simulation is one run of the simulator, from its StartTime to its last step.
type simulation struct {
	id, name string
	start    time.Time
	substeps int // the simulator's steps in one control step
	steps    int // all of the simulator's steps, or 0 where unknown

	step int // the latest of the simulator's steps to have ended
	// outputs is replaced and never changed, as replies under way share it.
	outputs []float64
	peer    *peer

	means       mapping.Means
	observation sim.Observation
	// wired tells by what is not nil which meters are among the inputs.
	wired     sim.Meters
	delivered int // control steps that were handed out as observations
	// stopped is the reply to all further requests, once the simulation has failed.
	stopped *socket.Refusal
}

func (s *simulation) label() string {
	if s.name == "" {
		return "the simulation"
	}
	return "the simulation " + strconv.Quote(s.name)
}

// progress says how far the simulation came: "step 12 of 288".
func (s *simulation) progress() string {
	if s.steps == 0 {
		return fmt.Sprintf("step %d", s.step)
	}
	return fmt.Sprintf("step %d of %d", s.step, s.steps)
}

// observe takes the values of a request that ends a control step.
func (s *simulation) observe(config *Config, r *request) {
	o := &s.observation
	controlSteps := s.step / s.substeps
	o.Time = s.start.Add(time.Duration(controlSteps) * config.Step)
	o.StepsLeft = max(0, s.steps/s.substeps-controlSteps)
	o.OutdoorTemp = math.NaN()
	if s.delivered == 0 {
		s.wired = o.Meters
		s.means.Settle(config.Wiring.Inputs, r.Inputs) // Nothing was controlled before the first observation.
	}
	s.means.Settle(config.Wiring.Inputs, r.Inputs)
	config.Wiring.Observe(r.Inputs, o)
	if r.OutdoorC != nil {
		o.OutdoorTemp = *r.OutdoorC
	}
	if len(r.Occupants) > 0 {
		o.Occupants = r.Occupants
	}
	r.addMeters(&o.Meters, s.wired)
	o.Actual = o.Actual[:0]
	if len(r.ActualTempC)+len(r.ActualCO2PPM) == 0 {
		o.Actual = nil
		return
	}
	o.Actual = append(o.Actual, o.Measured...)
	for i, temp := range r.ActualTempC {
		o.Actual[i].Temp = temp
	}
	for i, co2 := range r.ActualCO2PPM {
		o.Actual[i].CO2 = co2
	}
}

// unread reports whether a control step has ended that was not handed out yet.
func (s *simulation) unread() bool { return s.step/s.substeps > s.delivered }

// inTail reports whether too few steps remain to make up another control step.
func (s *simulation) inTail() bool {
	return s.steps != 0 && s.step/s.substeps == s.steps/s.substeps
}

// addMeters takes those that a request has beside its inputs. One that it has once and then leaves out has failed.
func (r *request) addMeters(meters *sim.Meters, wired sim.Meters) {
	for i, given := range []numbers{r.DeliveredFlowKgS, r.DeliveredHeatW, r.DeliveredCoolW} {
		list := []*[]float64{&meters.Flows, &meters.Heat, &meters.Cool}[i]
		if len(given) > 0 {
			*list = slices.Clone(given)
		} else if *list != nil && [][]float64{wired.Flows, wired.Heat, wired.Cool}[i] == nil {
			*list = slices.Repeat([]float64{math.NaN()}, len(*list))
		}
	}
	for i, given := range []*float64{r.ElectricW, r.FuelW} {
		meter := []**float64{&meters.Electric, &meters.Fuel}[i]
		if given != nil || *meter != nil && []*float64{wired.Electric, wired.Fuel}[i] == nil {
			*meter = new(*cmp.Or(given, new(math.NaN())))
		}
	}
}
