package bridge_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/controllertest"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// recording is a plant that plays back temperatures, a row a step, in one reused slice.
type recording struct {
	temps [][]float64
	step  int
	air   []sim.Air
}

func (r *recording) Reset(ctx context.Context) (sim.Observation, error) {
	r.step = -1
	return r.Step(ctx, sim.Command{})
}

func (r *recording) Step(context.Context, sim.Command) (sim.Observation, error) {
	r.step++
	r.air = r.air[:0]
	for _, temp := range r.temps[min(r.step, len(r.temps)-1)] {
		r.air = append(r.air, sim.Air{Temp: temp, CO2: 500})
	}
	return sim.Observation{Time: time.Unix(300*int64(r.step), 0).UTC(), Measured: r.air, Last: r.step == len(r.temps)}, nil
}

// spy answers with a hundredth of each temperature, and keeps the requests.
type spy struct{ requests []controller.Request }

func (s *spy) Control(_ context.Context, request controller.Request) (reply controller.Reply, err error) {
	request.Air = slices.Clone(request.Air)
	s.requests = append(s.requests, request)
	for _, air := range request.Air {
		reply.Flows = append(reply.Flows, air.Temp/100)
	}
	return reply, nil
}

func play(temps [][]float64, control controller.Controller, decider trigger.Trigger) (lines []string, err error) {
	loop := bridge.Loop{
		Zones: controllertest.Zones(2), Controller: control, Trigger: decider, WarmupSteps: 1, FlowResolution: 0.01,
	}
	err = loop.Run(context.Background(), &recording{temps: temps}, func(step *bridge.Step) error {
		lines = append(lines, fmt.Sprint(step.Scored, step.Start.Measured[0].Temp, step.Sent, step.Flows, step.Faulty))
		return nil
	})
	return lines, err
}

func TestFlowsAreRoundedClampedAndHeldBetweenSends(t *testing.T) {
	control := &spy{}
	got, err := play([][]float64{{21.4, 80}, {22, 22}, {23.6, -5}}, control, trigger.Periodic{PeriodSteps: 2})
	want := []string{
		"false 21.4 true [0.21 0.35] [false false]",
		"true 22 false [0.21 0.35] [false false]",
		"true 23.6 true [0.24 0] [false false]",
	}
	if err != nil || !slices.Equal(got, want) {
		t.Fatalf("got %q, %v", got, err)
	}
	if control.requests[0].Elapsed != 0 || control.requests[1].Elapsed != 10*time.Minute {
		t.Errorf("requests %+v", control.requests)
	}
}

func TestFaultyZoneHoldsItsFlow(t *testing.T) {
	nan := math.NaN()
	got, err := play([][]float64{{nan, nan}, {20, nan}, {21, 30}, {297, 31}, {nan, math.Inf(1)}, {25, 32}},
		&spy{}, trigger.Always{})
	want := []string{
		"false NaN false [0 0] [true true]",
		"true 20 true [0.2 0] [false true]",
		"true 21 true [0.21 0.3] [false false]",
		"true 297 true [0.21 0.31] [true false]",
		"true NaN false [0.21 0.31] [true true]",
		"true 25 true [0.25 0.32] [false false]",
	}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestFailedSensorsDoNotMoveAPeriodicTriggersSends(t *testing.T) {
	nan := math.NaN()
	got, err := play([][]float64{{nan, nan}, {20, nan}, {21, nan}, {22, 30}, {nan, nan}, {25, 32}, {25, 32}},
		&spy{}, trigger.Periodic{PeriodSteps: 2})
	want := []string{
		"false NaN true [0 0] [true true]",
		"true 20 false [0 0] [false true]",
		"true 21 true [0.21 0] [false true]",
		"true 22 false [0.21 0] [false false]",
		"true NaN true [0.21 0] [true true]",
		"true 25 false [0.21 0] [false false]",
		"true 25 true [0.25 0.32] [false false]",
	}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestNoImplausibleReadingReachesTheController(t *testing.T) {
	temp := rapid.OneOf(rapid.Float64(), rapid.Float64Range(15, 30),
		rapid.SampledFrom([]float64{math.NaN(), math.Inf(-1), -9999}))
	rapid.Check(t, func(t *rapid.T) {
		control := &spy{}
		if _, err := play(rapid.SliceOfN(rapid.SliceOfN(temp, 2, 2), 1, 20).Draw(t, "temps"), control,
			trigger.Always{}); err != nil {
			t.Fatal(err)
		}
		for _, request := range control.requests {
			if slices.ContainsFunc(request.Air, func(air sim.Air) bool { return !(air.Temp >= -60 && air.Temp <= 90) }) {
				t.Fatalf("sent %+v", request.Air)
			}
		}
	})
}

type fixedReply []float64

func (f fixedReply) Control(context.Context, controller.Request) (controller.Reply, error) {
	return controller.Reply{Flows: f}, nil
}

func TestMisbehavingPartsStopTheRun(t *testing.T) {
	for want, test := range map[string]struct {
		temps   []float64
		control controller.Controller
	}{
		"gave 1 flows for 2 zones": {[]float64{23, 23}, fixedReply{0.1}},
		"NaN as the flow of zone2": {[]float64{23, 23}, fixedReply{0.1, math.NaN()}},
		"each of 2 zones":          {[]float64{23}, &spy{}},
		"a loop needs":             {[]float64{23, 23}, nil},
	} {
		if _, err := play([][]float64{test.temps}, test.control, trigger.Always{}); err == nil ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
