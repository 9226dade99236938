package protocol

import (
	"context"
	"crypto/rand"
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/hvacbridge/hvacbridge/internal/base/socket"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/simtest"
)

func TestServerIsAPlant(t *testing.T) {
	config := testConfig(t, 2)
	for _, transport := range transports {
		t.Run(transport, func(t *testing.T) {
			simtest.TestPlant(t, simtest.Subject{Zones: config.Wiring.Zones, Step: controlStep,
				New: func(t *testing.T) sim.Plant {
					server := newServer(t, transport, config)
					var simulator sync.WaitGroup
					t.Cleanup(simulator.Wait)
					simulator.Go(func() {
						for err := error(nil); err == nil; {
							_, err = Simulate(t.Context(), server.URL(), config, &toyPlant{zones: 2, steps: 20})
						}
					})
					return server
				}})
		})
	}
}

func TestTheBridgeSeesWhatThePlantShows(t *testing.T) {
	config := testConfig(t, 1)
	address, outcomes := startBridge(t, "tcp", config)
	if steps, err := Simulate(t.Context(), address, config, &toyPlant{zones: 1, steps: 3}); steps != 3 || err != nil {
		t.Fatal(steps, err)
	}
	got := (<-outcomes).observations[0]
	want, _ := (&toyPlant{zones: 1, steps: 3}).Reset(t.Context())
	if !got.Time.Equal(want.Time) || got.Measured[0] != want.Measured[0] || len(got.Actual) != 1 ||
		len(got.Occupants) != 1 ||
		got.OutdoorTemp != want.OutdoorTemp || got.StepsLeft != 3 {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestSubstepsAndAStartInJuly(t *testing.T) {
	config := testConfig(t, 1)
	config.InitialFlow = 0.01
	address, outcomes := startBridge(t, "tcp", config)
	c := connect(t, address)
	c.expect(with(startCall("a", 0.041667*3600, 7), `"time_s":15638400.000001`), 36)
	for i, flow := range []float64{36, 220, 220, 240, 240, 240, 240} {
		c.expect(stepCall("a", i+1, 21+i), flow)
	}
	got := <-outcomes
	expectTemps(t, got, 22, 24, 26)
	if first := got.observations[0]; first.Time.Format(time.DateTime) != "2001-07-01 00:05:00" || first.StepsLeft != 2 {
		t.Errorf("the first observation is %+v", first)
	}
}

// Whatever is repeated, and wherever the connection drops, each step counts once.
func TestRepeatsAndReconnectsChangeNothing(t *testing.T) {
	for _, transport := range transports {
		address, outcomes := startBridge(t, transport, testConfig(t, 1))
		rapid.Check(t, func(r *rapid.T) {
			c, id := connect(t, address), rand.Text()
			deliver := func(message string, flow float64) {
				for _, mishap := range rapid.SliceOfN(rapid.IntRange(0, 2), 0, 2).Draw(r, "mishaps") {
					if mishap == 0 {
						c.expect(message, flow)
						continue
					}
					// A start that is still in flight could arrive after its simulation has ended.
					if mishap == 1 && !strings.Contains(message, callStartTime) {
						c.send(message)
					}
					c.NetConn().Close()
					c = connect(t, address)
				}
				c.expect(message, flow)
			}
			deliver(startCall(id, 300, 3), 0)
			deliver(stepCall(id, 0, 0), 0)
			deliver(stepCall(id, 1, 21), 210)
			deliver(plainCall(callIteration, id), 210)
			deliver(stepCall(id, 2, 22), 220)
			deliver(stepCall(id, 2, 99), 220)
			deliver(stepCall(id, 3, 23), 220)
			c.NetConn().Close()
			expectTemps(t, <-outcomes, 21, 22, 23)
		})
	}
}

func TestAnOlderConnectionCannotTakeTheSimulationDown(t *testing.T) {
	config := testConfig(t, 1)
	config.Reconnect = 10 * time.Millisecond
	address, outcomes := startBridge(t, "tcp", config)
	older := connect(t, address)
	older.expect(startCall("a", 300, 2), 0)
	newer := connect(t, address)
	newer.expect(stepCall("a", 1, 21), 210)
	older.expect(stepCall("a", 1, 21), 210)
	older.NetConn().Close()
	time.Sleep(5 * config.Reconnect)
	newer.expect(stepCall("a", 2, 22), 210)
	expectTemps(t, <-outcomes, 21, 22)
}

func TestHalfALineIsNoRequest(t *testing.T) {
	address, outcomes := startBridge(t, "tcp", testConfig(t, 1))
	c := connect(t, address)
	c.expect(startCall("a", 300, 2), 0)
	if _, err := c.NetConn().Write([]byte(stepCall("a", 1, 99))); err != nil {
		t.Fatal(err)
	}
	c.NetConn().Close()
	c = connect(t, address)
	c.expect(stepCall("a", 1, 21), 210)
	c.expect(stepCall("a", 2, 22), 210)
	expectTemps(t, <-outcomes, 21, 22)
}

func TestFailedSensors(t *testing.T) {
	address, outcomes := startBridge(t, "tcp", testConfig(t, 1))
	c := connect(t, address)
	spellings := []string{"null", "NaN", "-Infinity", "1e999"}
	c.expect(startCall("NaN", 300, len(spellings)), 0)
	for i, spelling := range spellings {
		c.expect(stepCall("NaN", i+1, spelling), 0)
	}
	if temps := (<-outcomes).temps(); len(temps) != len(spellings) ||
		slices.ContainsFunc(temps, func(v float64) bool { return !math.IsNaN(v) }) {
		t.Errorf("got %v", temps)
	}
}

func TestAWrongUnitGetsAWarning(t *testing.T) {
	address, _ := startBridge(t, "tcp", testConfig(t, 1))
	c := connect(t, address)
	c.expect(startCall("a", 300, 9), 0)
	if warnings := c.expect(stepCall("a", 1, 296), 2960).Warnings; len(warnings) != 1 ||
		!strings.Contains(warnings[0], "unit is K") {
		t.Errorf("got %q", warnings)
	}
}

func TestHandshakeRefusals(t *testing.T) {
	address, _ := startBridge(t, "tcp", testConfig(t, 1))
	c, good := connect(t, address), startCall("a", 300, 9)
	c.refused(startCall("a", 450, 9), socket.Mismatch, "450 s", "300 s")
	c.refused(startCall("a", 3600, 9), socket.Mismatch, "3600 s (1 h)", "300 s")
	c.refused(startCall("a", 300, 1), socket.Mismatch, "two control steps")
	c.refused(with(good, `"inputs":[1,2,3]`), socket.Mismatch, "has 3 inputs", "has 2 (zone1.temp [C], zone1.co2 [ppm])")
	c.refused(with(good, `"inputs":20`), socket.Mismatch, "simulator.co2 = false")
	c.refused(with(good, `"output_count":1`), socket.Mismatch, "has 1 outputs", "has 2")
	c.refused(with(good, `"input_names":["zone1.temp [K]","zone1.co2 [ppm]"]`), socket.Mismatch, "[K]", "[C]")
	c.refused(with(good, `"calendar_start":"July"`), socket.BadMessage, "July")
	c.refused(stepCall("a", 1, 20), codeUnknownSimulation)
	c.expect(good, 0)
	c.refused(stepCall("a", 2, 20), codeOutOfOrder, "step 2 after step 0")
	c.refused(with(stepCall("a", 1, 20), `"inputs":[]`), socket.Mismatch)
	c.refused(with(stepCall("a", 1, 20), `"occupants":[1,2]`), socket.Mismatch)
	c.expect(stepCall("a", 1, 20), 200)
	c.refused(good, codeOutOfOrder)
}

func TestEndings(t *testing.T) {
	config := testConfig(t, 1)
	config.Reconnect = 20 * time.Millisecond
	address, outcomes := startBridge(t, "tcp", config)
	begin := func(id string, steps int) caller {
		c := connect(t, address)
		c.expect(startCall(id, 300, steps), 0)
		c.expect(stepCall(id, 1, 21), 210)
		return c
	}
	expectError := func(want error, phrase string) {
		t.Helper()
		if err := (<-outcomes).err; !errors.Is(err, want) || !strings.Contains(err.Error(), phrase) {
			t.Errorf("got %v, want %v and %q", err, want, phrase)
		}
	}

	paused := begin("paused", 2)
	time.Sleep(5 * config.Reconnect)
	paused.expect(stepCall("paused", 2, 22), 210)
	expectTemps(t, <-outcomes, 21, 22)

	flagged := begin("flagged", 0)
	paused.expect(plainCall(callLastCall, "paused"), 0)
	flagged.expect(with(stepCall("flagged", 2, 22), `"last":true`), 210)
	expectTemps(t, <-outcomes, 21, 22)

	begin("open-ended", 0).expect(plainCall(callLastCall, "open-ended"), 210)
	expectError(sim.ErrEnded, "")

	begin("stopped", 9).expect(plainCall(callLastCall, "stopped"), 210)
	expectError(ErrInterrupted, "step 1 of 9: the simulator was stopped")

	begin("dead", 9).NetConn().Close()
	expectError(ErrInterrupted, "did not come back")
	connect(t, address).refused(stepCall("dead", 2, 22), codeStopped, "did not come back")
}

func TestARestartWaitsOutTheDeadSimulator(t *testing.T) {
	config := testConfig(t, 1)
	config.Reconnect = 200 * time.Millisecond
	server := newServer(t, "tcp", config)
	first := connect(t, server.URL())
	first.send(startCall("first", 300, 9))
	first.send(stepCall("first", 1, 21))
	if _, err := server.Reset(t.Context()); err != nil {
		t.Fatal(err)
	}
	server.running.peer.Close()
	second := connect(t, server.URL())
	second.send(startCall("second", 300, 9))
	second.send(stepCall("second", 1, 22))
	if _, err := server.Step(t.Context(), sim.Command{Flows: []float64{0}}); !errors.Is(err, ErrInterrupted) {
		t.Fatal(err)
	}
	if observation, err := server.Reset(t.Context()); err != nil || observation.Measured[0].Temp != 22 ||
		second.receive().Error != nil {
		t.Errorf("got %+v, %v", observation, err)
	}
}

func TestTheSimulatorLearnsWhyTheBridgeStopped(t *testing.T) {
	config := testConfig(t, 1)
	for want, stop := range map[string]func(*Server){
		"the disk is full": func(s *Server) { s.Abort(errors.New("the disk is full")) },
		"was shut down":    func(s *Server) { s.Close() },
	} {
		server, failure := newServer(t, "ws", config), make(chan error)
		go func() {
			_, err := Simulate(context.Background(), server.URL(), config, &toyPlant{zones: 1, steps: 9})
			failure <- err
		}()
		if _, err := server.Reset(t.Context()); err != nil {
			t.Fatal(err)
		}
		stop(server)
		if err := <-failure; err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
