package cloud

import (
	"context"
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/crypto"
)

// halver plans by halving a flow three times, and counts the requests that it has seen.
type halver struct {
	multiply func([]float64) ([]float64, error)
	elapsed  []time.Duration
	undone   int
}

func (h *halver) Undo() { h.undone++ }

func (h *halver) Delegate(multiply func([]float64) ([]float64, error)) ([][]float64, int, float64) {
	h.multiply = multiply
	return [][]float64{{0.5}}, 2, 1
}

func (h *halver) Control(_ context.Context, request controller.Request) (reply controller.Reply, err error) {
	h.elapsed, reply.Flows = append(h.elapsed, request.Elapsed), request.Flows
	for i := 0; i < 3 && err == nil; i++ {
		reply.Flows, err = h.multiply(reply.Flows)
	}
	return reply, err
}

func TestAPlanSurvivesALostAnswerAndRefusesAWrongOne(t *testing.T) {
	planner, url := &halver{}, startService(t, ServiceConfig{}).URL()
	subject, err := NewMPC(t.Context(), planner, Config{Remote: &Remote{URL: url}, Fallback: Hold{}})
	check(t, err)
	defer subject.Close()
	frames := 0
	tapLink(subject.link, func(_, answer []byte) ([]byte, error) {
		frames++
		if frames == 4 {
			return nil, context.DeadlineExceeded
		}
		return answer, nil
	})
	plan := func(want float64, wrong bool) {
		t.Helper()
		reply, err := subject.Control(t.Context(), controller.Request{Flows: []float64{0.8, 0.4}, Elapsed: time.Minute})
		check(t, err)
		if math.Abs(reply.Flows[0]-want) > 1e-4 || reply.WrongAnswer != wrong || reply.Fallback != wrong ||
			reply.BytesDown == 0 {
			t.Errorf("got %+v", reply)
		}
	}
	plan(0.1, false)
	honest, key := subject.link.greeting[1][1:], subject.key
	subject.link.rekey(binary.LittleEndian.AppendUint64(nil, math.Float64bits(0.505)))
	plan(0.8, true)
	subject.link.rekey(honest)
	plan(0.1, false)
	if len(planner.elapsed) != 3 || planner.elapsed[2] != 0 || subject.key == key || planner.undone != 1 {
		t.Errorf("the planner saw %v, was undone %d times, or the key was kept", planner.elapsed, planner.undone)
	}
}

func TestImpossibleMatricesAreRefused(t *testing.T) {
	for _, size := range []matrixSize{{0, 1, 1, 1}, {1, 1 << 30, 1, 1}, {1, 1, 1e300, 1}, {1, 1, 1, -1}} {
		if _, err := (hello{Matrix: &size, Zones: 1}).awaitMatrix(); err == nil {
			t.Errorf("%+v was taken", size)
		}
	}
	awaited, err := hello{Matrix: &matrixSize{1, 1, 1, 1}, Zones: 1}.awaitMatrix()
	check(t, err)
	for _, entry := range []float64{1000, math.NaN()} {
		if _, err := awaited.NewEvaluator(binary.LittleEndian.AppendUint64(nil, math.Float64bits(entry))); err == nil {
			t.Errorf("%g was taken", entry)
		}
	}
}

func TestEveryRoundIsSentWhicheverAnswerWasWrong(t *testing.T) {
	for wrongAt := range 3 {
		subject, err := NewMPC(t.Context(), &halver{}, Config{Fallback: Hold{}})
		check(t, err)
		// The answer to an earlier plan is well formed, and wrong.
		var stale []byte
		rounds := -3
		tapLink(subject.link, func(sent, answer []byte) ([]byte, error) {
			if sent[0] != requestFrame {
				return answer, nil
			}
			if rounds++; stale == nil {
				stale = slices.Clone(answer)
			} else if rounds == wrongAt+1 {
				return stale, nil
			}
			return answer, nil
		})
		for _, flows := range [][]float64{{0.1, 0.1}, {0.8, 0.4}} {
			reply, err := subject.Control(t.Context(), controller.Request{Flows: flows})
			if size := subject.MessageBytes(); err != nil || reply.WrongAnswer != (flows[0] == 0.8) || reply.BytesUp != 3*size.Up {
				t.Errorf("wrong in round %d: got %+v, %v", wrongAt+1, reply, err)
			}
		}
	}
}

func TestARemoteCloudTakesNoUnsafeParameters(t *testing.T) {
	config := Config{Unsafe: true, Parameters: crypto.Parameters{RingDegree: 1024, ModulusBits: []int{53}}}
	embedded, err := NewMPC(t.Context(), &halver{}, config)
	check(t, err)
	check(t, embedded.Close())
	config.Remote = &Remote{URL: startService(t, ServiceConfig{}).URL()}
	if _, err := NewMPC(t.Context(), &halver{}, config); !errors.Is(err, ErrRefused) {
		t.Errorf("got %v", err)
	}
}
