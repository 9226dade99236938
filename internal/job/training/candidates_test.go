package training

import (
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/hvacbridge/hvacbridge/scenarios"
)

func TestTheBestCandidateIsKept(t *testing.T) {
	t.Parallel()
	keys := append([]string{"run.step_s=1800", "run.seed=1"}, brief...)
	job := houseJob(t, "per-zone", append(keys, "training.candidates=3")...)
	job.Out = filepath.Join(t.TempDir(), "model.json")
	kept, err := Train(t.Context(), job)
	if err != nil {
		t.Fatal(err)
	}
	var models []*scenarios.Model
	var violations []float64
	for _, seed := range []uint64{1, reseeded(*job.Scenario, "candidate 2").Run.Seed, reseeded(*job.Scenario, "candidate 3").Run.Seed} {
		model, err := Train(t.Context(), houseJob(t, "per-zone", append(keys, fmt.Sprint("run.seed=", seed))...))
		if err != nil {
			t.Fatal(err)
		}
		mean, _, err := checkCandidate(t.Context(), *job.Scenario, model)
		if err != nil {
			t.Fatal(err)
		}
		model.Seed, models, violations = 1, append(models, model), append(violations, mean)
	}
	saved, err := scenarios.LoadModel(job.Out)
	if best := slices.Index(violations, slices.Min(violations)); err != nil || best != 1 ||
		!reflect.DeepEqual(kept, models[best]) || !reflect.DeepEqual(saved, kept) {
		t.Errorf("the candidates have %v %%, and the second should be the best and be kept; %v", violations, err)
	}
}

func TestWhichTrainingsHaveCandidates(t *testing.T) {
	for _, c := range []struct {
		scenario, key string
		want          int
	}{
		{"per-zone", "run.seed=1", 12}, {"fresno-july", "training.actor.layout=per-zone", 12}, {"per-zone", "training.trigger.days=40", 1},
		{"paper", "run.seed=1", 1}, {"paper", "training.candidates=2", 2}, {"fresno-july", "run.seed=1", 1},
		{"fresno-july", "training.candidates=2", 0},
	} {
		if got, err := houseJob(t, c.scenario, c.key).candidates(); got != c.want || (err != nil) != (got == 0) {
			t.Errorf("%s with %s has %d, %v", c.scenario, c.key, got, err)
		}
	}
}
