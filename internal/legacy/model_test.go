package legacy

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/sim"
)

func TestTheLawOfFormat2(t *testing.T) {
	zone := sim.Zone{MaxFlow: 1, Comfort: sim.Comfort{MinTemp: 21, MaxTemp: 24, MaxCO2: 900}}
	e := sim.Estimate{
		Air: sim.Air{Temp: 22.5, CO2: 700}, FreeTemp: 18, Source: 400, Gains: adaptive.Shares{-5, 20, 0}, AirChanges: 10,
		Aim: sim.Band{Min: 21, Max: 24}, Lag: time.Hour, EmitterEffect: 2, Soon: 50, Later: -50, Rise: 50,
	}
	law := ActorWith(nil).Under(adaptive.Terms{SendCost: 10})
	thermal, ventilation := law.Answers(&zone, &e, law.Decide(&zone, &e, -0.2, 0.4, 0))
	if math.Abs(thermal+0.2) > 1e-12 || math.Abs(ventilation-0.4) > 1e-12 {
		t.Errorf("Answers does not undo Decide: got %g and %g", thermal, ventilation)
	}
	inputs := law.AppendInputs(nil, &zone, &e)
	if len(inputs) != adaptive.ThermalInputs+adaptive.VentilationInputs || slices.Max(inputs) > 1 || slices.Min(inputs) < -1 {
		t.Errorf("the inputs are %v", inputs)
	}
}

func TestAStoredTriggerHasOneTestOfWaste(t *testing.T) {
	_, today := adaptive.First()
	old := adaptive.TriggerWeights{Temp: today.Temp, CO2: today.CO2}
	for name, c := range map[string]struct {
		weights adaptive.TriggerWeights
		waste   []float64
		valid   bool
	}{
		"today's": {today, nil, true}, "format 2": {old, []float64{1, 2, 3}, true},
		"both": {today, []float64{1, 2, 3}, false}, "neither": {old, nil, false}, "too few": {old, []float64{1}, false},
		"too large": {old, []float64{1, 2, 300}, false}, "no features": {adaptive.TriggerWeights{}, []float64{1, 2, 3}, false},
	} {
		if _, err := WasteTest(c.weights, c.waste); (err == nil) != c.valid {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
