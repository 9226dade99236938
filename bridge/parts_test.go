package bridge_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/controllertest"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// metered is a recording whose observations are changed by a function.
type metered struct {
	recording
	change func(*sim.Observation)
}

func (m *metered) Reset(ctx context.Context) (sim.Observation, error) {
	m.step = -1
	return m.Step(ctx, sim.Command{})
}

func (m *metered) Step(ctx context.Context, command sim.Command) (sim.Observation, error) {
	observation, err := m.recording.Step(ctx, command)
	m.change(&observation)
	return observation, err
}

func heatedRoom(control controller.Func) bridge.Loop {
	zones := controllertest.Zones(1)
	zones[0].MaxHeat, zones[0].MaxCool = 2000, 2000
	return bridge.Loop{Zones: zones, Controller: control, Trigger: trigger.Always{}, FlowResolution: 0.001}
}

func steps(t *testing.T, loop bridge.Loop, plant sim.Plant, word func(*bridge.Step) string) (lines []string) {
	t.Helper()
	if err := loop.Run(t.Context(), plant, func(step *bridge.Step) error { lines = append(lines, word(step)); return nil }); err != nil {
		t.Fatal(err)
	}
	return lines
}

func TestElectricityIsMeteredOrElseEstimated(t *testing.T) {
	// At 23 °C, 0.1 kg/s of air at 13 °C cools by 1006 W.
	const fan, cooling, heating = 0.1 * 500, (1006 + 200) / 4.0, 600 / 2.0
	for name, c := range map[string]struct {
		change    func(*sim.Observation)
		setpoints bool
		want      string
	}{
		"by the commands": {func(*sim.Observation) {}, false, fmt.Sprint(fan+cooling+heating, true)},
		"by a meter":      {func(o *sim.Observation) { o.Meters.Electric = new(123.44) }, false, "123.4 false"},
		"a failed meter":  {func(o *sim.Observation) { o.Meters.Electric = new(math.Inf(1)) }, false, "NaN false"},
		"heated by fuel":  {func(o *sim.Observation) { o.Meters.Fuel = new(700.0) }, false, fmt.Sprint(fan+cooling, true)},
		"by what was delivered": {func(o *sim.Observation) { o.Meters.Heat, o.Meters.Cool = []float64{100}, []float64{math.NaN()} },
			false, fmt.Sprint(fan+cooling+50, true)},
		"by the true air": {func(o *sim.Observation) { o.Actual = []sim.Air{{Temp: 3}} },
			false, fmt.Sprint(fan+200/4.0+(1006+600)/2.0, true)},
		"with no reading": {func(o *sim.Observation) { o.Measured[0].Temp, o.Meters.Flows = math.NaN(), []float64{0.1000004} },
			false, fmt.Sprint(fan, true)},
		"set points and delivered air":      {func(o *sim.Observation) { o.Meters.Flows = []float64{0.1} }, true, fmt.Sprint(fan+1006/4.0, true)},
		"set points alone":                  {func(*sim.Observation) {}, true, "none"},
		"set points and what was delivered": {func(o *sim.Observation) { o.Meters.Cool = []float64{100} }, true, "25 true"},
	} {
		loop := heatedRoom(func(controller.Request) controller.Reply {
			if c.setpoints {
				return controller.Reply{}
			}
			return controller.Reply{Flows: []float64{0.1}, Heat: []float64{600}, Cool: []float64{200}}
		})
		loop.Zones[0].Setpoints, loop.Equipment = c.setpoints, &bridge.Equipment{CoolingCOP: 4, HeatingCOP: 2, FanPower: 500}
		got := steps(t, loop, &metered{recording{temps: [][]float64{{23}}}, c.change}, func(step *bridge.Step) string {
			if step.Used.Electric == nil {
				return "none"
			}
			return fmt.Sprint(*step.Used.Electric, step.Estimated)
		})
		sample := sim.Observation{Measured: make([]sim.Air, 1)}
		c.change(&sample)
		if got[0] != c.want || loop.EstimatesElectricity(sample.Meters) != strings.HasSuffix(c.want, "true") {
			t.Errorf("%s: got %s, want %s", name, got[0], c.want)
		}
	}
}

