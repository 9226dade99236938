package cloud

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/controllertest"
	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an error with %q", err, want)
	}
}

// newActor gives the same weights for the same layout, and for dense the same zones.
func newActor(t testing.TB, layout controller.Layout, zones int) *controller.Actor {
	t.Helper()
	hidden := map[controller.Layout]int{controller.PerZone: 8, controller.Dense: 16}[layout]
	actor, err := controller.NewActor(controllertest.RandomWeights(layout, zones, hidden, 1), controllertest.Zones(zones))
	check(t, err)
	return actor
}

func newController(t testing.TB, actor *controller.Actor, config Config) *Controller {
	t.Helper()
	subject, err := New(t.Context(), actor, config)
	check(t, err)
	t.Cleanup(func() { subject.Close() })
	return subject
}

func randomRequest(random *rand.Rand, zones int) controller.Request {
	request := controller.Request{Air: make([]sim.Air, zones), Flows: make([]float64, zones)}
	for i := range request.Air {
		request.Air[i] = sim.Air{Temp: 21 + 5*random.Float64(), CO2: 380 + 560*random.Float64()}
	}
	return request
}

func TestEncryptedFlowsAreTheActors(t *testing.T) {
	for _, c := range []struct {
		circuit   Circuit
		layout    controller.Layout
		tolerance float64
	}{{Expanded, controller.PerZone, 1e-4}, {Layered, controller.PerZone, 1e-3}, {Layered, controller.Dense, 1e-3}} {
		t.Run(string(c.circuit)+" "+string(c.layout), func(t *testing.T) {
			twin := newActor(t, c.layout, 4)
			subject := newController(t, newActor(t, c.layout, 4), Config{Circuit: c.circuit, Randomness: crypto.Reproducible(1)})
			random := rand.New(rand.NewPCG(1, 1))
			for turn := range 2 {
				request := randomRequest(random, 4)
				got, err := subject.Control(t.Context(), request)
				check(t, err)
				want, err := twin.Control(t.Context(), request)
				check(t, err)
				worst := 0.0
				for i, zone := range twin.Zones() {
					worst = max(worst, math.Abs(got.Flows[i]-want.Flows[i])/zone.MaxFlow)
				}
				if worst == 0 || worst > c.tolerance || math.Abs(got.EncryptionError-worst) > 1e-14 {
					t.Errorf("error %g, reported as %g", worst, got.EncryptionError)
				}
				if got.BytesUp < 500 || got.BytesDown < 5000 || got.SetupBytes > 0 != (turn == 0) || got.Fallback {
					t.Errorf("turn %d: %+v", turn, got)
				}
			}
		})
	}
}

func TestConformance(t *testing.T) {
	actor := newActor(t, controller.PerZone, 3)
	controllertest.TestController(t, newController(t, actor, Config{Circuit: Expanded}), actor.Zones())
	actor = builtInActor(t, scenarios.DefaultModel)
	controllertest.TestController(t, newController(t, actor, Config{Circuit: Expanded}), actor.Zones())
}

func builtInActor(t *testing.T, name string) *controller.Actor {
	t.Helper()
	model, err := scenarios.LoadModel(name)
	check(t, err)
	actor, err := controller.NewActor(*model.Actor, controllertest.Zones(3))
	check(t, err)
	return actor
}

// Released buildings and clouds know only the joint messages, and only models of format 2.
func TestALargeBuildingIsSlicedUnlessItsModelIsOfFormat2(t *testing.T) {
	for _, c := range []struct {
		model, want string
		zones       int
	}{{"adaptive", "joint", 31}, {"adaptive", "sliced", 32}, {"adaptive", "sliced", 300}, {"adaptive-format2", "joint", 300}} {
		weights, zones := builtInActor(t, "builtin:"+c.model).Weights(), controllertest.Zones(c.zones)
		actor, err := controller.NewActor(weights, zones)
		check(t, err)
		subject := newController(t, actor, Config{Circuit: Expanded})
		if got := subject.circuit.Info().Parameters; !strings.HasPrefix(got, "expanded "+c.want) {
			t.Errorf("%+v: %s", c, got)
		}
		controllertest.TestController(t, subject, zones)
	}
}

func TestNewRefusesWhatCannotRun(t *testing.T) {
	paper := crypto.Parameters{RingDegree: 8192, ModulusBits: []int{40, 26, 26, 26, 40}}
	remote := &Remote{URL: startService(t, ServiceConfig{}).URL()}
	for want, c := range map[string]struct {
		layout controller.Layout
		config Config
	}{
		"crypto.circuit=layered": {controller.Dense, Config{Circuit: Expanded}},
		"unknown circuit":        {controller.PerZone, Config{Circuit: "folded"}},
		"too shallow":            {controller.Dense, Config{Circuit: Layered, Parameters: paper}},
		"no secret": {
			controller.PerZone, Config{Circuit: Expanded, Randomness: crypto.Reproducible(1), Remote: remote},
		},
	} {
		_, err := New(t.Context(), newActor(t, c.layout, 4), c.config)
		wantError(t, err, want)
	}
}

func TestOnlyReproducibleRandomnessRepeats(t *testing.T) {
	flows := func(random crypto.Randomness) []float64 {
		subject := newController(t, newActor(t, controller.PerZone, 40), Config{Circuit: Expanded, Randomness: random})
		reply, err := subject.Control(t.Context(), randomRequest(rand.New(rand.NewPCG(1, 1)), 40))
		check(t, err)
		return reply.Flows
	}
	if first, second := flows(crypto.Reproducible(5)), flows(crypto.Reproducible(5)); !slices.Equal(first, second) {
		t.Error("one seed gave two results")
	}
	if first, second := flows(crypto.Randomness{}), flows(crypto.Randomness{}); slices.Equal(first, second) {
		t.Error("secure randomness gave the same noise twice")
	}
}

func TestNaNIsNeverEncrypted(t *testing.T) {
	subject := newController(t, newActor(t, controller.PerZone, 1), Config{Circuit: Expanded})
	if reply, err := subject.Control(t.Context(),
		controller.Request{Air: []sim.Air{{Temp: math.NaN(), CO2: 500}}}); err == nil {
		t.Errorf("got %+v", reply)
	}
}

// BenchmarkControl times a whole control step on the embedded cloud: scaling,
// encryption, framing, evaluation, decryption and the plaintext twin.
func BenchmarkControl(b *testing.B) {
	subject := newController(b, newActor(b, controller.PerZone, 4), Config{Circuit: Expanded})
	random := rand.New(rand.NewPCG(1, 1))
	var last controller.Reply
	worst := 0.0
	for b.Loop() {
		var err error
		last, err = subject.Control(b.Context(), randomRequest(random, 4))
		check(b, err)
		worst = max(worst, last.EncryptionError)
	}
	b.ReportMetric(worst*1e6, "error-ppm")
	b.ReportMetric(float64(last.BytesUp), "B-up")
	b.ReportMetric(float64(last.BytesDown), "B-down")
}
