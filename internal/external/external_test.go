package external

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/socket"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/trigger"
)

const start = `{"call":"Start","version":1,"token":"secret"}`

var (
	run = Run{
		Drives: "actuators", Step: time.Minute, Zones: []sim.Zone{{
			Name: `"room"`, MaxFlow: 1, Comfort: sim.Comfort{MinTemp: 20, MaxTemp: 24, MaxCO2: 800},
		}},
	}
	air = []sim.Air{{Temp: 23, CO2: 500}}

	bands   = []sim.Outlook{run.Zones[0].Outlook(time.Time{})}
	request = controller.Request{Air: air, Bands: bands, OutdoorTemp: math.NaN()}
)

func listen(t *testing.T) *Server {
	t.Helper()
	server, err := Listen("tcp://127.0.0.1:0", "secret")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { server.Close() })
	return server
}

type program struct {
	net.Conn
	replies *bufio.Reader
	t       *testing.T
}

func connect(t *testing.T, server *Server) program {
	t.Helper()
	conn, err := net.Dial("tcp", strings.TrimPrefix(server.URL(), "tcp://"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return program{conn, bufio.NewReader(conn), t}
}

// say sends a line, and checks that the reply has each text.
func (p program) say(line string, texts ...string) {
	p.t.Helper()
	fmt.Fprint(p, line, "\r\n")
	reply, _ := p.replies.ReadString('\n')
	for _, text := range texts {
		if !strings.Contains(reply, text) {
			p.t.Errorf("%.80s got %q, which lacks %s", line, reply, text)
		}
	}
}

// control asks once in the background, and ends the session.
func control(ctx context.Context, server *Server) chan error {
	done := make(chan error, 1)
	go func() {
		session := server.Session(ctx, run)
		_, err := session.Control(ctx, request)
		session.End(Outcome{Failure: fmt.Sprint(err)})
		done <- err
	}()
	return done
}

func TestARefusedAnswerChangesNothing(t *testing.T) {
	server := listen(t)
	go func() {
		session := server.Session(t.Context(), run)
		reply, err := session.Control(t.Context(), request)
		err = errors.Join(err, session.Observe(&bridge.Step{}))
		sent := session.Send(trigger.State{Air: air, LastSent: air, Bands: bands, StepsSinceSend: 2})
		if err != nil || !sent || !slices.Equal(reply.Flows, []float64{0.25}) || reply.Heat != nil {
			t.Errorf("got %+v, %v and %v", reply, sent, err)
		}
		session.End(Outcome{Record: "there"})
	}()
	p := connect(t, server)
	p.say("\ufeff"+start, `"name":"\"room\""`, `"ask":"command","step":0`, `"outdoor_c":null`, `"band_position":[0.5]`)
	connect(t, server).say(start, socket.Busy)
	for line, code := range map[string]string{
		`{"call":"Answer"}`: socket.Mismatch, `{"call":"Answer","flow_kg_s":[1,2]}`: socket.Mismatch,
		`{"call":"Answer","heat_w":[]}`:        socket.Mismatch,
		`{"call":"Answer","flow_kg_s":[null]}`: socket.BadMessage, `{"call":"Answer","flow_kg_s":NaN}`: socket.BadMessage,
		`{"call":"Answer","flow_kg_s":"1"}`: socket.BadMessage, `[1]`: socket.BadMessage, start: socket.BadMessage,
	} {
		p.say(line, code)
	}
	p.say(`{"call":"Answer","flow_kg_s":2.5E-1,"unknown":1}`,
		`"ask":"send","step":1`, `"elapsed_s":120`, `"sent_temp_c":[23]`)
	p.say(`{"call":"Answer","flow_kg_s":1}`, socket.Mismatch)
	p.say(`{"call":"Answer","send":2}`, socket.BadMessage)
	p.say(`{"call":"Answer","send":1}`, `{"result":{"record":"there"}}`)
}

func TestStrangersCannotKeepTheProgramOut(t *testing.T) {
	server := listen(t)
	done := control(t.Context(), server)
	for line, code := range map[string]string{
		"POST / HTTP/1.1": socket.BadMessage, `{"call":"Start","version":1}`: socket.Unauthorized,
		`{"call":"Start","version":2,"token":"secret"}`:  socket.Version,
		`{"call":"Answer","version":1,"token":"secret"}`: socket.BadMessage,
	} {
		p := connect(t, server)
		p.say(line, code)
		if rest, err := p.replies.ReadString('\n'); err == nil {
			t.Errorf("the bridge went on with %q", rest)
		}
	}
	for range 2 * socket.MaxConnections {
		connect(t, server)
	}
	p := connect(t, server)
	p.say(start, `"ask"`)
	p.say(`{"call":"Answer","cool_w":1}`, `"result"`)
	if err := <-done; err != nil {
		t.Error(err)
	}
}

func TestEachWayToEndEarly(t *testing.T) {
	server := listen(t) // It takes one program after another.
	for want, end := range map[string]func(p program, interrupt func()){
		"stopped the run: bored": func(p program, _ func()) { p.say(`{"call":"Stop","reason":"bored"}`, "bored") },
		"hung up":                func(p program, _ func()) { p.Close() },
		"larger than":            func(p program, _ func()) { p.say(strings.Repeat("1", socket.MaxMessageBytes+1)) },
		"canceled":               func(_ program, interrupt func()) { interrupt() },
	} {
		ctx, interrupt := context.WithCancel(t.Context())
		done, p := control(ctx, server), connect(t, server)
		p.say(start, `"ask"`)
		end(p, interrupt)
		if err := <-done; err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
		interrupt()
	}
}

func TestAddressesThatAreRefused(t *testing.T) {
	for _, url := range []string{"tcp://:0", "tcp://0.0.0.0:0", "ws://127.0.0.1:0", "3158", ""} {
		if _, err := Listen(url, ""); !fault.IsInput(err) {
			t.Errorf("%q gave %v", url, err)
		}
	}
}

func FuzzAnswer(f *testing.F) {
	f.Add([]byte(`{"call":"Answer","flow_kg_s":[1,2],"heat_w":3,"send":true}`))
	f.Add([]byte(`{"call":"Answer","cool_w":[1e308,-0]}`))
	f.Add([]byte(`[1.5, 2e3, 1]`))
	f.Fuzz(func(t *testing.T, line []byte) {
		session := Session{
			compact: &compact{outputs: []string{"heat_w", "send"}}, zones: make([]signal.Told, 2),
		}
		if len(line) == 0 {
			return // The socket skips it.
		}
		answer, problem := session.parse(line)
		if problem != nil || answer.checkAnswer(askCommand, &Run{Drives: "actuators", Zones: make([]sim.Zone, 2)}) != nil {
			return
		}
		all := slices.Concat(answer.Flow, answer.Heat, answer.Cool)
		if len(all) == 0 && answer.Act == nil || len(all)%2 != 0 || slices.ContainsFunc(all, math.IsNaN) {
			t.Errorf("%s was taken as %v", line, all)
		}
	})
}

func TestATakenPortNamesTheFlag(t *testing.T) {
	first, err := Listen("tcp://127.0.0.1:0", "")
	if err != nil {
		t.Fatal(err)
	}
	defer first.Close()
	if _, err := Listen(first.URL(), ""); err == nil || !strings.Contains(err.Error(), "--external") {
		t.Errorf("got %v", err)
	}
}

func TestHalfALineIsNoAnswer(t *testing.T) {
	server := listen(t)
	done, p := control(t.Context(), server), connect(t, server)
	p.say(start)
	fmt.Fprint(p, `{"call":"Answer","flow_kg_s":1}`)
	p.Close()
	if err := <-done; err == nil {
		t.Error("it was applied")
	}
}