func TestTheTriggerIsToldOfTheLastAnswer(t *testing.T) {
	var told []string
	loop := heatedRoom(func(r controller.Request) controller.Reply {
		told = append(told, fmt.Sprint("asked ", r.Heat, r.SendCost, r.Hold))
		return controller.Reply{Heat: []float64{r.Air[0].Temp}}
	})
	loop.Terms, loop.Trigger = controller.Terms{SendCost: 3, Hold: time.Hour}, trigger.Func(func(s trigger.State) bool {
		told = append(told, fmt.Sprint(s.StepsSinceSend, s.LastSent[0].Temp, s.Held.Heat, s.Held.Sent, s.SendCost, len(s.Estimates)))
		return s.Air[0].Temp == 22
	})
	steps(t, loop, &recording{temps: [][]float64{{20}, {21}, {22}, {23}}}, func(*bridge.Step) string { return "" })
	want := []string{"asked [0] 3 1h0m0s", "1 20 [20] true 3 1", "2 20 [20] false 3 1", "asked [20] 3 1h0m0s", "1 22 [22] true 3 1"}
	if !slices.Equal(told, want) {
		t.Errorf("got %q", told)
	}
}

func TestAPeriodicTriggerTellsTheControllerItsPeriod(t *testing.T) {
	var holds []time.Duration
	loop := heatedRoom(func(r controller.Request) controller.Reply {
		holds = append(holds, r.Hold)
		return controller.ReplyOf(r.Applied())
	})
	loop.Trigger, loop.SkipEstimates = trigger.Periodic{PeriodSteps: 2}, true
	got := steps(t, loop, &recording{temps: [][]float64{{20}, {21}, {22}}}, func(s *bridge.Step) string { return fmt.Sprint(s.Estimates == nil) })
	if !slices.Equal(holds, []time.Duration{0, 10 * time.Minute}) || got[0] != "true" {
		t.Errorf("got the holds %v, and no estimates: %v", holds, got)
	}
}

func TestALocalControllerActsAtEveryStepAndSendsNothing(t *testing.T) {
	loop := heatedRoom(func(r controller.Request) controller.Reply { return controller.Reply{Heat: []float64{r.Air[0].Temp}} })
	loop.Local, loop.Trigger = true, nil
	got := steps(t, loop, &recording{temps: [][]float64{{20}, {21}}}, func(s *bridge.Step) string { return fmt.Sprint(s.Sent, s.Heat) })
	if !slices.Equal(got, []string{"false [20]", "false [21]"}) {
		t.Errorf("got %q", got)
	}
}

func TestSetpointsRampAtThePlantsStepAndPricesAreKept(t *testing.T) {
	loop := heatedRoom(func(controller.Request) controller.Reply {
		return controller.Reply{HeatSetpoint: []float64{1}, InsideBand: true}
	})
	loop.Zones[0].Setpoints, loop.WarmupSteps = true, 1
	loop.Price = func(_ context.Context, start *sim.Observation, scored bool) (float64, error) {
		if !scored {
			return 0, nil
		}
		return float64(start.Time.Unix()), nil
	}
	plant := &recording{temps: [][]float64{{23}, {23}, {23}}}
	got := steps(t, loop, plant, func(s *bridge.Step) string { return fmt.Sprint(s.HeatSetpoint, s.CoolSetpoint, *s.Price) })
	if !slices.Equal(got, []string{"[22] [25] 0", "[22.1] [25] 300", "[22.21] [25] 600"}) {
		t.Errorf("got %q", got)
	}
	loop.Price = func(context.Context, *sim.Observation, bool) (float64, error) { return 0, errors.ErrUnsupported }
	if err := loop.Run(t.Context(), plant, nil); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("a missing price gave %v", err)
	}
}

