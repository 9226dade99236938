package hvacbridge_test

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"sync"
	"testing"

	"github.com/gorilla/websocket"
	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/controller/controllertest"
)

// relay stands before a real service. A lying one garbles every answer to a request.
type relay struct {
	lying bool
	mutex sync.Mutex
	// requests holds each one's operation, pass and network.
	requests []string
	released [][]float64
}

func (r *relay) start(t *testing.T) (url string) {
	service, err := cloud.Listen(controllertest.RandomWeights(controller.PerZone, 1, 8, 1),
		cloud.ServiceConfig{URL: "ws://127.0.0.1:0"})
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	var serving sync.WaitGroup
	serving.Go(func() { _ = service.Serve(ctx) })
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		building, err := new(websocket.Upgrader).Upgrade(w, request, nil)
		if err != nil {
			return
		}
		defer building.Close()
		upstream, response, err := new(websocket.Dialer).Dial(service.URL(), nil)
		if err != nil {
			return
		}
		defer response.Body.Close()
		defer upstream.Close()
		for err == nil {
			err = r.pass(building, upstream)
		}
	}))
	t.Cleanup(func() {
		server.Close()
		stop()
		serving.Wait()
	})
	return strings.Replace(server.URL, "http", "ws", 1)
}

func (r *relay) pass(building, upstream *websocket.Conn) error {
	_, sent, err := building.ReadMessage()
	if err == nil {
		err = upstream.WriteMessage(websocket.BinaryMessage, sent)
	}
	if err != nil {
		return err
	}
	_, answer, err := upstream.ReadMessage()
	if err != nil {
		return err
	}
	if sent[0] == 'Q' {
		r.mutex.Lock()
		defer r.mutex.Unlock()
		r.requests = append(r.requests, string(sent[1:4]))
		var release struct{ Gradient []float64 }
		if sent[1] == 'G' && json.Unmarshal(sent[4:], &release) == nil {
			r.released = append(r.released, release.Gradient)
		}
		if r.lying && len(answer) < 200 {
			answer = append(answer, 1)
		} else if r.lying {
			copy(answer[100:], rand.Text())
		}
	}
	return building.WriteMessage(websocket.BinaryMessage, answer)
}

func (r *relay) train(t *testing.T, keys ...string) {
	scenario, err := hvacbridge.Load("fresno-july",
		append(keys, "cloud.url="+r.start(t), "run.days=1", "trigger.kind=periodic",
			"training.actor.days=12", "crypto.training.updates=2")...)
	if err != nil {
		t.Fatal(err)
	}
	trained, err := hvacbridge.Train(t.Context(), scenario, hvacbridge.TrainOptions{Encrypted: true})
	if err != nil {
		t.Fatal(err)
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if want := map[bool]int{true: len(r.requests)}[r.lying]; trained.WrongAnswers != want || len(r.released) == 0 {
		t.Errorf("%d wrong answers, want %d, with %d releases", trained.WrongAnswers, want, len(r.released))
	}
}

func TestALyingCloudIsOnlyCounted(t *testing.T) {
	for _, layout := range []string{"adaptive", "per-zone", "dense"} {
		for _, epsilon := range []string{"0", "100"} {
			t.Run(layout+" at ε "+epsilon, func(t *testing.T) {
				t.Parallel()
				honest, lying := &relay{}, &relay{lying: true}
				for _, r := range []*relay{honest, lying} {
					r.train(t, "training.actor.layout="+layout, "crypto.training.epsilon="+epsilon)
				}
				// No request is of the exploring pass, so no answer can reach an actuator.
				if !reflect.DeepEqual(lying.requests, honest.requests) ||
					strings.Contains(strings.Join(lying.requests, " "), "F\x02") {
					t.Errorf("requests %q, and to an honest cloud %q", lying.requests, honest.requests)
				}
				for _, gradient := range lying.released {
					if floats.Norm(gradient, 2) > 50 {
						t.Fatalf("garbage went back: %v", gradient)
					}
				}
			})
		}
	}
}
