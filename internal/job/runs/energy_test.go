package runs

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

func inSpring(keys ...string) []string {
	return append([]string{"run.start=2016-03-01", "run.warmup_days=3", "run.days=28", plaintext}, keys...)
}

func TestThePriceOfASendTradesEnergyForSends(t *testing.T) {
	yardstick := score(t, "fresno-year", inSpring(thermostat)...)
	cheap, usual := score(t, "fresno-year", inSpring("trigger.send_cost=0.1")...), score(t, "fresno-year", inSpring()...)
	dear := score(t, "fresno-year", inSpring("trigger.send_cost=10")...)
	if cheap.EnergyKWH() > 1.05*yardstick.EnergyKWH() {
		t.Errorf("cheap sends leave %.0f kWh, against %.0f", cheap.EnergyKWH(), yardstick.EnergyKWH())
	}
	for _, pair := range [][2]metrics.Summary{{cheap, usual}, {usual, dear}} {
		if pair[1].CommunicationRatePct > 0.8*pair[0].CommunicationRatePct || pair[1].EnergyKWH() < pair[0].EnergyKWH() {
			t.Errorf("ten times the price took %+v to %+v", pair[0], pair[1])
		}
	}
}

func TestAPeriodicTriggerTellsTheActorHowLongToHold(t *testing.T) {
	hourly := inSpring("trigger.kind=periodic", "trigger.period_steps=12")
	told := score(t, "fresno-year", hourly...)
	untold := scoreAnswered(t, hourly, func(actor *controller.Actor, request controller.Request) controller.Reply {
		request.Hold = 0
		reply, _ := actor.Control(t.Context(), request)
		return reply
	})
	if told.TempViolationPct >= untold.TempViolationPct/3 || *told.CO2ViolationPct >= *untold.CO2ViolationPct/1.8 {
		t.Errorf("violations of %v and %v %%, and when not told %v and %v %%", told.TempViolationPct, *told.CO2ViolationPct,
			untold.TempViolationPct, *untold.CO2ViolationPct)
	}
}

func TestSlabsAreNotHeatedAndCooledInTurn(t *testing.T) {
	slabs := inSpring("run.step_s=900", "zones.*.max_flow_kg_s=0", "zones.*.max_heat_w=6000", "zones.*.max_cool_w=6000",
		"zones.*.emitter_lag_s=10800", "zones.*.emitter_radiant_fraction=0.55")
	yardstick := score(t, "fresno-year", append(slabs, thermostat)...)
	for _, price := range []string{"1", "10"} {
		got := score(t, "fresno-year", append(slabs, "trigger.send_cost="+price)...)
		if got.EnergyKWH() > map[string]float64{"1": 1.3, "10": 1.45}[price]*yardstick.EnergyKWH() || got.TempViolationPct > yardstick.TempViolationPct+2 {
			t.Errorf("at a price of %s, got %+v\nagainst %+v", price, got, yardstick)
		}
	}
}

func TestAnExtraMarginKeepsTheAirFurtherInside(t *testing.T) {
	coldest := func(keys ...string) float64 {
		least := 100.0
		scoreObserved(t, "fresno-year", inSpring(append(keys, "run.start=2016-01-10", "run.days=5")...),
			func(step *bridge.Step) {
				if step.Scored {
					least = min(least, step.Readings[0].Temp)
				}
			})
		return least
	}
	if usual, wider := coldest("trigger.kind=always"),
		coldest("trigger.kind=always", "controller.extra_margin_k=0.5"); wider < usual+0.3 {
		t.Errorf("the air fell to %.2f °C, and with the margin to %.2f", usual, wider)
	}
}

// The figure is that of 5376e94. Such noise makes today's estimates start afresh.
func TestAReleasedModelKeepsTheEstimatesOfItsTime(t *testing.T) {
	got := score(t, "fresno-year", "controller.model="+scenarios.Format2Model, "run.start=2016-01-10", "run.days=10",
		"sensors.temp_noise_k=0.8", plaintext)
	if math.Abs(got.CommunicationRatePct-52.92) > 0.01 {
		t.Errorf("got %+v", got)
	}
}

