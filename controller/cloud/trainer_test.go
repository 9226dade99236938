package cloud

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/controllertest"
	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/sim"
)

const trainingZones = 2

func learnerConfig(layout controller.Layout, updates int) grhdp.Config {
	return grhdp.Config{
		Layout: layout, ActorUnits: 8, CriticUnits: 16, ExploreSteps: 600, RandomSteps: 600, HoldSteps: 1,
		CO2Weight: 1, FlowWeight: 0.02, GoalDiscount: 0.3, ValueDiscount: 0.4,
		Updates: updates, BatchSize: MinBatch, ActorRate: 0.01, CriticRate: 0.05, Seed: 1,
	}
}

// newLearner has explored rooms that warm and grow stale unless they get air.
func newLearner(t testing.TB, config grhdp.Config) *grhdp.Learner {
	learner, err := grhdp.NewLearner(config, controllertest.Zones(trainingZones))
	check(t, err)
	random, air := rand.New(rand.NewPCG(1, 1)), slices.Repeat([]sim.Air{{Temp: 23.5, CO2: 600}}, trainingZones)
	for learner.StepsLeft() > 0 {
		flows := make([]float64, trainingZones)
		learner.Explore(flows)
		learner.Observe(grhdp.Sample{Air: air, Flows: flows}, true)
		for i, flow := range flows {
			air[i].Temp += 0.6 + 0.2*random.NormFloat64() - 0.7*flow*(air[i].Temp-13)
			air[i].CO2 += 80*random.Float64() - 2*flow*(air[i].CO2-400)
		}
	}
	return learner
}

func newTrainer(t testing.TB, layout controller.Layout) *Trainer {
	trainer, err := NewTrainer(t.Context(), TrainerConfig{
		Layout: layout, Zones: trainingZones, ActorUnits: 8, CriticUnits: 16, BatchSize: MinBatch,
		Randomness: crypto.Reproducible(1),
	})
	check(t, err)
	t.Cleanup(func() { trainer.Close() })
	return trainer
}

// spy follows a plaintext training and shows each request for a gradient to a test.
type spy struct {
	grhdp.Plaintext
	see func(networks grhdp.Networks, of grhdp.Network, batch []grhdp.Transition, gradient []float64)
}

func (s spy) Gradient(
	ctx context.Context, networks grhdp.Networks, of grhdp.Network, batch []grhdp.Transition,
) ([]float64, error) {
	gradient, err := s.Plaintext.Gradient(ctx, networks, of, batch)
	s.see(networks, of, batch, gradient)
	return gradient, err
}

// Gradients are compared at random weights, and again near the optimum, where they are small.
func TestEncryptedGradientsMatchPlaintext(t *testing.T) {
	for layout, updates := range map[controller.Layout][]int{
		controller.PerZone: {0, 30, 200, 399}, controller.Dense: {0, 200},
	} {
		learner, trainer := newLearner(t, learnerConfig(layout, 400)), newTrainer(t, layout)
		compare := spy{see: func(networks grhdp.Networks, of grhdp.Network, batch []grhdp.Transition, want []float64) {
			if !slices.Contains(updates, learner.Updates()) {
				return
			}
			got, err := trainer.sum(t.Context(), networks, of, batch, nil)
			check(t, err)
			floats.Scale(1/float64(len(batch)), got)
			relative := floats.Distance(got, want, 2) / floats.Norm(want, 2)
			t.Logf("%s, update %d, network %d: relative error %.2g; answers use %.2g of their tolerance",
				layout, learner.Updates(), of, relative, trainer.furthestOff)
			if relative > 1e-3 || relative < 1e-9 || trainer.furthestOff > 0.1 || trainer.WrongAnswers() > 0 {
				t.Fail()
			}
		}}
		for learner.Updates() <= slices.Max(updates) {
			check(t, learner.Learn(t.Context(), compare))
		}
	}
}

func actorParameters(learner *grhdp.Learner) []float64 {
	weights := learner.Weights()
	return slices.Concat(slices.Concat(weights.Hidden...), weights.Output[0])
}

