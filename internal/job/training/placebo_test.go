package training

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/job/runs"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// placebo steps as if every transition's gradient were zero, which leaves the noise. The optimiser ignores its scale.
type placebo struct {
	Provider
	random *rng.Rand
}

func (p placebo) Step(
	ctx context.Context, networks grhdp.Networks, of grhdp.Network, gradient []float64, rate float64,
) (grhdp.Networks, error) {
	for i := range gradient {
		gradient[i] = p.random.NormFloat64()
	}
	return p.Provider.Step(ctx, networks, of, gradient, rate)
}

// trial is a newly trained actor's score, whether or not it is kept, and its regret against the thermostat.
type trial struct {
	metrics.Summary
	regret float64
	days   int
	kept   bool
}

func tryTraining(t testing.TB, withData bool, name string, keys ...string) (result trial) {
	s, err := scenarios.Load(name, keys...)
	if err != nil {
		t.Error(err)
		return result
	}
	job := Job{
		Scenario: s, Reproducible: true, Compared: func(c Comparison) { result.Summary, result.kept = c.New, c.KeptNew },
	}
	job.StandIn()
	for part := 0; !withData && part < len(job.Providers); part++ {
		job.Providers[part] = placebo{job.Providers[part], rng.New(s.Run.Seed, fmt.Sprint("placebo ", part))}
	}
	var model *scenarios.Model
	if job.Plant, err = Plant(s); err == nil {
		model, err = Train(t.Context(), job)
	}
	scored := forContest(s)
	scored.Crypto.Circuit = "none"
	if err == nil && !Adapts(s) {
		result.Summary, err = runs.Score(t.Context(), scored, model, assemble.Options{}, nil)
	}
	var yardstick metrics.Summary
	if err == nil {
		yardstick, err = scoreThermostat(t.Context(), scored)
	}
	if err != nil {
		t.Error(err)
	}
	result.regret, result.days = metrics.Against(result.Summary, yardstick, s.Run.Step()).Regret(adaptive.Terms{}, 1),
		s.Training.Actor.Days
	return result
}

// againstPlacebo trains with and without the data, on each seed.
func againstPlacebo(
	t testing.TB, firstSeed, seeds int, name string, keys ...string,
) (treated, placebos []trial, wins int) {
	treated, placebos = make([]trial, seeds), make([]trial, seeds)
	for i := range seeds {
		seeded := append(slices.Clone(keys), fmt.Sprint("run.seed=", firstSeed+i))
		var both sync.WaitGroup
		both.Go(func() { treated[i] = tryTraining(t, true, name, seeded...) })
		both.Go(func() { placebos[i] = tryTraining(t, false, name, seeded...) })
		both.Wait()
		if treated[i].regret < placebos[i].regret {
			wins++
		}
	}
	return treated, placebos, wins
}

// The trigger's own training would take far longer than the actor's.
var byTheClock = []string{"trigger.kind=periodic", "trigger.period_steps=4"}

var placeboCases = map[string][]string{
	"per-zone": append([]string{"per-zone"}, byTheClock...),
	"dense":    append([]string{"per-zone", "training.actor.layout=dense"}, byTheClock...),
	"built-in": {"fresno-year"},
	"wasteful": {"fresno-year", "controller.model=" + scenarios.Format2Model},
}

func describe(trials []trial) string {
	var inBand, kept int
	var sends, energy, regrets []float64
	for _, t := range trials {
		if t.TempViolationPct < 1 && *t.CO2ViolationPct < 1 {
			inBand++
		}
		if t.kept {
			kept++
		}
		sends, energy, regrets = append(sends, t.CommunicationRatePct), append(energy, t.EnergyKWH()),
			append(regrets, t.regret)
	}
	median := func(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
	return fmt.Sprintf("%d keep the band, %d kept, %.2f%% sends, %.0f kWh, J %.3f",
		inBand, kept, median(sends), median(energy), regrets)
}

// BenchmarkAgainstPlacebo prints the table of docs/evidence.md.
func BenchmarkAgainstPlacebo(b *testing.B) {
	for _, name := range []string{"per-zone", "dense", "wasteful", "built-in"} {
		for _, epsilon := range []string{"0.3", "1", "3"} {
			b.Run(name+"/"+epsilon, func(b *testing.B) {
				keys := append(slices.Clone(placeboCases[name][1:]), "crypto.training.epsilon="+epsilon)
				treated, placebos, wins := againstPlacebo(b, 1, 5, placeboCases[name][0], keys...)
				fmt.Printf("%s, ε = %s, %d days: %d of 5 beat the placebo\n  trained: %s\n  placebo: %s\n",
					name, epsilon, treated[0].days, wins, describe(treated), describe(placebos))
			})
		}
	}
}

func TestTheDefaultEpsilonBeatsAPlacebo(t *testing.T) {
	for _, name := range []string{"per-zone", "wasteful"} {
		keys := placeboCases[name]
		if s, _ := scenarios.Load(keys[0], keys[1:]...); s.Crypto.Training.Epsilon > 3 {
			t.Errorf("%s: the default ε is %g", name, s.Crypto.Training.Epsilon)
		}
		if treated, placebos, wins := againstPlacebo(t, 1, 1, keys[0], keys[1:]...); wins != 1 ||
			treated[0].TempViolationPct >= 1 {
			t.Errorf("%s: %s\nagainst %s", name, describe(treated), describe(placebos))
		}
	}
}
