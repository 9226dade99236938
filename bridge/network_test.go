package bridge_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/base/window"
	"github.com/hvacbridge/hvacbridge/internal/network"
	"github.com/hvacbridge/hvacbridge/internal/stage"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// overNetwork runs a room that reads 20, 21, 22 °C and so on, every five minutes from midnight. The cloud answers with
// a hundred times the reading, in W.
func overNetwork(t *testing.T, count int, config network.Config, coping stage.Coping, decider trigger.Trigger) (lines []string, err error) {
	t.Helper()
	loop := heatedRoom(func(r controller.Request) controller.Reply {
		return controller.Reply{Heat: []float64{100 * r.Air[0].Temp}, BytesUp: 1}
	})
	loop.Zones[0].MaxHeat = 1e4
	loop.Parts = func() stage.Parts {
		timing := stage.AbilitiesOf(decider).Timing
		coping.KeepsClock = timing == stage.Periodic
		channel := network.NewChannel(config, network.Messages{RoundTrips: 1, Up: 1})
		return stage.Parts{
			Sensors: stage.NewRangeCheck(loop.Zones), Trigger: decider, Timing: timing, Output: stage.NewActuators(loop.Zones, 0.001, nil),
			Link: stage.NewNetworkLink(stage.NewPerfectLink(loop.Controller, false), channel, 5*time.Minute, coping),
		}
	}
	plant := &recording{}
	for step := range count {
		plant.temps = append(plant.temps, []float64{20 + float64(step)})
	}
	err = loop.Run(t.Context(), plant, func(s *bridge.Step) error {
		line := fmt.Sprint(s.Heat[0])
		for mark, set := range []bool{s.Sent && !s.Lost, s.Lost, s.Reply.Fallback} {
			if set {
				line += [...]string{" sent", " lost", " fallback"}[mark]
			}
		}
		lines = append(lines, line)
		return nil
	})
	return lines, err
}

func outage(from string, minutes float64) []window.Window {
	w, _ := window.Parse(from, minutes/60)
	return []window.Window{w}
}

