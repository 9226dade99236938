package adaptive

import (
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/hvacbridge/hvacbridge/sim"
)

// The heater and the cooler are so large that a whole watt is no share of them.
var zone = sim.Zone{MaxFlow: 1, MaxHeat: 1e15, MaxCool: 1e15, Comfort: sim.Comfort{ReferenceTemp: 22.5, MinTemp: 21, MaxTemp: 24, MaxCO2: 900}}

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

// anyLaw draws every number of a rule from all that a model file may hold, and any terms.
func anyLaw(t *rapid.T) law {
	rule := &Rule{}
	for _, n := range rule.Numbers() {
		*n.Value = rapid.Float64Range(n.Least, n.Most).Draw(t, n.Name)
	}
	hold := rapid.SampledFrom([]time.Duration{0, time.Minute, time.Hour, 24 * time.Hour}).Draw(t, "hold")
	extra := rapid.SampledFrom([]float64{0, 0, 0.5, 50}).Draw(t, "extra margin")
	return rule.Under(Terms{SendCost: rapid.Float64Range(0.1, 10).Draw(t, "price"), Hold: hold, ExtraMargin: extra}).(law)
}

// anyEstimate draws a zone whose heater, cooler and fan are large enough for all that is asked.
func anyEstimate(t *rapid.T) sim.Estimate {
	between := func(name string, low, high float64) float64 { return rapid.Float64Range(low, high).Draw(t, name) }
	return sim.Estimate{
		Air: sim.Air{Temp: between("temp", 10, 35), CO2: between("co2", 401, 2000)}, FreeTemp: between("free", 10, 35),
		Source: between("source", -100, 2000), SourceAhead: between("ahead", 0, 2000), AirChanges: 50,
		Gains: Shares{-5, 1e7, -1e7}, Aim: sim.Band{Min: between("min", 15, 22), Max: between("max", 22.5, 30)},
		Lag: time.Duration(between("lag", 0, 1e13)), EmitterEffect: between("effect", -9, 9),
		RecentEmitter: between("recent", -9, 9),
		Soon:          between("soon", -50, 50), Later: between("later", -50, 50), Rise: between("rise", -5, 5),
		Surprise: between("surprise", 0, 5), JumpUp: between("up", 0, 9), JumpDown: between("down", 0, 9),
		Doubt: between("doubt", 0, 1),
	}
}

func anyAnswer(t *rapid.T, name string) float64 {
	return rapid.OneOf(rapid.SampledFrom([]float64{-1, 1, -1e9, 1e9}), rapid.Float64Range(-1, 1)).Draw(t, name)
}

func TestNoAnswerAimsOutsideTheBand(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l, e := anyLaw(t), anyEstimate(t)
		given := l.Decide(&zone, &e, anyAnswer(t, "thermal"), anyAnswer(t, "ventilation"), 0)
		compensated := l.withLead(&e)
		v := Of(&zone, &compensated)
		aimed, inside := given.Settling(&compensated, l.horizon(&v)), LeastMargin*v.Half-1e-6
		if aimed < e.Aim.Min+inside || aimed > e.Aim.Max-inside {
			t.Fatalf("%v aims at %g", given, aimed)
		}
		if given[sim.Heater] > 0 && given[sim.Cooler] > 0 || slices.Min(given[:]) < 0 || slices.Max(given[:]) > 1 {
			t.Fatalf("got %v", given)
		}
	})
}

func TestNoAnswerLetsCO2RiseAtItsLimit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l, e := anyLaw(t), anyEstimate(t)
		e.Air.CO2 = rapid.Float64Range(zone.Comfort.MaxCO2-10, 2000).Draw(t, "near the limit")
		given := l.Decide(&zone, &e, anyAnswer(t, "thermal"), anyAnswer(t, "ventilation"), 0)
		if rise := e.Source - given[sim.Fan]*e.AirChanges*(e.Air.CO2-sim.FreshCO2); rise >= 0 {
			t.Fatalf("under %v CO2 rises by %g ppm/h", given, rise)
		}
	})
}

func TestTheLeastCautiousRuleAndAnswerStillHoldCO2(t *testing.T) {
	rule := &Rule{}
	for _, n := range rule.Numbers() {
		*n.Value = n.Least
	}
	const atLimit = 500 // ppm above outdoors
	e := sim.Estimate{
		Air: sim.Air{Temp: 22.5}, FreeTemp: 22.5, Source: 2000, Gains: Shares{-1, 20, 0}, AirChanges: 10,
		Aim: sim.Band{Min: 21, Max: 24},
	}
	e.Air.CO2 = sim.FreshCO2 + fullAirAt*atLimit
	given := rule.Under(Terms{}).Decide(&zone, &e, -1, -1, 0)
	if steady := e.Source / (given[sim.Fan] * e.AirChanges); steady >= atLimit {
		t.Errorf("under %v CO2 settles %g ppm above outdoors", given, steady)
	}
}

func TestInputsStayWhereThePolynomialsHold(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e := anyEstimate(t)
		inputs := anyLaw(t).AppendInputs(nil, &zone, &e)
		outside := func(input float64) bool { return !(math.Abs(input) <= 1) }
		if len(inputs) != ThermalInputs+VentilationInputs || slices.ContainsFunc(inputs, outside) {
			t.Fatalf("got %v", inputs)
		}
	})
}

func TestAnswersUndoesDecide(t *testing.T) {
	e := sim.Estimate{
		Air: sim.Air{Temp: 22.5, CO2: 700}, FreeTemp: 18, Source: 400, Gains: Shares{-5, 20, 0}, AirChanges: 10,
		Aim: sim.Band{Min: 21, Max: 24}, Lag: time.Hour, EmitterEffect: 2,
	}
	rule, _ := First()
	for _, l := range []Law{rule.Under(Terms{}), rule.Under(Terms{Hold: time.Hour, ExtraMargin: 0.3})} {
		thermal, ventilation := l.Answers(&zone, &e, l.Decide(&zone, &e, -0.2, 0.4, 0))
		if math.Abs(thermal+0.2) > 1e-12 || math.Abs(ventilation-0.4) > 1e-12 {
			t.Errorf("%+v: got %g and %g", l, thermal, ventilation)
		}
	}
}

func TestAWarmSlabIsNotCooledWhileTheBandHolds(t *testing.T) {
	rule, _ := First()
	rule.Changeover = 1.2
	// With everything off the air would settle at 23.7 °C, and the answer asks for 23.3.
	e := sim.Estimate{
		Air: sim.Air{Temp: 23, CO2: 400}, FreeTemp: 23.7, Gains: Shares{0, 20, -20}, AirChanges: 1,
		Aim: sim.Band{Min: 21, Max: 24},
	}
	e.Lag = 3 * time.Hour
	if given := rule.Under(Terms{}).Decide(&zone, &e, 0, 0, 0); given[sim.Cooler] == 0 {
		t.Errorf("a slab at rest gets %v", given)
	}
	e.RecentEmitter = 2
	if given := rule.Under(Terms{}).Decide(&zone, &e, 0, 0, 0); given[sim.Cooler] != 0 {
		t.Errorf("a slab that has just heated gets %v", given)
	}
}
