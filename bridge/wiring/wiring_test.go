package wiring_test

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hvacbridge/hvacbridge/bridge/wiring"
	"github.com/hvacbridge/hvacbridge/sim"
)

var zones = []sim.Zone{{Name: "east", MaxFlow: 0.5}, {Name: "west", MaxFlow: 2}}

func TestUnitsAgainstKnownValues(t *testing.T) {
	for _, c := range []struct {
		quantity     wiring.Quantity
		name         string
		theirs, ours float64
	}{
		{wiring.Temperature, "°C", 21, 21},
		{wiring.Temperature, "kelvin", 293.15, 20},
		{wiring.Temperature, "degF", 212, 100},
		{wiring.Temperature, "f", -40, -40},
		{wiring.CO2, "mol/mol", 0.0004, 400},
		{wiring.CO2, "kg/kg", 0.00151942, 1000},
		{wiring.Flow, "kg/h", 360, 0.1},
		{wiring.Flow, "m³/h", 300, 0.1},
		{wiring.Flow, "m^3/s", 1, 1.2},
		{wiring.Flow, "l/s", 100, 0.12},
		{wiring.Flow, "CFM", 1000, 0.4719474 * 1.2},
		{wiring.Flow, "fraction", 0.5, 0.25},
		{wiring.Flow, "%", 10, 0.05},
	} {
		unit, err := wiring.ParseUnit(c.quantity, c.name, wiring.Supply{AirDensity: 1.2, MaxFlow: 0.5})
		if err != nil {
			t.Fatal(err)
		}
		if ours, theirs := unit.Ours(c.theirs), unit.Theirs(c.ours); math.Abs(ours/c.ours-1) > 1e-5 ||
			math.Abs(theirs/c.theirs-1) > 1e-5 {
			t.Errorf("%g %s is %g of ours, and %g of ours is %g", c.theirs, c.name, ours, c.ours, theirs)
		}
	}
}

func TestDerivedUnit(t *testing.T) {
	kelvin, _ := wiring.ParseUnit(wiring.Temperature, "K", wiring.Supply{})
	if got := kelvin.Derived("°F", 5.0/9, 459.67*5/9).Ours(68); math.Abs(got-20) > 1e-9 {
		t.Errorf("68 °F is %g °C", got)
	}
}

func TestOrder(t *testing.T) {
	layout := wiring.DefaultLayout()
	layout.TempUnit, layout.FlowUnit = "K", "fraction"
	layout.Inputs = []string{
		"west.co2", "unused", "west.temp", "outdoor_temp", "east.temp", "unused", "east.co2", "west.occupants",
	}
	layout.Outputs = []string{"sent", "west.flow", "unused", "east.flow"}
	w, err := wiring.New(zones, layout)
	if err != nil {
		t.Fatal(err)
	}
	o := w.NewObservation()
	w.Observe([]float64{700, 1, 274.15, 275.15, 276.15, 2, 600, 5}, &o)
	if want := []sim.Air{{Temp: 3, CO2: 600}, {Temp: 1, CO2: 700}}; !slices.Equal(o.Measured, want) ||
		o.OutdoorTemp != 2 || !slices.Equal(o.Occupants, []float64{0, 5}) {
		t.Errorf("got %+v", o)
	}
	if got := w.AppendOutputs(nil, sim.Command{Flows: []float64{0.25, 0.5}, Sent: true}); !slices.Equal(got,
		[]float64{1, 0.25, 0, 0.5}) {
		t.Errorf("got outputs %v", got)
	}
}