// The cloud is replaced twice on the way, once in the middle of an update.
func TestEncryptedTrainingTracksItsPlaintextTwinAcrossLostConnections(t *testing.T) {
	const updates = 15
	config := learnerConfig(controller.PerZone, 100)
	encrypted, twin := newLearner(t, config), newLearner(t, config)
	service := startService(t, ServiceConfig{})
	trainer, frames := newTrainer(t, controller.PerZone), 0
	// The link is pointed at the service by hand, so that the key can stay seeded.
	trainer.link.deadline = defaultDeadline
	trainer.link.dial = func(ctx context.Context) (transport, error) {
		return Remote{URL: service.URL()}.dial(ctx, 1+trainer.plan.info.ReplyBytes)
	}
	tapLink(trainer.link, func(_, answer []byte) ([]byte, error) {
		frames++
		if frames == 46 {
			return nil, errors.New("the answer was lost")
		}
		return answer, nil
	})
	for update := range updates {
		if update == 9 {
			service.stop()
			startService(t, ServiceConfig{URL: service.URL()})
		}
		check(t, encrypted.Learn(t.Context(), trainer))
		check(t, twin.Learn(t.Context(), grhdp.Plaintext{}))
	}
	if !slices.Equal(actorParameters(encrypted), actorParameters(twin)) || trainer.link.sessions != 4 ||
		trainer.WrongAnswers() > 0 {
		t.Errorf("%d sessions and %d wrong answers", trainer.link.sessions, trainer.WrongAnswers())
	}
}

func TestNoAnswerMovesAnExploringActor(t *testing.T) {
	actor, request := newActor(t, controller.PerZone, trainingZones),
		randomRequest(rand.New(rand.NewPCG(1, 1)), trainingZones)
	trainer := newTrainer(t, controller.PerZone)
	garble(trainer, forwardOp, scrambled(1))
	explorer, err := trainer.Evaluate(t.Context(), actor)
	check(t, err)
	got, err := explorer.Control(t.Context(), request)
	check(t, err)
	want, err := actor.Control(t.Context(), request)
	check(t, err)
	if !floats.EqualApprox(got.Flows, want.Flows, 1e-12) || got.BytesUp < 1e5 || trainer.WrongAnswers() != 1 {
		t.Errorf("got %+v, want %v", got, want.Flows)
	}
}

func firstBatchOf(t testing.TB, config grhdp.Config) (networks grhdp.Networks, batch []grhdp.Transition) {
	check(t, newLearner(t, config).Learn(t.Context(), spy{
		see: func(n grhdp.Networks, of grhdp.Network, b []grhdp.Transition, _ []float64) {
			if of == grhdp.GoalCritic {
				networks, batch = n, b
			}
		},
	}))
	return networks, batch
}

func TestSmallBatchesAreNeverSent(t *testing.T) {
	_, err := NewTrainer(t.Context(), TrainerConfig{Zones: 1, ActorUnits: 8, CriticUnits: 16, BatchSize: MinBatch - 1})
	wantError(t, err, "use 256 or more")
	trainer := newTrainer(t, controller.PerZone)
	networks, batch := firstBatchOf(t, learnerConfig(controller.PerZone, 1))
	for want, small := range map[string][]grhdp.Transition{
		"not 255": batch[1:], "only 4 different": slices.Repeat(batch[:4], MinBatch/4),
	} {
		_, err := trainer.Gradient(t.Context(), networks, grhdp.GoalCritic, small)
		wantError(t, err, want)
	}
	if sent := trainer.Traffic().Up; sent > 0 {
		t.Errorf("%d bytes were sent", sent)
	}
}

// BenchmarkEncryptedUpdate times one update of all three networks, on both sides.
func BenchmarkEncryptedUpdate(b *testing.B) {
	learner, trainer := newLearner(b, learnerConfig(controller.PerZone, 1e6)), newTrainer(b, controller.PerZone)
	for b.Loop() {
		check(b, learner.Learn(b.Context(), trainer))
	}
	b.ReportMetric(float64(trainer.Traffic().Up)/float64(b.N), "B-up")
	b.ReportMetric(float64(trainer.Traffic().Down)/float64(b.N), "B-down")
}
