package adaptive

import (
	"math"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/hvacbridge/hvacbridge/sim"
)

var zone = sim.Zone{MaxFlow: 1, Comfort: sim.Comfort{ReferenceTemp: 22.5, MinTemp: 21, MaxTemp: 24, MaxCO2: 900}}

func TestTheRuleOnWorkedCases(t *testing.T) {
	for name, c := range map[string]struct {
		free, changes float64
		gains, want   Shares
	}{
		"the heater makes up for the fresh air": {20, 2, Shares{-5, 10, -10}, Shares{0.2, 0.3, 0}},
		"air cools before the cooler does":      {26, 2, Shares{-5, 10, -10}, Shares{0.6, 0, 0}},
		"the cooler gives the rest":             {30, 2, Shares{-5, 10, -10}, Shares{1, 0, 0.2}},
		"nothing runs between the two":          {22.5, 0, Shares{-5, 10, -10}, Shares{}},
		"with no heater, ventilation gives way": {22.5, 8, Shares{-5, 0, 0}, Shares{0.2, 0, 0}},
		"warm air heats":                        {20, 0, Shares{5, 10, 0}, Shares{0.4, 0, 0}},
	} {
		e := sim.Estimate{FreeTemp: c.free, Gains: c.gains, AirChanges: 10, Aim: sim.Band{Min: 21, Max: 24}}
		for actuator, got := range (Demand{Low: 22, High: 23, AirChanges: c.changes}).Allocate(&e) {
			if math.Abs(got-c.want[actuator]) > 1e-12 {
				t.Errorf("%s: the %v gets %g, want %g", name, sim.Actuator(actuator), got, c.want[actuator])
			}
		}
	}
}

// Whatever a cloud answers, the building aims inside its band and within its actuators' range.
func TestNoAnswerAimsOutsideTheBand(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		between := func(name string, low, high float64) float64 { return rapid.Float64Range(low, high).Draw(t, name) }
		e := sim.Estimate{
			Air: sim.Air{Temp: between("temp", 22.1, 22.9), CO2: between("co2", 401, 2000)}, FreeTemp: between("free", 10, 35), Source: between("source", -100, 2000),
			Gains: Shares{-5, 300, -300}, AirChanges: 10, Aim: sim.Band{Min: 21, Max: 24}, Lag: time.Duration(between("lag", 0, 1e13)),
			Soon: between("soon", -50, 50), Later: between("later", -50, 50), Rise: between("rise", -50, 50), SourceAhead: between("ahead", 0, 2000),
		}
		v := Of(&zone, &e)
		for _, input := range v.AppendVentilation(v.AppendThermal(nil)) {
			if !(math.Abs(input) <= 1) {
				t.Fatalf("an input is %g", input)
			}
		}
		given := v.Decide(between("thermal", -1, 1), between("ventilation", -1, 1))
		aimed, _ := v.Answers(given)
		if math.Abs(aimed*Reach) > 1+2*deadZone || given[sim.Heater] > 0 && given[sim.Cooler] > 0 || min(given[0], given[1], given[2]) < 0 || max(given[0], given[1], given[2]) > 1 {
			t.Fatalf("got %v, which aims at %g", given, aimed*Reach)
		}
	})
}

func TestAnswersUndoesDecide(t *testing.T) {
	e := sim.Estimate{Air: sim.Air{Temp: 22.5, CO2: 700}, FreeTemp: 18, Source: 400, Gains: Shares{-5, 20, 0}, AirChanges: 10, Aim: sim.Band{Min: 21, Max: 24}, Lag: time.Hour, EmitterEffect: 2}
	v := Of(&zone, &e)
	if thermal, ventilation := v.Answers(v.Decide(-0.2, 0.4)); math.Abs(thermal+0.2) > 1e-12 || math.Abs(ventilation-0.4) > 1e-12 {
		t.Errorf("got %g and %g", thermal, ventilation)
	}
}
