package hvacbridge_test

import (
	"math"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge"
	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/bridge/wiring"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/fmu"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/energyplus"
)

// These types now live behind aliases, where apidiff cannot follow them. This uses
// every released name of theirs, so it compiles only while they keep their shape.
func TestMovedTypesKeepTheirReleasedShape(t *testing.T) {
	variables := fmu.ZoneVariables{Temp: "t", CO2: "c", Flow: "f", Occupants: "o"}
	weather := fmu.WeatherVariables{
		OutdoorTemp: "a", SkyTemp: "b", WindSpeed: "c", GlobalHorizontal: "d", DirectNormal: "e", DiffuseHorizontal: "f",
	}
	keys := scenarios.FMU{Zones: map[string]fmu.ZoneVariables{"room": variables}, Weather: weather}
	if config := (fmu.Config{Variables: []fmu.ZoneVariables{keys.Zones["room"]},
		Weather: keys.Weather}); config.Variables[0] != variables || config.Weather != weather {
		t.Error("the mapping changed on its way")
	}

	for value, quantity := range []wiring.Quantity{
		wiring.Number, wiring.Temperature, wiring.CO2, wiring.Flow, wiring.Irradiance, wiring.Speed,
	} {
		if int(quantity) != value || quantity.String() == "" {
			t.Errorf("%v is %d, and was %d", quantity, quantity, value)
		}
	}
	unit, err := wiring.ParseUnit(wiring.ZoneFlow.Quantity(), "m3/s", wiring.Supply{AirDensity: 2, MaxFlow: 1})
	port := wiring.Port{Unit: unit.Derived("L/s", 0.001, 0)}
	if err != nil || port.Unit == (wiring.Unit{Name: "L/s"}) || math.Abs(port.Unit.Ours(500)-1) > 1e-12 ||
		unit.Theirs(1) != 0.5 {
		t.Errorf("got %v, %v", port.Unit, err)
	}

	var networks grhdp.Networks
	if networks.Nets[grhdp.Actor] != nil || networks.Optimisers[grhdp.Actor].Steps != 0 {
		t.Error("the zero value holds networks")
	}
}

func TestTypesThatMovedAfterTheSecondReleaseKeepTheirShape(t *testing.T) {
	zone := sim.Zone{Name: "a", MaxHeat: 1, MaxCool: 1}
	variables := fmu.ZoneVariables{Temp: "t", Heat: "", Cool: "", Power: "p"}
	keys := scenarios.EnergyPlus{Zones: map[string]energyplus.ZoneSignals{"a": {
		Temp: "", CO2: "", Occupants: "", Flow: "", Heat: "", Cool: "", Power: "x, y, z", FlowUnit: "", PowerUnit: "",
	}}}
	config := energyplus.Config{
		Files:  energyplus.Files{Model: "m", Weather: "w", Home: "h"},
		Period: energyplus.Period{Start: time.Time{}, Days: 1}, Signals: []energyplus.ZoneSignals{keys.Zones["a"]},
		NextPeriod: func() energyplus.Period { return energyplus.Period{} },
	}
	lines, err := config.Signals[0].Lines(zone)
	if err != nil || variables.Check(zone) != nil || variables.Outputs(0)[0].Name != "p" ||
		!config.Period.Last().IsZero() {
		t.Fatal(err)
	}
	if l := lines[1]; l.Signal+l.Key+l.Component+l.Name+l.Object != "powerenergyplus.zones.a.powerxyz" {
		t.Errorf("got %+v", l)
	}
	for _, b := range keys.Bands {
		day := b.Days[b.Calendar[0]]
		t.Log(b.Zones, b.FirstDay, b.Check(""), b.Occupied(), b.Schedule(), b.Clone(), day.FromH, day.MinTempC,
			day.MaxTempC, day.Band(0))
	}
	spent := hvacbridge.Training{Privacy: &hvacbridge.Privacy{}}.Privacy
	t.Log(spent.Epsilon, spent.Delta, spent.Unit, spent.Void, spent.Updates, spent.Share, spent.Noise)
}

func TestTermsKeepTheirShapeOfTheThirdRelease(t *testing.T) {
	terms := controller.Terms(struct {
		SendCost               float64
		Hold                   time.Duration
		ExtraMargin, CO2Margin float64
	}{2, time.Hour, 0.5, 0.1})
	request := controller.Request{Terms: bridge.Loop{Terms: terms}.Terms}
	if grhdp.NewHolds(nil, 1).For(controller.ActorWeights{}, terms) == nil || request.Terms != terms || request.Hold != time.Hour {
		t.Errorf("got %+v", request.Terms)
	}
}
