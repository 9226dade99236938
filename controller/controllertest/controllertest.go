// Package controllertest holds the conformance suite that every
// [controller.Controller] passes.
package controllertest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/adaptive/estimate"
	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Zones returns count zones with the reference house's goals and largest flow.
func Zones(count int) []sim.Zone {
	zones := make([]sim.Zone, count)
	for i := range zones {
		zones[i] = sim.Zone{
			Name: fmt.Sprintf("zone%d", i+1), MaxFlow: 0.35, SupplyTemp: 13,
			Comfort: sim.Comfort{ReferenceTemp: 23.5, MinTemp: 22, MaxTemp: 25, MaxCO2: 800},
		}
	}
	return zones
}

// RandomWeights returns an untrained actor whose rows use all of their allowed range.
func RandomWeights(layout controller.Layout, zones, hiddenUnits int, seed uint64) controller.ActorWeights {
	if layout == controller.PerZone {
		zones = 1
	}
	net := nn.New(controller.InputsPerZone*zones, hiddenUnits, zones, nn.PolyTanh)
	net.Randomize(rand.New(rand.NewPCG(seed, 0)), 4, 6)
	hidden, output := net.Rows()
	for _, row := range hidden {
		nn.ProjectL1(row, nn.TanhRange)
	}
	for _, row := range output {
		nn.ProjectL1(row, nn.SigmoidRange)
	}
	return controller.ActorWeights{Layout: layout, Hidden: hidden, Output: output}
}

// TestController checks the contract of [controller.Controller] on a controller
// that serves the given zones.
func TestController(t *testing.T, subject controller.Controller, zones []sim.Zone) {
	// Ordinary air first, then the corners of what counts as plausible.
	readings := []sim.Air{{Temp: 24.2, CO2: 700}, {Temp: 22.9, CO2: 450}, {Temp: 90, CO2: 50000}, {Temp: -60, CO2: 100}}

	t.Run("flows stay within the actuators' range", func(t *testing.T) {
		for turn, air := range readings {
			for i, flow := range ask(t, subject, zones, air, time.Duration(turn)*time.Hour) {
				if !(flow >= 0 && flow <= zones[i].MaxFlow) {
					t.Errorf("%s gets %g kg/s at %+v", zones[i].Name, flow, air)
				}
			}
		}
	})
	t.Run("a new simulation forgets the last", func(t *testing.T) {
		first := ask(t, subject, zones, readings[0], 0)
		ask(t, subject, zones, readings[1], time.Hour)
		for i, flow := range ask(t, subject, zones, readings[0], 0) {
			const encryptionNoise = 5e-3
			if math.Abs(flow-first[i]) > encryptionNoise*zones[i].MaxFlow {
				t.Errorf("%s got %g kg/s, then %g", zones[i].Name, first[i], flow)
			}
		}
	})
	t.Run("a wrong zone count is an error", func(t *testing.T) {
		request := controller.Request{Air: slices.Repeat(readings[:1], len(zones)+1), Flows: make([]float64, len(zones)+1)}
		if _, err := subject.Control(t.Context(), request); err == nil {
			t.Error("one reading too many was accepted")
		}
	})
}

func ask(t *testing.T, subject controller.Controller, served []sim.Zone, air sim.Air, elapsed time.Duration) []float64 {
	t.Helper()
	zones := len(served)
	request := controller.Request{
		Air: slices.Repeat([]sim.Air{air}, zones), Flows: make([]float64, zones), Elapsed: elapsed,
	}
	request.Time, request.Estimates = time.Unix(0, 0).Add(elapsed), make([]sim.Estimate, zones)
	for i, zone := range served {
		estimate.New(zone, &request.Estimates[i], estimate.Options{}).
			Update(request.Time, air, [3]float64{}, zone.Outlook(request.Time))
	}
	reply, err := subject.Control(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	if len(reply.Flows) != zones {
		t.Fatalf("got %d flows for %d zones", len(reply.Flows), zones)
	}
	if slices.ContainsFunc(request.Air, func(a sim.Air) bool { return a != air }) || slices.Max(request.Flows) != 0 {
		t.Error("Control changed the request")
	}
	for i, zone := range served {
		for _, actuator := range []sim.Actuator{sim.Heater, sim.Cooler} {
			if power := reply.Command().At(actuator, i); !(power >= 0 && power <= zone.Limit(actuator)) {
				t.Errorf("the %v of %s gets %g W at %+v", actuator, zone.Name, power, air)
			}
		}
	}
	return slices.Clone(reply.Flows)
}
