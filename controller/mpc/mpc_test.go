package mpc

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/controllertest"
	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
	"github.com/hvacbridge/hvacbridge/sim"
)

var (
	room   = Model{BlockSeconds: 600, Rows: [2][4]float64{{0.85, 0.05, -1.1, 0.3}, {0.02, 0.8, -0.5, 0.1}}}
	tuning = Config{
		Horizon: 3, Iterations: 5, TempOffset: -0.1, CO2Weight: 2, CO2Margin: 150, FlowWeight: 0.3, ObserverGain: 0.5,
	}
	zone = controllertest.Zones(1)[0]
)

func airOf(x state) sim.Air { return sim.Air{Temp: 23.5 + 1.5*x[0], CO2: 650 + 250*x[1]} }

func build(t testing.TB, config Config, zones int, encrypted bool) *Controller {
	t.Helper()
	subject, err := New(room, config, controllertest.Zones(zones))
	if err == nil && encrypted {
		err = subject.Encrypt(crypto.Randomness{})
	}
	if err != nil {
		t.Fatal(err)
	}
	return subject
}

func ask(t testing.TB, subject *Controller, x state, flow float64, elapsed time.Duration) controller.Reply {
	t.Helper()
	zones := len(subject.zones)
	reply, err := subject.Control(t.Context(), controller.Request{
		Air: slices.Repeat([]sim.Air{airOf(x)}, zones), Flows: slices.Repeat([]float64{flow}, zones), Elapsed: elapsed,
	})
	if err != nil {
		t.Fatal(err)
	}
	return reply
}

func TestConformance(t *testing.T) {
	for _, encrypted := range []bool{false, true} {
		controllertest.TestController(t, build(t, tuning, 3, encrypted), controllertest.Zones(3))
	}
}

func TestIdentifierRecoversALinearRoom(t *testing.T) {
	var identifier Identifier
	if _, err := identifier.Fit(600); err == nil {
		t.Error("a model came from no data")
	}
	random := rng.New(1, "test")
	for range 50 {
		x, share := state{random.NormFloat64() / 2, random.NormFloat64() / 2}, random.Float64()
		identifier.Add(zone, airOf(x), share*zone.MaxFlow, airOf(room.next(x, share, room.constant())))
	}
	got, err := identifier.Fit(600)
	if err != nil || !floats.EqualApprox(got.Rows[0][:], room.Rows[0][:], 1e-9) ||
		!floats.EqualApprox(got.Rows[1][:], room.Rows[1][:], 1e-9) {
		t.Errorf("got %+v, %v", got, err)
	}
}

// bestShare solves the programme another way: by direct search on its cost as
// documented, with the one-sided CO2 term and no allowances.
func bestShare(t *testing.T, start state) float64 {
	t.Helper()
	share := func(angle float64) float64 { return (1 - math.Cos(2*angle)) / 2 }
	cost := func(angles []float64) (sum float64) {
		x := start
		for _, angle := range angles {
			u := share(angle)
			x = state{0.85*x[0] + 0.05*x[1] - 1.1*u + 0.3, 0.02*x[0] + 0.8*x[1] - 0.5*u + 0.1}
			miss, excess := x[0]+0.1, max(0, x[1])
			sum += miss*miss + 2*excess*excess + 0.3*u*u
		}
		return sum
	}
	result, err := optimize.Minimize(optimize.Problem{Func: cost}, []float64{0.7, 0.7, 0.7}, nil, &optimize.NelderMead{})
	if err != nil {
		t.Fatal(err)
	}
	return share(result.X[0])
}

func TestAgainstAConvergedSolution(t *testing.T) {
	converged := tuning
	converged.Iterations = 500
	// Inside the box, at each end of it, and with CO2 binding.
	for _, x := range []state{{0.2, -0.8}, {2, -0.5}, {-1.5, -0.9}, {-0.2, 0.7}} {
		want := bestShare(t, x)
		if got := ask(t, build(t, converged, 1, false), x, 0.1, 0).Flows[0] / zone.MaxFlow; math.Abs(got-want) > 1e-4 {
			t.Errorf("at %v, converged: share %.5f, want %.5f", x, got, want)
		}
		start := 0.1 / zone.MaxFlow
		if got := ask(t, build(t, tuning, 1, false), x, 0.1, 0).Flows[0] / zone.MaxFlow; math.Abs(got-
			want) > 0.6*math.Abs(start-want) {
			t.Errorf("at %v, five iterations went from %.3f to %.3f, on the way to %.3f", x, start, got, want)
		}
	}
}

func TestEncryptedFollowsPlaintext(t *testing.T) {
	plain, encrypted, random := build(t, tuning, 4, false), build(t, tuning, 4, true), rng.New(2, "test")
	for turn := range 50 {
		x, flow, elapsed := state{random.NormFloat64() / 2, random.NormFloat64() / 2}, 0.2*random.Float64(),
			time.Duration(turn%7)*5*time.Minute
		want, got := ask(t, plain, x, flow, elapsed), ask(t, encrypted, x, flow, elapsed)
		miss := floats.Distance(got.Flows, want.Flows, math.Inf(1)) / zone.MaxFlow
		if miss > 1e-3 || math.Abs(miss-got.EncryptionError) > 1e-12 || got.BytesUp == 0 ||
			got.BytesDown%tuning.Iterations != 0 {
			t.Fatalf("got %+v, want %v", got, want.Flows)
		}
	}
}

func TestObserverRemovesTheOffsetOfAnUnknownLoad(t *testing.T) {
	config := tuning
	config.FlowWeight, config.TempOffset = 1e-4, 0
	settle := func(gain float64) float64 {
		config.ObserverGain = gain
		subject, x, flow := build(t, config, 1, false), state{0, -1}, 0.0
		for turn := range 60 {
			flow = ask(t, subject, x, flow, time.Duration(min(turn, 1))*10*time.Minute).Flows[0]
			x = room.next(x, flow/zone.MaxFlow, state{0.6, 0.1})
		}
		return x[0]
	}
	if with, without := settle(0.5), settle(0); math.Abs(with) > 0.01 || without < 0.2 {
		t.Errorf("offset %.3f with the observer and %.3f without", with, without)
	}
}

func BenchmarkEncryptedControl(b *testing.B) {
	subject := build(b, tuning, 4, true)
	for b.Loop() {
		ask(b, subject, state{0.2, 0.1}, 0.1, 0)
	}
}
