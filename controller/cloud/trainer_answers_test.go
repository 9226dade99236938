package cloud

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/internal/job/training/privacy"
)

// scrambled keeps an answer's length and header, so that a ciphertext still decrypts.
func scrambled(seed uint64) func([]byte) []byte {
	random := rand.New(rand.NewPCG(seed, 1))
	return func(answer []byte) []byte {
		if len(answer) < 200 {
			return append(answer, "garbage"...)
		}
		for i := 100; i < 200; i++ {
			answer[i] = byte(random.Uint32()) & 0x0f
		}
		return answer
	}
}

// garble spoils each answer to an operation. It returns all frames that the cloud receives, and counts the
// spoiled answers.
func garble(trainer *Trainer, operation byte, spoil func([]byte) []byte) (frames *[][]byte, spoiled *int) {
	frames, spoiled = new([][]byte), new(int)
	tapLink(trainer.link, func(sent, answer []byte) ([]byte, error) {
		*frames = append(*frames, sent)
		if sent[0] != requestFrame || sent[1] != operation {
			return answer, nil
		}
		*spoiled++
		return spoil(answer), nil
	})
	return frames, spoiled
}

// With a seeded key, the cloud must receive the same bytes whatever it answers, and the actor must come out the same.
func TestNothingFollowsFromAGarbageAnswer(t *testing.T) {
	type outcome struct {
		frames [][]byte
		actor  []float64
	}
	train := func(t *testing.T, budget bool, operation byte, spoil func([]byte) []byte) outcome {
		learner, trainer := newLearner(t, learnerConfig(controller.PerZone, 100)), newTrainer(t, controller.PerZone)
		frames, spoiled := garble(trainer, operation, spoil)
		var source grhdp.Gradients = trainer
		if budget {
			account := privacy.NewBudget(privacy.Limit{Epsilon: 1000, Delta: 1e-6, Clip: 1}, 2, func() error { return nil })
			source = &privacy.Gradients{Gradients: trainer, Budget: account, Planned: 1200, Random: rand.New(rand.NewPCG(2, 2))}
		}
		for range 2 {
			check(t, learner.Learn(t.Context(), source))
		}
		if trainer.WrongAnswers() != *spoiled || spoil != nil && *spoiled == 0 {
			t.Errorf("%c: %d answers were spoiled, and %d counted", operation, *spoiled, trainer.WrongAnswers())
		}
		return outcome{*frames, actorParameters(learner)}
	}
	for name, budget := range map[string]bool{"no budget": false, "a budget": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			honest := train(t, budget, 0, nil)
			for _, operation := range []byte{parametersOp, forwardOp, slopesOp, backwardOp, releaseOp} {
				want := honest
				if budget && operation == backwardOp {
					// The building's own sums lack the encryption's error.
					want = train(t, budget, operation, scrambled(2))
				}
				for kind, spoil := range map[string]func([]byte) []byte{
					"scrambled":       scrambled(1),
					"of another size": func([]byte) []byte { return []byte{answerFrame, 1} },
					"of no kind":      func([]byte) []byte { return nil },
				} {
					got := train(t, budget, operation, spoil)
					sameRequests := slices.EqualFunc(got.frames, honest.frames, func(a, b []byte) bool {
						return slices.Equal(a[:4], b[:4])
					})
					if !reflect.DeepEqual(got, want) || !sameRequests {
						t.Errorf("%c, %s: the cloud can tell, or the actor has moved", operation, kind)
					}
				}
			}
		})
	}
}
