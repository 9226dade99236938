package controller_test

import (
	"math"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/sim"
)

func polynomialWeights() controller.ActorWeights {
	return controller.ActorWeights{Layout: controller.Polynomial, Polynomial: &controller.PolynomialWeights{
		Inputs:  []controller.PolynomialInput{{Name: "temp_c", Low: 20, High: 30}, {Name: "outdoor_c", Low: -10, High: 10}},
		Degrees: [][]int{{0, 0}, {7, 0}, {2, 1}},
		Flow:    []float64{0.5, 0.25, 0.125}, Cool: []float64{3, 0, 0},
	}}
}

func TestPolynomialAgainstTheClosedForm(t *testing.T) {
	zone := sim.Zone{MaxFlow: 2, MaxHeat: 100, MaxCool: 300}
	actor, err := controller.NewActor(polynomialWeights(), []sim.Zone{zone, zone})
	if err != nil {
		t.Fatal(err)
	}
	request := controller.Request{Air: []sim.Air{{Temp: 26.5}, {Temp: 40}}, OutdoorTemp: -4}
	reply, err := actor.Control(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	for i, x := range []float64{0.3, 1} {
		want := 2 * (0.5 + 0.25*math.Cos(7*math.Acos(x)) + 0.125*(2*x*x-1)*-0.4)
		if math.Abs(reply.Flows[i]-want) > 1e-12 || reply.Heat[i] != 0 || reply.Cool[i] != 300 {
			t.Errorf("zone %d got %+v, want a flow of %v", i, reply, want)
		}
	}
	request.OutdoorTemp = math.NaN()
	if _, err := actor.Control(t.Context(), request); err == nil || !strings.Contains(err.Error(), "outdoor_c") {
		t.Errorf("an unknown input gave %v", err)
	}
}

func TestBrokenPolynomialsAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*controller.ActorWeights){
		"nothing else":       func(w *controller.ActorWeights) { w.Layout = controller.PerZone },
		"has a polynomial":   func(w *controller.ActorWeights) { w.Polynomial = nil },
		"is none of":         func(w *controller.ActorWeights) { w.Polynomial.Inputs[0].Name = "temp" },
		"no range":           func(w *controller.ActorWeights) { w.Polynomial.Inputs[0].High = 20 },
		"term 2":             func(w *controller.ActorWeights) { w.Polynomial.Degrees[1][0] = 41 },
		"term 3":             func(w *controller.ActorWeights) { w.Polynomial.Degrees[2] = nil },
		"for 0 terms":        func(w *controller.ActorWeights) { w.Polynomial.Degrees = nil },
		"not exact enough":   func(w *controller.ActorWeights) { w.Polynomial.Cool[1] = -98 },
		"flow, heat or cool": func(w *controller.ActorWeights) { w.Polynomial.Flow, w.Polynomial.Cool = nil, nil },
	} {
		weights := polynomialWeights()
		spoil(&weights)
		if weights.Check() == nil || !strings.Contains(weights.Check().Error(), want) {
			t.Errorf("want %q, got %v", want, weights.Check())
		}
	}
}
