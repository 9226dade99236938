package cloud

import (
	"context"
	"encoding/json"
	"errors"
	"math"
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
		Layout: layout, Zones: trainingZones, ActorUnits: 8, CriticUnits: 16, BatchSize: MinBatch, Randomness: crypto.Reproducible(1),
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

func (s spy) Gradient(ctx context.Context, networks grhdp.Networks, of grhdp.Network, batch []grhdp.Transition) ([]float64, error) {
	gradient, err := s.Plaintext.Gradient(ctx, networks, of, batch)
	s.see(networks, of, batch, gradient)
	return gradient, err
}

// Gradients are compared at random weights, and again near the optimum, where they are small.
func TestEncryptedGradientsMatchPlaintext(t *testing.T) {
	for layout, updates := range map[controller.Layout][]int{controller.PerZone: {0, 30, 200, 399}, controller.Dense: {0, 200}} {
		learner, trainer := newLearner(t, learnerConfig(layout, 400)), newTrainer(t, layout)
		compare := spy{see: func(networks grhdp.Networks, of grhdp.Network, batch []grhdp.Transition, want []float64) {
			if !slices.Contains(updates, learner.Updates()) {
				return
			}
			got, step, err := trainer.exactGradient(t.Context(), networks, of, batch)
			check(t, err)
			relative := floats.Distance(got, want, 2) / floats.Norm(want, 2)
			margin := step / (floats.Distance(got, want, 2) / math.Sqrt(float64(len(want))))
			t.Logf("%s, update %d, network %d: relative error %.2g; the rounding step %.2g is %.0f times the error and %.2g of the gradient",
				layout, learner.Updates(), of, relative, step, margin, step*math.Sqrt(float64(len(want)))/floats.Norm(want, 2))
			if relative > 1e-3 || margin < 100 {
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
	// Adam's first steps follow only the signs of a gradient, which rounding changes where it is near 0.
	const warmUp, updates = 10, 15
	config := learnerConfig(controller.PerZone, 100)
	encrypted, twin := newLearner(t, config), newLearner(t, config)
	for range warmUp {
		check(t, errors.Join(encrypted.Learn(t.Context(), grhdp.Plaintext{}), twin.Learn(t.Context(), grhdp.Plaintext{})))
	}
	start := actorParameters(twin)
	service := startService(t, ServiceConfig{})
	trainer, frames := newTrainer(t, controller.PerZone), 0
	// The link is pointed at the service by hand, so that the key can stay seeded.
	trainer.link.deadline = defaultDeadline
	trainer.link.dial = func(ctx context.Context) (transport, error) {
		return Remote{URL: service.URL()}.dial(ctx, 1+trainer.plan.info.ReplyBytes)
	}
	tapLink(trainer.link, func(_, answer []byte) ([]byte, error) {
		if frames++; frames == 46 {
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
	moved, apart := floats.Distance(actorParameters(twin), start, 2), floats.Distance(actorParameters(encrypted), actorParameters(twin), 2)
	t.Logf("the twin's actor moved by %.3g, and the encrypted one ended %.3g from it", moved, apart)
	if apart == 0 || apart > 0.1*moved || trainer.link.sessions != 4 {
		t.Errorf("%d sessions", trainer.link.sessions)
	}
}

func TestExplorationUsesTheEncryptedActor(t *testing.T) {
	actor, request := newActor(t, controller.PerZone, trainingZones), randomRequest(rand.New(rand.NewPCG(1, 1)), trainingZones)
	explorer, err := newTrainer(t, controller.PerZone).Evaluate(t.Context(), actor)
	check(t, err)
	got, err := explorer.Control(t.Context(), request)
	check(t, err)
	want, err := actor.Control(t.Context(), request)
	check(t, err)
	if apart := floats.Distance(got.Flows, want.Flows, math.Inf(1)); apart == 0 || apart > 1e-4 || got.BytesUp < 1e5 {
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
	for want, small := range map[string][]grhdp.Transition{"not 255": batch[1:], "only 4 different": slices.Repeat(batch[:4], MinBatch/4)} {
		_, err := trainer.Gradient(t.Context(), networks, grhdp.GoalCritic, small)
		wantError(t, err, want)
	}
	if sent := trainer.Traffic().Up; sent > 0 {
		t.Errorf("%d bytes were sent", sent)
	}
}

func TestWeightsThatDoNotFollowFromTheGradientAreRefused(t *testing.T) {
	trainer := newTrainer(t, controller.PerZone)
	tapLink(trainer.link, func(sent, answer []byte) ([]byte, error) {
		if sent[0] != requestFrame || sent[1] != releaseOp {
			return answer, nil
		}
		var forged parameters
		check(t, json.Unmarshal(answer[1:], &forged))
		forged.Net.Params[3] += 0.01
		body, err := json.Marshal(forged)
		return frame(answerFrame, body), err
	})
	wantError(t, newLearner(t, learnerConfig(controller.PerZone, 1)).Learn(t.Context(), trainer), "do not follow from the gradient")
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
