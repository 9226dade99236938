package cloud

import (
	"bytes"
	"compress/flate"
	"encoding/json"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/crypto"
)

// recordTraining returns all that the cloud receives during an exploration step and
// two updates.
func recordTraining(t testing.TB, random crypto.Randomness) (frames [][]byte, trainer *Trainer) {
	trainer, err := NewTrainer(t.Context(), TrainerConfig{
		Zones: trainingZones, ActorUnits: 8, CriticUnits: 16, BatchSize: MinBatch, Randomness: random,
	})
	check(t, err)
	tapLink(trainer.link, func(sent, answer []byte) ([]byte, error) {
		frames = append(frames, sent)
		return answer, nil
	})
	learner := newLearner(t, learnerConfig(controller.PerZone, 100))
	actor, err := controller.NewActor(learner.Weights(), newActor(t, controller.PerZone, trainingZones).Zones())
	check(t, err)
	explorer, err := trainer.Evaluate(t.Context(), actor)
	check(t, err)
	_, err = explorer.Control(t.Context(), randomRequest(rand.New(rand.NewPCG(1, 1)), trainingZones))
	check(t, err)
	for range 2 {
		check(t, learner.Learn(t.Context(), trainer))
	}
	return frames, trainer
}

// decodeExactly fails unless text is the value's own encoding, with nothing beside it.
func decodeExactly[T any](t *testing.T, text []byte) (value T) {
	check(t, json.Unmarshal(text, &value))
	if again, _ := json.Marshal(value); !bytes.Equal(again, text) {
		t.Errorf("%s holds more than a %T", text, value)
	}
	return value
}

// checkNoise fails unless two encryptions of the same data share nothing, in any
// stretch of them, and have no structure that a compressor can find.
func checkNoise(t *testing.T, first, second []byte) {
	const header, stretch = 2, 64
	if len(first) != len(second) {
		t.Fatalf("lengths %d and %d", len(first), len(second))
	}
	for at := header; at+stretch <= len(first); at += stretch {
		equal := 0
		for i := at; i < at+stretch; i++ {
			if first[i] == second[i] {
				equal++
			}
		}
		if equal >= 8 { // as many bytes as one number has
			t.Fatalf("%d of the bytes from %d do not depend on the key", equal, at)
		}
	}
	var packed bytes.Buffer
	compressor, _ := flate.NewWriter(&packed, flate.BestSpeed)
	_, _ = compressor.Write(first)
	compressor.Close()
	if packed.Len() < len(first) {
		t.Errorf("%d bytes compress to %d", len(first), packed.Len())
	}
}

func TestTheCloudReceivesOnlyParametersKeysCiphertextsAndReleasedGradients(t *testing.T) {
	frames, _ := recordTraining(t, crypto.Reproducible(1))
	underAnotherKey, _ := recordTraining(t, crypto.Reproducible(2))
	initial, batch := firstBatchOf(t, learnerConfig(controller.PerZone, 100))
	exact, err := grhdp.Plaintext{}.Gradient(t.Context(), initial, grhdp.GoalCritic, batch)
	check(t, err)

	if h := decodeExactly[hello](t,
		frames[0][1:]); *h.Training != (trainingSize{Width: 1, ActorUnits: 8, CriticUnits: 16, BatchSize: MinBatch}) {
		t.Errorf("hello: %+v", h)
	}
	checkNoise(t, frames[1][1:], underAnotherKey[1][1:])
	var operations []byte
	var releases [][]float64
	for i := 2; i < len(frames); i++ {
		operation, network, payload := frames[i][1], frames[i][3], frames[i][1+operationBytes:]
		operations = append(operations, operation)
		switch {
		case operation == parametersOp:
			if given := decodeExactly[parameters](t, payload); !reflect.DeepEqual(given,
				parameters{Net: initial.Nets[network]}) {
				t.Errorf("frame %d holds parameters other than the random initial ones", i)
			}
		case operation == releaseOp:
			releases = append(releases, decodeExactly[release](t, payload).Gradient)
		case len(payload) > 0:
			checkNoise(t, payload, underAnotherKey[i][1+operationBytes:])
		}
	}
	// After the start the weights never travel up again: they are the cloud's.
	const update = "FFBG" + "FFBG" + "FSBG"
	if want := "PF" + "PP" + update + update; string(operations) != want {
		t.Errorf("operations %s, want %s", operations, want)
	}
	if !slices.Equal(releases[0], exact) {
		t.Errorf("the first release is %v, and the building's own gradient %v", releases[0], exact)
	}
}

// FuzzTraining patches one request of a recorded training, and sends it to a cloud in mid-training.
func FuzzTraining(f *testing.F) {
	frames, trainer := recordTraining(f, crypto.Reproducible(1))
	cloud := trainer.link.current.(tapped).transport.(*embedded).evaluator.(*trainingCloud)
	healthy := cloud.networks
	for which := range uint8(18) {
		f.Add(which, uint32(0), []byte{}, false)
	}
	f.Add(uint8(2), uint32(0), []byte("P\x00\x02{\"net\":{\"Inputs\":2,\"Hidden\":8,\"Outputs\":1}}"), true)
	f.Add(uint8(2), uint32(0), []byte("G\x00\x02{\"gradient\":[1e308],\"rate\":-1}"), true)
	f.Add(uint8(2), uint32(1), []byte{9, 9}, false)
	f.Fuzz(func(_ *testing.T, which uint8, at uint32, patch []byte, alone bool) {
		request := slices.Clone(frames[2+int(which)%(len(frames)-2)][1:])
		copy(request[at%uint32(len(request)):], patch)
		if alone {
			request = patch
		}
		// Whatever is accepted must leave a state that the next request can meet.
		if _, err := cloud.Evaluate(request); err == nil && (request[0] == parametersOp || request[0] == releaseOp) {
			_, _ = cloud.Evaluate([]byte{forwardOp, request[1], request[2]})
		}
		cloud.networks = healthy
	})
}

// FuzzTrainingAnswer patches one answer of the cloud during an update.
func FuzzTrainingAnswer(f *testing.F) {
	networks, batch := firstBatchOf(f, learnerConfig(controller.PerZone, 100))
	trainer := newTrainer(f, controller.PerZone)
	for _, operation := range []byte{forwardOp, slopesOp, backwardOp, releaseOp} {
		f.Add(operation, uint32(20), []byte("\xff\xff\xff\xff99999"), operation == releaseOp)
	}
	own, err := grhdp.Plaintext{}.Gradient(f.Context(), networks, grhdp.Actor, batch)
	check(f, err)
	want := networks.Stepped(grhdp.Actor, own, 0.01)
	var damage func(sent, answer []byte) []byte
	tapLink(trainer.link, func(sent, answer []byte) ([]byte, error) { return damage(sent, answer), nil })
	f.Fuzz(func(t *testing.T, operation byte, at uint32, patch []byte, cut bool) {
		damage = func(sent, answer []byte) []byte {
			if sent[0] != requestFrame || sent[1] != operation {
				return answer
			}
			from := int(at % uint32(len(answer)))
			if end := from + copy(answer[from:], patch); cut {
				return answer[:end]
			}
			return answer
		}
		gradient, err := trainer.Gradient(t.Context(), networks, grhdp.Actor, batch)
		if err != nil {
			return
		}
		next, err := trainer.Step(t.Context(), networks, grhdp.Actor, gradient, 0.01)
		if err == nil && !slices.Equal(next.Nets[grhdp.Actor].Params, want.Nets[grhdp.Actor].Params) {
			t.Error("the answer has moved the actor")
		}
	})
}