// A provider's answers cannot be checked. The worst of them cost sends and energy, and little comfort.
func TestNoAnswersLoseTheRooms(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for name, answer := range map[string]func(output int) float64{
		"lowest":           func(int) float64 { return 0 },
		"highest":          func(int) float64 { return 1 },
		"deep, and no air": func(output int) float64 { return float64(1 - output%2) },
		"shallow, and air": func(output int) float64 { return float64(output % 2) },
		"random":           func(int) float64 { return float64(random.IntN(2)) },
	} {
		got := scoreAnswered(t, inSpring(), func(actor *controller.Actor, request controller.Request) controller.Reply {
			outputs := make([]float64, 2*len(request.Air))
			for i := range outputs {
				outputs[i] = answer(i)
			}
			return actor.Decide(request, outputs)
		})
		t.Logf("%s: %.2f %% by at most %.2f K, CO2 %.2f %%, rate %.1f %%",
			name, got.TempViolationPct, got.TempMaxDeviationK, *got.CO2ViolationPct, got.CommunicationRatePct)
		if got.TempViolationPct > 3 || *got.CO2ViolationPct > 1 {
			t.Errorf("the %s answers gave %+v", name, got)
		}
	}
}

// scoreAnswered runs the heated house with answer in place of the built-in actor.
func scoreAnswered(
	t *testing.T, keys []string, answer func(*controller.Actor, controller.Request) controller.Reply,
) metrics.Summary {
	t.Helper()
	s, err := scenarios.Load("fresno-year", keys...)
	if err != nil {
		t.Fatal(err)
	}
	model, _ := assemble.Model(s)
	actor, err := assemble.Actor(s, model)
	if err != nil {
		t.Fatal(err)
	}
	control := controller.Func(func(request controller.Request) controller.Reply { return answer(actor, request) })
	summary, err := Score(t.Context(), s, model, assemble.Options{Controller: control}, func(*bridge.Step) {})
	if err != nil {
		t.Fatal(err)
	}
	return summary
}

// firstFlow returns what the first of so many rooms is given, when all have one estimate.
func firstFlow(t *testing.T, rooms int, maxFlow float64, e sim.Estimate) float64 {
	s := scenarios.Default()
	s.Zones[0].MaxFlowKgS, e.Aim, e.Response = maxFlow, sim.Band{Min: 22, Max: 25}, 20*time.Minute
	s.Zones = slices.Repeat(s.Zones[:1], rooms)
	model, _ := assemble.Model(s)
	actor, _ := assemble.Actor(s, model)
	reply, err := actor.Control(t.Context(), controller.Request{
		Air: slices.Repeat([]sim.Air{e.Air}, rooms), Estimates: slices.Repeat([]sim.Estimate{e}, rooms),
		Terms: assemble.Terms(s, nil), FlowResolution: 0.001,
	})
	if err != nil {
		t.Fatal(err)
	}
	return actor.Zones()[0].Actuate(reply.Flows[0], 0.001)
}

func TestATinyFanIsNotRoundedToNothingWhileItsRoomIsTooWarm(t *testing.T) {
	e := sim.Estimate{Air: sim.Air{Temp: 25.3, CO2: 400}, FreeTemp: 25.3, Gains: [3]float64{-40}, AirChanges: 10}
	if flow := firstFlow(t, 1, 0.01, e); flow != 0.001 {
		t.Errorf("it gives %g kg/s", flow)
	}
}

func TestOnlyABuildingOfManyZonesKeepsMoreRoomForCO2(t *testing.T) {
	e := sim.Estimate{Air: sim.Air{Temp: 24, CO2: 770}, FreeTemp: 24, Gains: [3]float64{-1}, AirChanges: 10, Source: 800}
	one, six, many := firstFlow(t, 1, 1, e), firstFlow(t, 6, 1, e), firstFlow(t, 24, 1, e)
	if six != one || many < 1.08*one {
		t.Errorf("1, 6 and 24 rooms get %g, %g and %g kg/s each", one, six, many)
	}
}
