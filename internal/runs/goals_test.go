package runs

import (
	"fmt"
	"testing"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/metrics"
	"github.com/hvacbridge/hvacbridge/internal/testenv"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

func score(t *testing.T, name string, assignments ...string) metrics.Summary {
	t.Helper()
	scenario, err := scenarios.Load(name, assignments...)
	if err != nil {
		t.Fatal(err)
	}
	model, err := assemble.Model(scenario)
	if err != nil {
		t.Fatal(err)
	}
	summary, err := Score(t.Context(), scenario, model, assemble.Options{Reproducible: true}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return summary
}

func checkGoals(t *testing.T, got metrics.Summary, tempPct, ratePct float64) {
	t.Helper()
	if got.Steps != 8640 || got.TempViolationPct > tempPct || *got.CO2ViolationPct > 0.5 || got.CommunicationRatePct > ratePct {
		t.Errorf("%d steps, violations %.3f%% and %.3f%%, rate %.2f%%", got.Steps, got.TempViolationPct, *got.CO2ViolationPct, got.CommunicationRatePct)
	}
}

func TestBuiltInModelsMeetTheirGoals(t *testing.T) {
	for _, name := range []string{"fresno-july", "recirculating"} {
		t.Run(name, func(t *testing.T) {
			got := score(t, name)
			checkGoals(t, got, 0, 6)
			if got.MaxEncryptionError == 0 || got.MaxEncryptionError > 1e-4 {
				t.Errorf("encryption error %g", got.MaxEncryptionError)
			}
		})
	}
	t.Run("measured weather", func(t *testing.T) {
		checkGoals(t, score(t, "fresno-july", "weather.file="+testenv.Data(t, "fresno/measured-2016.csv")), 0, 6)
	})
	for seed := 101; seed <= 110; seed++ {
		t.Run(fmt.Sprint("occupancy seed ", seed), func(t *testing.T) {
			checkGoals(t, score(t, "fresno-july", fmt.Sprint("run.seed=", seed)), 0.05, 6)
		})
	}
	t.Run("paper", func(t *testing.T) {
		got := score(t, "paper", "crypto.circuit=none")
		if checkGoals(t, got, 0, 39); got.CommunicationRatePct < 33 {
			t.Errorf("rate %.2f%%, want about 36%%", got.CommunicationRatePct)
		}
	})
}
