package hvacbridge_test

import (
	"math"
	"testing"

	"github.com/hvacbridge/hvacbridge/bridge/wiring"
	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/fmu"
	"github.com/hvacbridge/hvacbridge/scenarios"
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
