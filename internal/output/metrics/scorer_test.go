package metrics

import (
	"math"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/controllertest"
	"github.com/hvacbridge/hvacbridge/sim"
)

func TestFiguresOfAWorkedExample(t *testing.T) {
	scorer := NewScorer(controllertest.Zones(2), 30*time.Minute, 13)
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
		step := &bridge.Step{Scored: i > 0, Start: sim.Observation{Actual: row.air[:]}, Flows: []float64{0.1, 0}}
		if step.Sent = row.controlMS > 0; step.Sent {
			step.Reply, step.ControlTime = controller.Reply{BytesUp: 10, BytesDown: 100, SetupBytes: 7}, time.Duration(row.controlMS)*time.Millisecond
		}
		scorer.Add(step)
	}
	got := scorer.Summary()
	for name, pair := range map[string][2]float64{
		"steps": {float64(got.Steps), 4}, "rate": {got.CommunicationRatePct, 75},
		"temp violation": {got.TempViolationPct, 50}, "temp deviation": {got.TempMaxDeviationK, 1},
		"CO2 violation": {*got.CO2ViolationPct, 25}, "CO2 deviation": {*got.CO2MaxDeviationPPM, 100},
		"thermal discomfort": {got.ThermalDiscomfortKH, (1 + 0.5 + 0.5) * 0.5 / 2}, "CO2 discomfort": {*got.CO2DiscomfortPPMH, 100 * 0.5 / 2},
		"cooling": {got.CoolingKWH, 0.1 * 1.005 * (12 + 13 + 10 + 10) * 0.5},
		"up":      {float64(got.BytesUp), 30}, "down": {float64(got.BytesDown), 300}, "setup": {float64(got.SetupBytes), 28},
		"median": {math.Round(got.ControlMSMedian*50) / 50, 2},
	} {
		if math.Abs(pair[0]-pair[1]) > 1e-9 {
			t.Errorf("%s is %g, want %g", name, pair[0], pair[1])
		}
	}
}

func TestReadingsStandInForAnUnknownState(t *testing.T) {
	zones := controllertest.Zones(1)
	scorer := NewScorer(zones, time.Hour, 13)
	for _, air := range []sim.Air{{Temp: 26, CO2: math.NaN()}, {Temp: -9999, CO2: 850}} {
		scorer.Add(&bridge.Step{Scored: true, Start: sim.Observation{Measured: []sim.Air{air}}, Flows: []float64{0}, Faulty: []bool{true}})
	}
	if got := scorer.Summary(); got.TempMaxDeviationK != 1 || *got.CO2MaxDeviationPPM != 50 || got.SensorFaultSteps != 2 {
		t.Errorf("got %+v", got)
	}
	zones[0].NoCO2 = true
	if got := NewScorer(zones, time.Hour, 13).Summary(); got.CO2ViolationPct != nil {
		t.Error("a building without CO2 sensors has a CO2 figure")
	}
}