func TestBadLayouts(t *testing.T) {
	for want, change := range map[string]func(*wiring.Layout){
		`simulator.inputs.1: unknown name "east.tmp"; did you mean "east.temp"?`: func(l *wiring.Layout) {
			l.Inputs = []string{"east.tmp"}
		},
		`simulator.inputs.2: "east.temp" is already at position 1`: func(l *wiring.Layout) {
			l.Inputs = []string{"east.temp", "east.temp"}
		},
		`simulator.inputs: "west.temp" is missing`: func(l *wiring.Layout) {
			l.Inputs = []string{"east.temp"}
		},
		`simulator.outputs: "west.flow" is missing`: func(l *wiring.Layout) {
			l.Outputs = []string{"east.flow"}
		},
		`simulator.outputs.1: unknown name "outdoor_temp"; the names here are`: func(l *wiring.Layout) {
			l.Outputs = []string{"outdoor_temp"}
		},
		`simulator.flow_unit: "K" is not a unit of flow; use one of kg/hr`: func(l *wiring.Layout) { l.FlowUnit = "K" },
	} {
		layout := wiring.DefaultLayout()
		change(&layout)
		if _, err := wiring.New(zones, layout); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestDoubtsNameTheLikelyUnit(t *testing.T) {
	w, _ := wiring.New(zones, wiring.DefaultLayout())
	doubts := w.Doubts([]float64{23, 296.4, 0.0006, 500})
	if len(doubts) != 2 || !strings.Contains(doubts[0], "input 2, west.temp [C], is 296.4") ||
		!strings.HasSuffix(doubts[0], "unit is K") || !strings.HasSuffix(doubts[1], "mol/mol") {
		t.Errorf("got %q", doubts)
	}
}

func TestNoUnitChangesAReadingOrAFlow(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		layout := wiring.DefaultLayout()
		layout.TempUnit = rapid.SampledFrom([]string{"C", "K", "F"}).Draw(t, "temp")
		layout.CO2Unit = rapid.SampledFrom([]string{"ppm", "mol/mol", "kg/kg"}).Draw(t, "co2")
		layout.FlowUnit = rapid.SampledFrom([]string{"kg/hr", "kg/s", "m3/h", "m3/s", "L/s", "cfm", "fraction",
			"%"}).Draw(t, "flow")
		w, err := wiring.New(zones[1:], layout)
		if err != nil {
			t.Fatal(err)
		}
		air := sim.Air{
			Temp: float64(rapid.IntRange(-60000, 90000).Draw(t, "mK")) / 1000,
			CO2:  float64(rapid.IntRange(1000, 500000).Draw(t, "dppm")) / 10,
		}
		o := w.NewObservation()
		w.Observe(w.AppendInputs(nil, sim.Observation{Measured: []sim.Air{air}}), &o)
		if got, _ := zones[1].Reading(o.Measured[0]); got != air {
			t.Errorf("%v arrived as %v", air, got)
		}
		flow := zones[1].Actuate(rapid.Float64Range(0, 2).Draw(t, "kg/s"), 0.001)
		back := sim.Command{Flows: []float64{0}}
		w.Command(w.AppendOutputs(nil, sim.Command{Flows: []float64{flow}}), &back)
		if back.Flows[0] != flow {
			t.Errorf("%v kg/s arrived as %v", flow, back.Flows[0])
		}
	})
}

var heated = []sim.Zone{{Name: "east", MaxFlow: 0.5, MaxHeat: 1000}, {Name: "west", MaxHeat: 2000, MaxCool: 500}}

func TestHeatersAndCoolers(t *testing.T) {
	command := sim.Command{Flows: []float64{0.1, 0}, Heat: []float64{250, 0}, Cool: []float64{0, 400}}
	signed := []string{"west.power", "east.power", "east.flow", "west.flow"}
	for _, c := range []struct {
		outputs     []string
		flow, power string
		want        []float64
	}{
		{nil, "kg/hr", "", []float64{360, 900, 0, 1440, 0}},
		{nil, "1/h", "kW", []float64{3, 0.25, 0, 0.4, 0}},
		{nil, "%", "%", []float64{20, 25, 0, 80, 0}},
		{signed, "kg/s", "Btu/h", []float64{-1364.857, 853.035, 0.1, 0}},
		{signed, "fraction", "fraction", []float64{-0.8, 0.25, 0.2, 0}},
	} {
		layout := wiring.DefaultLayout()
		layout.Outputs, layout.FlowUnit, layout.PowerUnit, layout.Volumes = c.outputs, c.flow, c.power, []float64{100, 50}
		w, err := wiring.New(heated, layout)
		if err != nil {
			t.Fatal(err)
		}
		got, back := w.AppendOutputs(nil, command), sim.Command{Flows: []float64{0, 0}}
		if !slices.EqualFunc(got, c.want, func(a, b float64) bool { return math.Abs(a-b) < 1e-3 }) {
			t.Errorf("%v are %v, want %v", w.Outputs, got, c.want)
		}
		w.Command(got, &back)
		if !reflect.DeepEqual(back, command) {
			t.Errorf("%v arrived as %+v", w.Outputs, back)
		}
	}
}

func TestOutputsMustFitTheActuators(t *testing.T) {
	for outputs, want := range map[string]string{
		"east.flow east.heat west.heat":            `"west.cool" is missing; add it or "west.power", or give the zone max_cool_w = 0`,
		"east.flow east.heat east.cool west.power": `"east.cool" would always be 0; give the zone max_cool_w`,
	} {
		layout := wiring.DefaultLayout()
		layout.Outputs = strings.Fields(outputs)
		if _, err := wiring.New(heated, layout); err == nil || !strings.HasSuffix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
