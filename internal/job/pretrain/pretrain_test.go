package pretrain

import (
	"reflect"
	"testing"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
)

// newTraining starts from an actor that aims at the band's middle and gives much air.
func newTraining() *training {
	t := &training{random: rng.New(1, "stock"), size: generationSize{groups: 6, pairsEach: 2, episodesEach: 1, days: 2}}
	t.Config = Config{Rounds: 3, Buildings: 12, Generations: 20, EnergyWeight: 1, Actor: grhdp.Config{
		ActorUnits: 4, CriticUnits: 16, Updates: 2400, BatchSize: 64, ActorRate: 0.003, CriticRate: 0.04, FrozenShare: 0.3,
		GoalDiscount: 0.5, ValueDiscount: 0.5, Noise: 0.1, Seed: 1,
	}}
	t.best = firstCandidate(Learned, t.Actor.ActorUnits, t.random.Rand)
	for _, net := range t.best.nets {
		net.OutputRow(0)[net.Hidden] += 1.5
	}
	return t
}

// heldOutRegret is the mean on buildings that no training meets.
func heldOutRegret(t *testing.T, c candidate) (mean float64) {
	t.Helper()
	episodes := drawEpisodes(rng.New(1, "held out"), 16, 4)
	for _, e := range episodes {
		yardstick, yardstickErr := e.run(t.Context(), controller.NewThermostat(e.scenario.ControlZones()), nil, nil)
		got, err := e.try(t.Context(), c)
		if err != nil || yardstickErr != nil {
			t.Fatal(err, yardstickErr)
		}
		mean += metrics.Against(got, yardstick, e.scenario.Run.Step()).Regret(e.terms, 1) / float64(len(episodes))
	}
	return mean
}

func TestGrHDPLowersTheRegret(t *testing.T) {
	subject := newTraining()
	before := heldOutRegret(t, subject.best)
	if _, err := subject.learn(t.Context()); err != nil {
		t.Fatal(err)
	}
	if after := heldOutRegret(t, subject.best); after > 0.85*before {
		t.Errorf("the regret went from %.3f to %.3f", before, after)
	}
}

func TestEvolutionLowersTheRegretAndMovesTheTrigger(t *testing.T) {
	subject := newTraining()
	first := subject.best
	if err := subject.evolve(t.Context()); err != nil {
		t.Fatal(err)
	}
	if before, after := heldOutRegret(t, first), heldOutRegret(t, subject.best); after > 0.85*before {
		t.Errorf("the regret went from %.3f to %.3f", before, after)
	}
	if err := subject.best.trigger.Check(); err != nil || reflect.DeepEqual(subject.best.trigger, first.trigger) {
		t.Errorf("the trigger is %+v: %v", subject.best.trigger, err)
	}
}

func TestARivalIgnoresWhatItMayNotUse(t *testing.T) {
	// The thermal inputs are the temperature, load, outlook, unrest and care. The others are the CO2 and the crowd.
	for answers, want := range map[Answers][]bool{
		FixedRule: {true, false, false, false, true, true, false},
		Constant:  {false, false, false, false, true, false, false},
	} {
		subject := newTraining()
		subject.best, subject.Generations = firstCandidate(answers, 4, subject.random.Rand), 1
		if err := subject.evolve(t.Context()); err != nil {
			t.Fatal(err)
		}
		var got []bool
		for _, net := range subject.best.nets {
			neutral := net.Forward(net.NewPass(), make([]float64, net.Inputs))[0]
			for input := range net.Inputs {
				x := make([]float64, net.Inputs)
				x[input] = 1
				got = append(got, net.Forward(net.NewPass(), x)[0] != neutral)
			}
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s uses %v", answers, got)
		}
	}
}