func TestWhatTheBuildingMakesOfANetwork(t *testing.T) {
	once := func(at float64) trigger.Func { return func(s trigger.State) bool { return s.Air[0].Temp == at } }
	own := controller.Func(func(r controller.Request) controller.Reply {
		return controller.Reply{Heat: []float64{r.Air[0].Temp + r.Elapsed.Minutes()}}
	})
	hold := stage.Coping{Patience: 3}
	for name, c := range map[string]struct {
		config  network.Config
		coping  stage.Coping
		decider trigger.Trigger
		want    string
	}{
		"an answer within the step acts for the rest of it": {
			network.Config{Delay: time.Minute}, hold, trigger.Always{}, "1600 sent, 2080 sent, 2180 sent",
		},
		"one at the step's end acts from the next": {
			network.Config{Delay: 5 * time.Minute}, hold, trigger.Always{}, "0 sent, 2000 sent, 2100 sent",
		},
		"one request is under way at a time": {
			network.Config{Delay: 9 * time.Minute}, hold, trigger.Always{}, "0 sent, 400, 2000 sent, 2040, 2200 sent",
		},
		"a lost send is repeated with a fresh reading": {
			network.Config{Outages: outage("00:10", 5)}, hold, once(22), "2000 sent, 2000, 2000 lost, 2300 sent, 2300",
		},
		"not before the time-out": {
			network.Config{Outages: outage("00:05", 5), Timeout: 11 * time.Minute}, hold, once(21), "2000 sent, 2000 lost, 2000, 2000, 2400 sent",
		},
		"an outage brings the fallback, and pauses": {
			network.Config{Outages: outage("00:05", 40)}, stage.Coping{Patience: 3, Fallback: own}, once(21),
			"2000 sent, 2000 lost, 2000 lost, 2000 lost, 24 lost fallback, 30 lost fallback, 31 lost fallback, 32 fallback, 32, 2900 sent, 2900",
		},
		"the fallback is not asked in the step of an answer": {
			network.Config{Outages: outage("00:00", 5), Delay: 7 * time.Minute, Timeout: 8 * time.Minute}, stage.Coping{Patience: 1, Fallback: own},
			trigger.Always{}, "0 lost, 0, 22 sent fallback, 1329, 2200 sent",
		},
		"a periodic trigger keeps its clock through a loss": {
			network.Config{Outages: outage("00:10", 5)}, hold, trigger.Periodic{PeriodSteps: 2}, "2000 sent, 2000, 2000 lost, 2000, 2400 sent",
		},
		"and while it waits": {
			network.Config{Delay: 15 * time.Minute}, hold, trigger.Periodic{PeriodSteps: 2}, "0 sent, 0, 0, 2000, 2000 sent, 2000, 2000, 2400",
		},
		"and its fallback acts once the loss is known": {
			network.Config{Outages: outage("00:15", 5)}, stage.Coping{Patience: 1, Fallback: own}, trigger.Periodic{PeriodSteps: 3},
			"2000 sent, 2000, 2000, 2000 lost, 24 fallback, 24, 2600 sent",
		},
	} {
		want := strings.Split(c.want, ", ")
		if got, err := overNetwork(t, len(want), c.config, c.coping, c.decider); !slices.Equal(got, want) || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
	if got, err := overNetwork(t, 9, network.Config{Loss: 1}, stage.Coping{Patience: 3, Stop: true}, trigger.Always{}); err == nil ||
		!strings.Contains(err.Error(), "step 3: the simulated network lost 3 sends in a row") {
		t.Errorf("with stop: got %q, %v", got, err)
	}
}

type clocked struct{ trigger.Func }

func (clocked) ByClock() bool { return true }

func TestATriggerCountsFromTheAnswerUnlessItGoesByTheClock(t *testing.T) {
	var told []string
	note := trigger.Func(func(s trigger.State) bool {
		told = append(told, fmt.Sprint(s.Air[0].Temp, s.LastSent[0].Temp, s.StepsSinceSend, s.Held.Heat))
		return false
	})
	for _, decider := range []trigger.Trigger{note, clocked{note}} {
		if _, err := overNetwork(t, 4, network.Config{Delay: 12 * time.Minute}, stage.Coping{Patience: 3}, decider); err != nil {
			t.Fatal(err)
		}
	}
	if want := []string{"23 20 1 [2000]", "23 20 3 [2000]"}; !slices.Equal(told, want) {
		t.Errorf("got %q", told)
	}
}

func TestTheTriggerIsToldHowLongAnswersTake(t *testing.T) {
	var last time.Duration
	note := trigger.Func(func(s trigger.State) bool { last = s.Latency; return true })
	// The answers after the first take 1, 6 and 1 minutes, the second with a repeat.
	config := network.Config{Delay: time.Minute, Outages: outage("00:10", 5)}
	if _, err := overNetwork(t, 6, config, stage.Coping{Patience: 3}, note); err != nil {
		t.Fatal(err)
	}
	if want := 8.0/3 + 1.5*math.Sqrt(50)/3; math.Abs(last.Minutes()-want) > 1e-6 {
		t.Errorf("got %v, want %g minutes", last, want)
	}
}

func TestNothingIsLostOnTheWayToACloudThatIsGone(t *testing.T) {
	loop := heatedRoom(func(controller.Request) controller.Reply { return controller.Reply{Heat: []float64{1}, Fallback: true} })
	loop.Parts = func() stage.Parts {
		channel := network.NewChannel(network.Config{Outages: outage("00:05", 60)}, network.Messages{RoundTrips: 1, Up: 1})
		return stage.Parts{
			Sensors: stage.NewRangeCheck(loop.Zones), Trigger: trigger.Always{}, Output: stage.NewActuators(loop.Zones, 0.001, nil),
			Link: stage.NewNetworkLink(stage.NewPerfectLink(loop.Controller, true), channel, 5*time.Minute, stage.Coping{Patience: 3}),
		}
	}
	steps := 0
	if err := loop.Run(t.Context(), &recording{temps: [][]float64{{20}, {21}, {22}}}, func(s *bridge.Step) error {
		if steps++; s.Sent || s.Lost || !s.Reply.Fallback {
			t.Errorf("step %d: %+v", s.Index, s)
		}
		return nil
	}); err != nil || steps != 3 {
		t.Fatal(steps, err)
	}
}