func TestListsOfTheWrongLengthStopTheRun(t *testing.T) {
	for name, change := range map[string]func(*sim.Observation){
		"meter": func(o *sim.Observation) { o.Meters.Cool = []float64{1, 2} }, "state": func(o *sim.Observation) { o.Actual = []sim.Air{{}, {}} },
		"report": func(o *sim.Observation) { o.Occupants = []float64{1, 2} },
	} {
		loop := heatedRoom(func(r controller.Request) controller.Reply { return controller.ReplyOf(r.Applied()) })
		err := loop.Run(t.Context(), &metered{recording{temps: [][]float64{{23}}}, change}, func(*bridge.Step) error { return nil })
		if err == nil || !strings.Contains(err.Error(), "each of 1 zones") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAStepKeepsWhatThePlantHasSinceOverwritten(t *testing.T) {
	people, named, meter := []float64{0}, []sim.Named{{}}, []float64{0}
	plant := &metered{recording{temps: [][]float64{{23}, {23}}}, func(o *sim.Observation) {
		people[0], named[0].Value, meter[0] = people[0]+1, named[0].Value+10, meter[0]+100.02
		o.Occupants, o.Observed, o.Meters.Heat = people, named, meter
	}}
	loop := heatedRoom(func(r controller.Request) controller.Reply { return controller.ReplyOf(r.Applied()) })
	got := steps(t, loop, plant, func(s *bridge.Step) string { return fmt.Sprint(s.Start.Occupants, s.Start.Observed, s.Used.Heat) })
	if !slices.Equal(got, []string{"[1] [{ 10}] [200]", "[2] [{ 20}] [300.1]"}) {
		t.Errorf("got %q", got)
	}
}

func TestTheReleasedFieldsChooseTheParts(t *testing.T) {
	var last controller.Request
	whole := heatedRoom(func(r controller.Request) controller.Reply { last = r; return controller.Reply{} })
	whole.Zones[0].Setpoints, whole.FirstGuess = true, 2
	plant := &recording{temps: [][]float64{{23}}}
	steps(t, whole, plant, func(*bridge.Step) string { return "" })
	if len(last.DearPositions) != 1 || last.Estimates[0].Gains[sim.Fan] != -80 {
		t.Errorf("got %+v", last)
	}
	for name, lack := range map[string]func(*bridge.Loop){
		"zones": func(l *bridge.Loop) { l.Zones = nil }, "a trigger": func(l *bridge.Loop) { l.Trigger = nil },
		"a resolution": func(l *bridge.Loop) { l.FlowResolution = 0 },
	} {
		loop := whole
		lack(&loop)
		if err := loop.Run(t.Context(), plant, nil); err == nil || !strings.Contains(err.Error(), "a loop needs") {
			t.Errorf("without %s: %v", name, err)
		}
	}
}

// A small heater in a room that swings by itself leaves the fit poor, which only today's estimator acts on.
func TestFormat2EstimatesDifferOnAPoorFit(t *testing.T) {
	var gains [2][]string
	for i := range gains {
		plant, step := &recording{}, 0
		for n := range 600 {
			plant.temps = append(plant.temps, []float64{23 + 4*math.Sin(float64(n*n))})
		}
		loop := heatedRoom(func(controller.Request) controller.Reply {
			step++
			return controller.Reply{Heat: []float64{float64(500 * (step / 12 % 2))}}
		})
		loop.Format2Estimates, loop.FirstGuess = i == 1, 0.01
		gains[i] = steps(t, loop, plant, func(s *bridge.Step) string { return fmt.Sprint(s.Estimates[0].Gains) })
	}
	if slices.Equal(gains[0], gains[1]) {
		t.Error("Format2Estimates has no effect")
	}
}
