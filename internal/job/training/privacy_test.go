package training

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/internal/job/training/privacy"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// trainAsIfEncrypted has the building's own sums stand in for the cloud's. Above 0,
// stopAfter counts the gradients until that is lost.
func trainAsIfEncrypted(
	t testing.TB, job Job, stopAfter int, name string, assignments ...string,
) (*scenarios.Model, error) {
	s, err := scenarios.Load(name, assignments...)
	if err != nil {
		t.Fatal(err)
	}
	job.Scenario = s
	job.StandIn()
	if stopAfter > 0 {
		job.Providers[0] = &failingProvider{job.Providers[0], stopAfter}
	}
	if job.Plant, err = Plant(s); err != nil {
		t.Fatal(err)
	}
	return Train(t.Context(), job)
}

var briefly = []string{
	"training.actor.days=8", "crypto.training.updates=50",
	"run.days=1", "trigger.kind=periodic", "trigger.period_steps=16",
}

func TestOnlyAReproducibleTrainingRepeatsItsChoices(t *testing.T) {
	for _, name := range []string{"per-zone", scenarios.DefaultName} {
		for _, epsilon := range []string{"0", "5"} {
			type choices struct {
				picks []int
				last  grhdp.Transition
			}
			first := func(reproducible bool) (seen choices) {
				job := Job{Reproducible: reproducible, Drawn: func(_ grhdp.Part, replay []grhdp.Transition, picks []int) {
					if seen.picks == nil {
						seen = choices{picks, replay[len(replay)-1]}
					}
				}}
				if _, err := trainAsIfEncrypted(t, job, 0, name,
					append(briefly, "crypto.training.epsilon="+epsilon)...); err != nil {
					t.Fatal(err)
				}
				return seen
			}
			if a, b := first(true), first(true); !reflect.DeepEqual(a, b) {
				t.Errorf("%s, ε %s: a reproducible training did not repeat", name, epsilon)
			}
			if a, b := first(false), first(false); reflect.DeepEqual(a.picks, b.picks) || reflect.DeepEqual(a.last, b.last) {
				t.Errorf("%s, ε %s: one seed gave the same batch or the same exploration twice", name, epsilon)
			}
		}
	}
}

type failingProvider struct {
	Provider
	stepsLeft int
}

func (f *failingProvider) Step(
	ctx context.Context, networks grhdp.Networks, of grhdp.Network, gradient []float64, rate float64,
) (grhdp.Networks, error) {
	f.stepsLeft--
	if f.stepsLeft < 0 {
		return networks, cloud.ErrUnreachable
	}
	return f.Provider.Step(ctx, networks, of, gradient, rate)
}

func TestAResumedTrainingKeepsItsAccountAndDrawsAnew(t *testing.T) {
	out, settings := filepath.Join(t.TempDir(), "model.json"), append(briefly, "crypto.training.frozen_fraction=0",
		"crypto.training.epsilon=5")
	if _, err := trainAsIfEncrypted(t, Job{Out: out}, 3*10+1, "per-zone", settings...); !errors.Is(err,
		cloud.ErrUnreachable) {
		t.Fatal(err)
	}
	data, err := os.ReadFile(out + checkpointEnding)
	var saved checkpoint
	if err := errors.Join(err, json.Unmarshal(data, &saved)); err != nil || saved.Privacy.Reserved != 11 ||
		saved.Privacy.Spent <= 0 || saved.Privacy.Spent > 3 {
		t.Fatalf("saved %+v, %v", saved.Privacy, err)
	}
	if info, _ := os.Stat(out + checkpointEnding); runtime.GOOS != "windows" && info.Mode().Perm()&0o077 != 0 {
		t.Errorf("other users may read the checkpoint: %v", info.Mode())
	}
	resume := func(data []byte, more ...string) (first []int, spent privacy.Report, err error) {
		job := Job{Out: out, Spent: func(report privacy.Report) { spent = report },
			Drawn: func(_ grhdp.Part, _ []grhdp.Transition, picks []int) {
				if first == nil {
					first = picks
				}
			}}
		if err = os.WriteFile(out+checkpointEnding, data, 0o600); err == nil {
			_, err = trainAsIfEncrypted(t, job, 0, "per-zone", append(settings, more...)...)
		}
		return first, spent, err
	}
	first, spent, err := resume(data)
	if again, _, _ := resume(data); err != nil || spent.Updates != 51 || spent.Epsilon > 5 || spent.Void != "" ||
		reflect.DeepEqual(first, again) {
		t.Errorf("got %+v, %v, and the batches %v and %v", spent, err, first, again)
	}
	for _, other := range []string{"crypto.training.epsilon=0", "crypto.training.epsilon=6"} {
		if _, _, err := resume(data, other); err == nil || !strings.Contains(err.Error(), "unfinished training with") {
			t.Errorf("%s: got %v", other, err)
		}
	}
	saved.Privacy = nil // as the first release wrote it
	data, _ = json.Marshal(saved)
	if _, spent, err := resume(data); err != nil || spent.Void == "" {
		t.Errorf("got %+v, %v", spent, err)
	}
}

func TestTheDaysFollowFromEpsilonUnlessTheyAreChosen(t *testing.T) {
	for _, c := range []struct {
		days int
		keys []string
	}{
		{360, []string{"fresno-july"}},
		{120, []string{"fresno-july", "crypto.training.epsilon=0"}},
		{1500, []string{"per-zone"}},
		{150, []string{"per-zone", "crypto.training.epsilon=30"}},
		{mostDays, []string{"per-zone", "crypto.training.epsilon=0.1"}},
		{14, []string{"per-zone", "training.actor.days=14"}},
		{14, []string{"per-zone", "training.actor = {days = 14}"}},
	} {
		s, err := scenarios.Load(c.keys[0], c.keys[1:]...)
		if err != nil {
			t.Fatal(err)
		}
		job := Job{Scenario: s}
		job.StandIn()
		if s.Training.Actor.Days != c.days {
			t.Errorf("%v: %d days, want %d", c.keys, s.Training.Actor.Days, c.days)
		}
	}
}
