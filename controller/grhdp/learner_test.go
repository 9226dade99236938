package grhdp

import (
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/controllertest"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
	"github.com/hvacbridge/hvacbridge/sim"
)

func testConfig() Config {
	return Config{
		Layout: controller.PerZone, ActorUnits: 4, CriticUnits: 12, ExploreSteps: 3000, RandomSteps: 500,
		Noise: 0.15, HoldSteps: 1,
		CO2Weight: 1, GoalDiscount: 0.3, ValueDiscount: 0.3, Updates: 3000, BatchSize: 32, ActorRate: 0.005,
		CriticRate: 0.02, FrozenShare: 0.1, Seed: 1,
	}
}

// nextTemp is a room whose best flow is known: 0.1 kg/s + 0.05 kg/s for each K.
func nextTemp(temp, flow float64) float64 { return temp + 2 - 20*flow }

func newTestLearner(t *testing.T) *Learner {
	t.Helper()
	learner, err := NewLearner(testConfig(), controllertest.Zones(1))
	if err != nil {
		t.Fatal(err)
	}
	return learner
}

func flowOf(t *testing.T, learner *Learner, temp float64) []float64 {
	t.Helper()
	actor, err := controller.NewActor(learner.Weights(), learner.zones)
	if err != nil {
		t.Fatal(err)
	}
	reply, _ := actor.Control(t.Context(), controller.Request{Air: []sim.Air{{Temp: temp, CO2: 500}}})
	return reply.Flows
}

func explore(t *testing.T, learner *Learner, steps int) {
	t.Helper()
	temp := 23.5
	for range steps {
		flows := flowOf(t, learner, temp)
		learner.Explore(flows)
		learner.Observe(Sample{[]sim.Air{{Temp: temp, CO2: 500}}, flows}, true)
		temp = nextTemp(temp, flows[0])
		if math.Abs(temp-23.5) > 2 {
			learner.Observe(Sample{[]sim.Air{{Temp: temp, CO2: 500}}, flows}, true)
			learner.Interrupt()
			temp = 23.5
		}
		learnWhatIsDue(t, learner)
	}
}

func learnWhatIsDue(t *testing.T, learner *Learner) {
	t.Helper()
	for learner.Due() {
		if err := learner.Learn(t.Context(), Plaintext{}); err != nil {
			t.Fatal(err)
		}
	}
}

func checkDeadbeat(t *testing.T, learner *Learner) {
	t.Helper()
	for _, temp := range []float64{22.7, 23.5, 24.3} {
		if got, want := flowOf(t, learner, temp)[0], 0.1+0.05*(temp-23.5); math.Abs(got-want) > 0.012 {
			t.Errorf("at %g °C: %.3f kg/s, want %.3f", temp, got, want)
		}
	}
}

func TestLearnsTheKnownBestFlow(t *testing.T) {
	learner := newTestLearner(t)
	explore(t, learner, 3000)
	if !learner.Done() {
		t.Fatal("not done after all exploration")
	}
	checkDeadbeat(t, learner)
}

func TestRestoredLearnerGoesOnIdentically(t *testing.T) {
	original, restored := newTestLearner(t), newTestLearner(t)
	explore(t, original, 600)
	original.Interrupt()
	saved, err := json.Marshal(original)
	if err = errors.Join(err, json.Unmarshal(saved, restored)); err != nil {
		t.Fatal(err)
	}
	explore(t, original, 100)
	explore(t, restored, 100)
	if !reflect.DeepEqual(original.Weights(), restored.Weights()) {
		t.Error("the restored learner took another path")
	}
	if json.Unmarshal([]byte(`{"steps": 5}`), restored) == nil {
		t.Error("a checkpoint without networks was accepted")
	}
}

func logOf(noise float64) [][]Sample {
	random, temp := rng.New(2, "log"), 23.5
	log := make([]Sample, 1500)
	for i := range log {
		flow := max(0, 0.1+0.03*(temp-23.5)+noise*random.NormFloat64())
		log[i] = Sample{[]sim.Air{{Temp: temp, CO2: 500}}, []float64{flow}}
		temp = nextTemp(temp, flow) + 0.1*random.NormFloat64()
	}
	return [][]Sample{log}
}

func TestLearnsFromALogOnlyIfItVaries(t *testing.T) {
	learner := newTestLearner(t)
	for name, log := range map[string][][]Sample{"pure feedback": logOf(0), "short": {logOf(0.04)[0][:50]}, "empty": nil} {
		if _, err := learner.UseLog(log); !errors.Is(err, ErrTooLittleVariation) {
			t.Errorf("%s log: got %v", name, err)
		}
	}
	if _, err := learner.UseLog(logOf(0.04)); err != nil {
		t.Fatal(err)
	}
	learnWhatIsDue(t, learner)
	checkDeadbeat(t, learner)
}

func TestTransitionSumsUpAHold(t *testing.T) {
	config := testConfig()
	config.HoldSteps = 2
	learner, _ := NewLearner(config, controllertest.Zones(1))
	for i, air := range []sim.Air{{Temp: 24.5, CO2: 650}, {Temp: 25, CO2: 400}, {Temp: 23.5, CO2: 725}} {
		learner.Observe(Sample{[]sim.Air{air}, []float64{0.35}}, i == 0)
	}
	// The band's edge costs 1; half way from 650 ppm to the limit costs 1/4.
	got := learner.state.Replay
	if len(got) != 1 || got[0].Inputs[0] != 0.5 || got[0].NextInputs[0] != 0 || got[0].Actions[0] != 1 ||
		math.Abs(got[0].Costs[0]-baseCost-0.625) > 1e-12 {
		t.Errorf("got %+v", got)
	}
}
