package trigger_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/controller/controllertest"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/trigger"
	"github.com/hvacbridge/hvacbridge/trigger/triggertest"
)

const maxGap = 40

func newLearner(t *testing.T, sendCost float64) *trigger.Learner {
	t.Helper()
	learner, err := trigger.NewLearner(trigger.LearnerConfig{
		Units: 8, MaxGapSteps: maxGap, Steps: 150_000, BatchSteps: 288, SendCost: sendCost, TrackingWeight: 1,
		Discount: 0.95, TraceDecay: 0.8, Rate: 0.01, EntropyBonus: 0.02, Seed: 1,
	}, controllertest.Zones(1))
	if err != nil {
		t.Fatal(err)
	}
	return learner
}

func deployed(t *testing.T, learner *trigger.Learner, zones int) *trigger.Policy {
	t.Helper()
	policy, err := trigger.NewPolicy(learner.Weights(), controllertest.Zones(zones), maxGap)
	if err != nil {
		t.Fatal(err)
	}
	return policy
}

// wander lets a room's temperature drift at random until a send brings it back,
// and returns the mean of sendCost × sends + error².
func wander(subject trigger.Trigger, steps int, sendCost float64) (cost float64) {
	random := rng.New(5, "wander")
	air, lastSent, gap := []sim.Air{{Temp: 23.5, CO2: 500}}, []sim.Air{{Temp: 23.5, CO2: 500}}, 0
	for range steps {
		gap++
		if subject.Send(trigger.State{Air: air, LastSent: lastSent, StepsSinceSend: gap}) {
			air[0].Temp, gap, cost = 23.5, 0, cost+sendCost
		}
		air[0].Temp += 0.2 * random.NormFloat64()
		cost += (air[0].Temp - 23.5) * (air[0].Temp - 23.5)
	}
	return cost / float64(steps)
}

// For a random walk a threshold is the best policy there is, so a search over
// thresholds gives the answer that learning should approach.
func TestReinforceApproachesTheBestThreshold(t *testing.T) {
	for _, sendCost := range []float64{0.3, 3} {
		best := math.Inf(1)
		for threshold := 0.1; threshold < 1.5; threshold += 0.05 {
			best = min(best, wander(trigger.Delta{Temp: threshold, CO2: 1, MaxGapSteps: maxGap}, 30_000, sendCost))
		}
		learner := newLearner(t, sendCost)
		before := wander(deployed(t, learner, 1), 30_000, sendCost)
		wander(learner, learner.StepsLeft(), sendCost)
		if after := wander(deployed(t, learner, 1), 30_000, sendCost); after > 1.06*best || before < 1.5*best {
			t.Errorf("β %g: cost %.4f before and %.4f after learning; the best is %.4f", sendCost, before, after, best)
		}
	}
}

func TestRestoredLearnerGoesOnIdentically(t *testing.T) {
	original, restored := newLearner(t, 1), newLearner(t, 1)
	wander(original, 1000, 1)
	original.Interrupt()
	saved, err := json.Marshal(original)
	if err = errors.Join(err, json.Unmarshal(saved, restored)); err != nil {
		t.Fatal(err)
	}
	wander(original, 1000, 1)
	wander(restored, 1000, 1)
	if !reflect.DeepEqual(original.Weights(), restored.Weights()) || restored.StepsLeft() != 148_000 {
		t.Error("the restored learner took another path")
	}
}

// estimating shows a trigger estimates that follow the readings, as the loop would.
func estimating(subject trigger.Trigger) trigger.Func {
	return func(state trigger.State) bool {
		state.Held, state.Time = sim.NewCommand(len(state.Air)), time.Unix(int64(state.Air[0].CO2*1e6), 0)
		for _, air := range state.Air {
			state.Estimates = append(state.Estimates, sim.Estimate{
				Air: air, FreeTemp: air.Temp + 1, Gains: [3]float64{-5}, AirChanges: 5, Response: time.Hour,
				Aim: sim.Band{Min: 22, Max: 25},
			})
		}
		return subject.Send(state)
	}
}

func builtIn(t *testing.T, name string) trigger.Trigger {
	t.Helper()
	model, err := scenarios.LoadModel(name)
	if err != nil {
		t.Fatal(err)
	}
	subject, err := trigger.NewAdaptive(*model.AdaptiveTrigger, controllertest.Zones(3), maxGap)
	if err != nil {
		t.Fatal(err)
	}
	return estimating(subject)
}

func TestConformance(t *testing.T) {
	for name, subject := range map[string]trigger.Trigger{
		"adaptive": builtIn(t, scenarios.DefaultModel), "adaptive of format 2": builtIn(t, scenarios.Format2Model),
		"always": trigger.Always{}, "periodic": trigger.Periodic{PeriodSteps: maxGap},
		"delta": trigger.Delta{Temp: 1, CO2: 200, MaxGapSteps: maxGap}, "learned": deployed(t, newLearner(t, 1), 3),
	} {
		t.Run(name, func(t *testing.T) { triggertest.TestTrigger(t, subject, 3, maxGap) })
	}
}

func TestOneZoneIsHeardAmongManyCalmOnes(t *testing.T) {
	// The logit is -8, plus 12 for each K that the temperature has moved.
	weights := trigger.PolicyWeights{Hidden: [][]float64{{0, 0, 0, 0, 0.75, 0, 0, 0}}, Output: [][]float64{{12, -8}}}
	policy, err := trigger.NewPolicy(weights, controllertest.Zones(400), maxGap)
	if err != nil {
		t.Fatal(err)
	}
	calm := slices.Repeat([]sim.Air{{Temp: 23.5, CO2: 500}}, 400)
	oneWarm := append([]sim.Air{{Temp: 24.3, CO2: 500}}, calm[1:]...)
	if policy.Send(trigger.State{Air: calm, LastSent: calm, StepsSinceSend: 1}) ||
		!policy.Send(trigger.State{Air: oneWarm, LastSent: calm, StepsSinceSend: 1}) {
		t.Error("want silence when all are calm, and a send when one is not")
	}
}

func ExampleDelta() {
	delta := trigger.Delta{Temp: 0.5, CO2: 100, MaxGapSteps: 24}
	lastSent := []sim.Air{{Temp: 23.5, CO2: 500}}
	for _, air := range []sim.Air{{Temp: 23.8, CO2: 550}, {Temp: 22.9, CO2: 500}, {Temp: 23.5, CO2: 620}} {
		fmt.Println(delta.Send(trigger.State{Air: []sim.Air{air}, LastSent: lastSent, StepsSinceSend: 3}))
	}
	// Output:
	// false
	// true
	// true
}
