package metrics

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/controllertest"
	"github.com/hvacbridge/hvacbridge/sim"
)

var bands = slices.Repeat([]sim.Outlook{{Now: sim.Band{Min: 22, Max: 25}}}, 2)

func TestFiguresOfAWorkedExample(t *testing.T) {
	scorer := NewScorer(controllertest.Zones(2), 30*time.Minute, ByActuators)
	for i, row := range []struct {
		air       [2]sim.Air
		controlMS int
	}{
		{[2]sim.Air{{Temp: 40, CO2: 3000}, {Temp: 40, CO2: 3000}}, 500}, // warm-up
		{[2]sim.Air{{Temp: 25, CO2: 800}, {Temp: 22, CO2: 400}}, 1},     // on the limits is inside
		{[2]sim.Air{{Temp: 26, CO2: 500}, {Temp: 21.5, CO2: 900}}, 2},
		{[2]sim.Air{{Temp: 23, CO2: 500}, {Temp: 25.5, CO2: 500}}, 90},
		{[2]sim.Air{{Temp: 23, CO2: 500}, {Temp: 23, CO2: 500}}, 0},
	} {
		step := &bridge.Step{
			Scored: i > 0, Start: sim.Observation{Actual: row.air[:]}, Flows: []float64{0.1, 0},
			Heat: []float64{0, 100 * float64(i)}, Cool: []float64{0, 40}, Bands: bands,
		}
		step.Sent = row.controlMS > 0
		if step.Sent {
			step.Reply, step.ControlTime = controller.Reply{BytesUp: 10, BytesDown: 100, SetupBytes: 7},
				time.Duration(row.controlMS)*time.Millisecond
		}
		scorer.Add(step)
	}
	got := scorer.Summary()
	for name, pair := range map[string][2]float64{
		"steps": {float64(got.Steps), 4}, "rate": {got.CommunicationRatePct, 75},
		"temp violation": {got.TempViolationPct, 50}, "temp deviation": {got.TempMaxDeviationK, 1},
		"CO2 violation": {*got.CO2ViolationPct, 25}, "CO2 deviation": {*got.CO2MaxDeviationPPM, 100},
		"thermal discomfort": {got.ThermalDiscomfortKH, (1 + 0.5 + 0.5) * 0.5 / 2},
		"CO2 discomfort":     {*got.CO2DiscomfortPPMH, 100 * 0.5 / 2},
		"cooling":            {got.CoolingKWH, 0.1*1.006*(12+13+10+10)*0.5 + 0.04*2},
		"heating":            {got.HeatingKWH, 0.5}, "peak heating": {got.PeakHeatingW, 400},
		"peak cooling": {got.PeakCoolingW, 100.6*13 + 40},
		"too cold":     {got.TooColdPct, 25}, "too warm": {got.TooWarmPct, 50}, "mean zone": {got.ZoneViolationPct, 37.5},
		"up": {float64(got.BytesUp), 30}, "down": {float64(got.BytesDown), 300}, "setup": {float64(got.SetupBytes), 28},
		"median": {math.Round(got.ControlMSMedian*50) / 50, 2},
	} {
		if math.Abs(pair[0]-pair[1]) > 1e-9 {
			t.Errorf("%s is %g, want %g", name, pair[0], pair[1])
		}
	}
}

func TestReadingsStandInForAnUnknownState(t *testing.T) {
	zones := controllertest.Zones(1)
	scorer := NewScorer(zones, time.Hour, ByActuators)
	for _, air := range []sim.Air{{Temp: 26, CO2: math.NaN()}, {Temp: -9999, CO2: 850}} {
		scorer.Add(&bridge.Step{
			Scored: true, Start: sim.Observation{Measured: []sim.Air{air}}, Flows: []float64{0}, Faulty: []bool{true},
			Bands: bands,
		})
	}
	if got := scorer.Summary(); got.TempMaxDeviationK != 1 || *got.CO2MaxDeviationPPM != 50 || got.SensorFaultSteps != 2 {
		t.Errorf("got %+v", got)
	}
	zones[0].NoCO2 = true
	if got := NewScorer(zones, time.Hour, ByActuators).Summary(); got.CO2ViolationPct != nil {
		t.Error("a building without CO2 sensors has a CO2 figure")
	}
}

func TestEachViolationHasItsCause(t *testing.T) {
	cold, warm, stuffy := sim.Air{Temp: 20, CO2: 450}, sim.Air{Temp: 27, CO2: 450}, sim.Air{Temp: 23, CO2: 900}
	for i, c := range []struct {
		air           sim.Air
		limits, given [3]float64 // fan, heater, cooler
		want          Cause
	}{
		{cold, [3]float64{1, 0, 0}, [3]float64{}, Missing},
		{cold, [3]float64{1, 900, 0}, [3]float64{0, 900, 0}, AtLimit},
		{cold, [3]float64{1, 900, 0}, [3]float64{0, 500, 0}, Control},
		{cold, [3]float64{1, 900, 0}, [3]float64{0.5, 900, 0}, Control},
		{sim.Air{Temp: 20, CO2: 780}, [3]float64{1, 900, 0}, [3]float64{0.5, 900, 0}, AtLimit},
		{warm, [3]float64{0, 900, 0}, [3]float64{}, Missing},
		{warm, [3]float64{1, 0, 900}, [3]float64{1, 0, 0}, Control},
		{warm, [3]float64{1, 0, 900}, [3]float64{1, 0, 900}, AtLimit},
		{stuffy, [3]float64{0, 0, 900}, [3]float64{}, Missing},
		{stuffy, [3]float64{1, 0, 0}, [3]float64{1, 0, 0}, AtLimit},
		{sim.Air{Temp: 22.4, CO2: 900}, [3]float64{1, 0, 0}, [3]float64{0.1, 0, 0}, Unheated},
		{sim.Air{Temp: 22.4, CO2: 900}, [3]float64{1, 900, 0}, [3]float64{0.1, 0, 0}, Control},
	} {
		zones := controllertest.Zones(1)
		zones[0].MaxFlow, zones[0].MaxHeat, zones[0].MaxCool = c.limits[0], c.limits[1], c.limits[2]
		scorer := NewScorer(zones, time.Hour, ByActuators)
		scorer.Add(&bridge.Step{
			Scored: true, Start: sim.Observation{Actual: []sim.Air{c.air}}, Flows: c.given[:1], Heat: c.given[1:2],
			Cool: c.given[2:], Bands: bands,
		})
		if got := scorer.Summary().Violations; len(got) != 1 || got[0].Cause != c.want || got[0].StepsPct != 100 {
			t.Errorf("case %d: got %+v, want %s", i, got, c.want)
		}
	}
}

func TestARunWithNoTemperatureHasNoScoreOfIt(t *testing.T) {
	for temp, measured := range map[float64]bool{23: true, -9999: false} {
		scorer := NewScorer(controllertest.Zones(1), time.Hour, ByActuators)
		scorer.Add(&bridge.Step{Scored: true, Start: sim.Observation{Measured: []sim.Air{{Temp: temp, CO2: 500}}}, Bands: bands})
		got := scorer.Summary()
		if math.IsNaN(Find(TempViolation).Of(got)) == measured || slices.Contains(got.Warnings, Warning{Zone: "zone1", Kind: NoTemp}) == measured {
			t.Errorf("at %g °C: %+v", temp, got)
		}
	}
}
