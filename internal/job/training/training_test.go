package training

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/job/runs"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

var brief = []string{"training.actor.days=3", "training.actor.updates=100", "training.trigger.days=40"}

func houseJob(t testing.TB, name string, assignments ...string) Job {
	t.Helper()
	scenario, err := scenarios.Load(name, assignments...)
	if err != nil {
		t.Fatal(err)
	}
	plant, err := assemble.TrainingPlant(scenario)
	if err != nil {
		t.Fatal(err)
	}
	return Job{Scenario: scenario, Plant: plant}
}

func trainAndScore(t *testing.T, job Job) metrics.Summary {
	t.Helper()
	model, err := Train(t.Context(), job)
	if err != nil {
		t.Fatal(err)
	}
	job.Scenario.Crypto.Circuit = "none"
	summary, err := runs.Score(t.Context(), job.Scenario, model, assemble.Options{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return summary
}

func TestTrainingFromScratchMeetsTheGoals(t *testing.T) {
	t.Parallel()
	got := trainAndScore(t, houseJob(t, "per-zone", "run.seed=2", "training.candidates=1"))
	if got.TempViolationPct > 0 || *got.CO2ViolationPct > 0.5 || got.CommunicationRatePct > 6 {
		t.Errorf("violations %.3f%% and %.3f%%, rate %.2f%%",
			got.TempViolationPct, *got.CO2ViolationPct, got.CommunicationRatePct)
	}
}

func TestCO2ControlIsLearned(t *testing.T) {
	t.Parallel()
	with := trainAndScore(t, houseJob(t, "recirculating", "trigger.kind=always"))
	without := trainAndScore(t, houseJob(t, "recirculating", "trigger.kind=always", "training.actor.co2_weight=0"))
	if *with.CO2ViolationPct > 0.5 || *without.CO2ViolationPct < 1.5 {
		t.Errorf("CO2 violation %.2f%% with the CO2 cost and %.2f%% without", *with.CO2ViolationPct, *without.CO2ViolationPct)
	}
}

// breaking is a plant whose simulation fails at some steps.
type breaking struct {
	sim.Plant
	steps  int
	failAt func(step int) bool
}

var errBroken = errors.New("broken")

func (b *breaking) Step(ctx context.Context, command sim.Command) (sim.Observation, error) {
	b.steps++
	if b.failAt(b.steps) {
		return sim.Observation{}, errBroken
	}
	return b.Plant.Step(ctx, command)
}

func TestAStoppedTrainingResumesWhereItWas(t *testing.T) {
	const allSteps = 43 * 288
	for _, stopAt := range []int{500, 5000} {
		out := filepath.Join(t.TempDir(), "model.json")
		attempt := func(stopAt int, assignments ...string) (int, error) {
			job := houseJob(t, "per-zone", append(assignments, brief...)...)
			plant := &breaking{Plant: job.Plant, failAt: func(step int) bool { return step == stopAt }}
			job.Plant, job.Out = plant, out
			_, err := Train(t.Context(), job)
			return plant.steps, err
		}
		if _, err := attempt(stopAt); !errors.Is(err, errBroken) || !strings.Contains(err.Error(), "still needed") {
			t.Fatalf("got %v", err)
		}
		if _, err := attempt(0, "run.seed=9"); !fault.IsInput(err) {
			t.Fatalf("with other settings: got %v", err)
		}
		if steps, err := attempt(0); err != nil || steps+stopAt < allSteps || steps+stopAt > allSteps+5 {
			t.Fatalf("%d steps after %d, %v", steps, stopAt, err)
		}
		if model, err := scenarios.LoadModel(out); err != nil || model.Actor == nil || model.Trigger == nil {
			t.Errorf("%+v, %v", model, err)
		}
		if left, _ := os.ReadDir(filepath.Dir(out)); len(left) != 1 {
			t.Errorf("left %v", left)
		}
	}
}

func TestATrainingThatNeverBeganLeavesNothing(t *testing.T) {
	job, folder := houseJob(t, "per-zone", brief...), t.TempDir()
	job.Plant, job.Out = &breaking{Plant: job.Plant, failAt: func(int) bool { return true }},
		filepath.Join(folder, "model.json")
	_, err := Train(t.Context(), job)
	if left, _ := os.ReadDir(folder); !errors.Is(err, errBroken) || len(left) > 0 {
		t.Errorf("left %v after %v", left, err)
	}
}

func TestAnAttachedSimulatorMayFailAndIsControlledToItsEnd(t *testing.T) {
	job := houseJob(t, "per-zone", brief...)
	plant := &breaking{Plant: job.Plant, failAt: func(step int) bool { return step == 400 }}
	job.Plant, job.Attached = plant, true
	if model, err := Train(t.Context(), job); err != nil || model.Trigger == nil || plant.steps != 400+2*31*288 {
		t.Errorf("%d steps, %v", plant.steps, err)
	}
}

func TestTheSeedSetsEverything(t *testing.T) {
	var models []*scenarios.Model
	for _, seed := range []int{4, 4, 5} {
		model, err := Train(t.Context(),
			houseJob(t, "per-zone", append([]string{fmt.Sprint("run.seed=", seed)}, brief...)...))
		if err != nil {
			t.Fatal(err)
		}
		models = append(models, model)
	}
	if !reflect.DeepEqual(models[0], models[1]) || reflect.DeepEqual(models[0].Actor, models[2].Actor) {
		t.Error("want equal models from equal seeds only")
	}
}

func BenchmarkTrain(b *testing.B) {
	for b.Loop() {
		if _, err := Train(b.Context(), houseJob(b, "per-zone")); err != nil {
			b.Fatal(err)
		}
	}
}
