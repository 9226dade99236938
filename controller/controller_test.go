package controller_test

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/controllertest"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

var gains = controller.PIGains{Bias: 0.2, Proportional: 0.25, Integral: 0.1, CO2Margin: 200, CO2FlowAtLimit: 0.5}

func TestConformance(t *testing.T) {
	zones := controllertest.Zones(3)
	subjects := map[string]controller.Controller{
		"pi": controller.NewPI(gains, zones), "constant": controller.NewConstant(9, zones),
	}
	for _, layout := range []controller.Layout{controller.PerZone, controller.Dense} {
		actor, err := controller.NewActor(controllertest.RandomWeights(layout, 3, 8, 1), zones)
		if err != nil {
			t.Fatal(err)
		}
		subjects[string(layout)] = actor
	}
	for name, subject := range subjects {
		t.Run(name, func(t *testing.T) { controllertest.TestController(t, subject, zones) })
	}
}

func TestConformanceWithEveryActuator(t *testing.T) {
	zones := controllertest.Zones(3)
	zones[0].MaxHeat, zones[1].MaxCool = 3000, 3000
	t.Run("thermostat", func(t *testing.T) { controllertest.TestController(t, controller.NewThermostat(zones), zones) })
	for _, name := range []string{scenarios.DefaultModel, scenarios.Format2Model} {
		model, err := scenarios.LoadModel(name)
		if err != nil {
			t.Fatal(err)
		}
		actor, err := controller.NewActor(*model.Actor, zones)
		if err != nil {
			t.Fatal(err)
		}
		t.Run(name, func(t *testing.T) { controllertest.TestController(t, actor, zones) })
	}
}

func flowAt(t *testing.T, subject controller.Controller, air sim.Air, elapsed time.Duration) float64 {
	t.Helper()
	reply, err := subject.Control(t.Context(), controller.Request{Air: []sim.Air{air}, Elapsed: elapsed})
	if err != nil {
		t.Fatal(err)
	}
	return reply.Flows[0]
}

func TestActorFollowsItsFormula(t *testing.T) {
	weights := controller.ActorWeights{
		Layout: controller.PerZone, Hidden: [][]float64{{1, 0.5, -0.25}}, Output: [][]float64{{2, -1}},
	}
	actor, err := controller.NewActor(weights, controllertest.Zones(1))
	if err != nil {
		t.Fatal(err)
	}
	p := func(x float64) float64 { return 0.868359*x - 0.125130*x*x*x + 0.00756455*math.Pow(x, 5) }
	want := 0.35 * (1 + p((2*p((24.5-23.5)/2+0.5*(750.0-650)/250-0.25)-1)/2)) / 2
	if got := flowAt(t, actor, sim.Air{Temp: 24.5, CO2: 750}, 0); math.Abs(got-want) > 1e-12 {
		t.Errorf("got %g kg/s, want %g", got, want)
	}
}

func TestNewActorRefusesUnusableWeights(t *testing.T) {
	hidden, output := [][]float64{{1, 1, 1}}, [][]float64{{1, 1}}
	for want, weights := range map[string]controller.ActorWeights{
		"none of":             {Layout: "wide", Hidden: hidden, Output: output},
		"no weights":          {Layout: controller.PerZone},
		"cannot have 3":       {Layout: controller.PerZone, Hidden: [][]float64{{0, 0, 0, 0}}, Output: output},
		"hidden row 1 sum":    {Layout: controller.PerZone, Hidden: [][]float64{{2, -2, 0}}, Output: output},
		"output row 1 sum":    {Layout: controller.PerZone, Hidden: hidden, Output: [][]float64{{7, 0}}},
		"trained for 1 zones": {Layout: controller.Dense, Hidden: hidden, Output: output},
	} {
		if _, err := controller.NewActor(weights, controllertest.Zones(2)); err == nil ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestPI(t *testing.T) {
	pi := controller.NewPI(gains, controllertest.Zones(1))
	for _, step := range []struct {
		why     string
		air     sim.Air
		elapsed time.Duration
		share   float64
	}{
		{"proportional only at first", sim.Air{Temp: 24.5, CO2: 400}, 0, 0.45},
		{"integrates over the real gap", sim.Air{Temp: 24.5, CO2: 400}, 2 * time.Hour, 0.65},
		{"saturates", sim.Air{Temp: 30, CO2: 400}, 10 * time.Hour, 1},
		{"did not wind up while saturated", sim.Air{Temp: 23.5, CO2: 400}, time.Hour, 0.4},
		{"CO2 overrides a cold room", sim.Air{Temp: 22, CO2: 800}, 10 * time.Hour, 0.5},
		{"did not wind down under the override", sim.Air{Temp: 23.5, CO2: 400}, time.Hour, 0.4},
	} {
		if got := flowAt(t, pi, step.air, step.elapsed) / 0.35; math.Abs(got-step.share) > 1e-9 {
			t.Errorf("%s: share %g, want %g", step.why, got, step.share)
		}
	}
}

func ExamplePI() {
	office := sim.Zone{
		Name: "office", MaxFlow: 0.4, Comfort: sim.Comfort{ReferenceTemp: 23.5, MinTemp: 22, MaxTemp: 25, MaxCO2: 800},
	}
	pi := controller.NewPI(controller.PIGains{Bias: 0.25, Proportional: 0.25}, []sim.Zone{office})
	reply, _ := pi.Control(context.Background(), controller.Request{Air: []sim.Air{{Temp: 24.5, CO2: 500}}})
	fmt.Println(reply.Flows)
	// Output: [0.2]
}
