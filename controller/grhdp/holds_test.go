package grhdp

import (
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/sim"
)

// winterHold is a heated room that stays at one temperature and CO2 between two sends.
type winterHold struct {
	temp, co2, airChanges, price float64
	length                       time.Duration
}

func (w winterHold) costs(t *testing.T) (thermal, ventilation float64) {
	t.Helper()
	zone := sim.Zone{MaxFlow: 1, MaxHeat: 1, Comfort: sim.Comfort{MinTemp: 21, MaxTemp: 24, MaxCO2: 900}}
	e := sim.Estimate{
		Air: sim.Air{Temp: w.temp, CO2: w.co2}, FreeTemp: 15, Effect: w.temp - 15, Gains: [3]float64{0, 20, 0},
		Response:   time.Hour,
		AirChanges: 10, Source: 500, Aim: sim.Band{Min: 21, Max: 24},
	}
	command := sim.Command{Flows: []float64{w.airChanges / 10}, Heat: []float64{e.Effect / 20}, Cool: []float64{0}}
	rule, _ := adaptive.First()
	holds := NewHolds([]sim.Zone{zone}, 1).For(controller.ActorWeights{Rule: rule}, controller.Terms{SendCost: w.price})
	holds.Observe(time.Unix(0, 0), []sim.Estimate{e}, command, true)
	holds.Observe(time.Unix(0, 0).Add(w.length), []sim.Estimate{e}, command, true)
	got := holds.Take()
	if len(got[Thermal]) != 1 || len(got[Ventilation]) != 1 {
		t.Fatalf("%+v gave %+v", w, got)
	}
	return got[Thermal][0].Costs[0], got[Ventilation][0].Costs[0]
}

func TestAHoldCostsMoreForWasteAndForASendAndLessForLasting(t *testing.T) {
	good := winterHold{temp: 21.5, co2: 700, airChanges: 1, price: 1, length: time.Hour}
	thermal, ventilation := good.costs(t)
	for name, c := range map[string]struct {
		change               func(*winterHold)
		thermal, ventilation bool
	}{
		"needless warmth": {func(w *winterHold) { w.temp = 22.5 }, true, false},
		"needless air":    {func(w *winterHold) { w.airChanges = 1.2 }, false, true},
		"the band's end":  {func(w *winterHold) { w.temp = 21.16 }, true, false},
		"the CO2 limit":   {func(w *winterHold) { w.co2, w.airChanges = 890, 1.5 }, false, true},
		"an early end":    {func(w *winterHold) { w.length /= 2 }, true, true},
	} {
		worse := good
		c.change(&worse)
		gotThermal, gotVentilation := worse.costs(t)
		if gotThermal > thermal != c.thermal || gotVentilation > ventilation != c.ventilation {
			t.Errorf("%s costs %g and %g, against %g and %g", name, gotThermal, gotVentilation, thermal, ventilation)
		}
	}
}

func TestThePriceDecidesWhetherAMarginIsWorthIt(t *testing.T) {
	for price, wantMargin := range map[float64]bool{0.1: false, 10: true} {
		near, _ := winterHold{temp: 21.2, co2: 700, airChanges: 1, price: price, length: time.Hour}.costs(t)
		deep, _ := winterHold{temp: 22, co2: 700, airChanges: 1, price: price, length: time.Hour}.costs(t)
		if deep < near != wantMargin {
			t.Errorf("at a price of %g, a margin costs %g and none %g", price, deep, near)
		}
	}
}

func TestEveryBandGivesTransitionsButASetbackDoesNot(t *testing.T) {
	rule, _ := adaptive.First()
	transitions := func(comfort, aim sim.Band) int {
		zone := sim.Zone{MaxHeat: 1, Comfort: sim.Comfort{MinTemp: comfort.Min, MaxTemp: comfort.Max}}
		temp := aim.Min + 0.5
		e := []sim.Estimate{{
			Air: sim.Air{Temp: temp}, FreeTemp: 5, Gains: [3]float64{0, 20, 0}, Response: time.Hour, AirChanges: 1, Aim: aim,
		}}
		holds := NewHolds([]sim.Zone{zone}, 1).For(controller.ActorWeights{Rule: rule}, controller.Terms{})
		for hour := range int64(2) {
			holds.Observe(time.Unix(3600*hour, 0), e, sim.Command{Heat: []float64{(temp - 5) / 20}}, true)
		}
		return len(holds.Take()[Thermal])
	}
	for tenths := 10; tenths <= 100; tenths++ {
		if band := (sim.Band{Min: 20.1, Max: 20.1 + float64(tenths)/10}); transitions(band, band) != 1 {
			t.Errorf("the band %v gives nothing to learn from", band)
		}
	}
	if transitions(sim.Band{Min: 21, Max: 24}, sim.Band{Min: 19, Max: 26}) != 0 {
		t.Error("a setback gives a transition")
	}
}
