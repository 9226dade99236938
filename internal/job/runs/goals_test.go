package runs

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/testenv"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

func score(t *testing.T, name string, assignments ...string) metrics.Summary {
	t.Helper()
	return scoreObserved(t, name, assignments, nil)
}

func scoreObserved(t *testing.T, name string, assignments []string, observe func(*bridge.Step)) metrics.Summary {
	t.Helper()
	scenario, err := scenarios.Load(name, assignments...)
	if err != nil {
		t.Fatal(err)
	}
	model, err := assemble.Model(scenario)
	if err != nil {
		t.Fatal(err)
	}
	summary, err := Score(t.Context(), scenario, model, assemble.Options{Reproducible: true}, observe)
	if err != nil {
		t.Fatal(err)
	}
	return summary
}

func checkGoals(t *testing.T, got metrics.Summary, tempPct, ratePct float64) {
	t.Helper()
	if got.Steps != 8640 || got.TempViolationPct > tempPct || *got.CO2ViolationPct > 0.5 ||
		got.CommunicationRatePct > ratePct {
		t.Errorf("%d steps, violations %.3f%% and %.3f%%, rate %.2f%%",
			got.Steps, got.TempViolationPct, *got.CO2ViolationPct, got.CommunicationRatePct)
	}
}

func TestBuiltInModelsMeetTheirGoals(t *testing.T) {
	for _, name := range []string{"fresno-july", "per-zone", "recirculating"} {
		t.Run(name, func(t *testing.T) {
			got := score(t, name)
			checkGoals(t, got, 0, map[string]float64{"fresno-july": 4, "per-zone": 6, "recirculating": 6}[name])
			if got.MaxEncryptionError == 0 || got.MaxEncryptionError > 1e-4 {
				t.Errorf("encryption error %g", got.MaxEncryptionError)
			}
		})
	}
	t.Run("measured weather", func(t *testing.T) {
		checkGoals(t, score(t, "fresno-july", "weather.file="+testenv.Data(t, "fresno/measured-2016.csv")), 0.05, 6)
	})
	for seed := 101; seed <= 110; seed++ {
		t.Run(fmt.Sprint("occupancy seed ", seed), func(t *testing.T) {
			checkGoals(t, score(t, "fresno-july", fmt.Sprint("run.seed=", seed)), 0.05, 6)
		})
	}
	t.Run("per-zone-private", func(t *testing.T) { checkGoals(t, score(t, "per-zone-private"), 0, 12.5) })
	t.Run("private", func(t *testing.T) { checkGoals(t, score(t, "private"), 0.1, 8.4) })
	for _, name := range []string{"paper", "paper-mpc"} {
		t.Run(name, func(t *testing.T) {
			got := score(t, name, "crypto.circuit=none")
			checkGoals(t, got, 0, 39)
			if got.CommunicationRatePct < 33 {
				t.Errorf("rate %.2f%%, want about 36%%", got.CommunicationRatePct)
			}
		})
	}
}

// traffic returns all that the cloud can observe of a week, and how many people were in.
func traffic(t *testing.T, name string, assignments ...string) (sends [][3]int, people float64) {
	t.Helper()
	scoreObserved(t, name, append(assignments, "run.days=7"), func(step *bridge.Step) {
		people += floats.Sum(step.Start.Occupants)
		if step.Sent {
			sends = append(sends, [3]int{step.Index, step.Reply.BytesUp, step.Reply.BytesDown})
		}
	})
	return sends, people
}

func TestOnlyPrivateSendsAlikeWhoeverIsHome(t *testing.T) {
	for name, wantAlike := range map[string]bool{"private": true, "fresno-july": false} {
		sends, people := traffic(t, name)
		for _, other := range []string{"run.seed=2", "zones.*.schedule=empty"} {
			otherSends, otherPeople := traffic(t, name, other)
			if otherPeople == people || len(sends) == 0 || slices.Equal(sends, otherSends) != wantAlike {
				t.Errorf("%s with %s: %d and %d sends, for %g and %g person-steps",
					name, other, len(sends), len(otherSends), people, otherPeople)
			}
		}
	}
}
