package protocol

import (
	"net/http"
	"strings"
	"testing"

	"github.com/gorilla/websocket"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/socket"
)

func TestStraysCannotDisturbARun(t *testing.T) {
	for _, transport := range transports {
		address, outcomes := startBridge(t, transport, testConfig(t, 1))
		c := connect(t, address)
		c.expect(with(startCall("a", 300, 3), `"name":"office.dck"`), 0)
		c.expect(stepCall("a", 1, 21), 210)

		second := connect(t, address)
		second.refused(startCall("b", 300, 3), socket.Busy, `"office.dck"`, "step 1 of 3")
		second.refused(stepCall("b", 2, 99), codeUnknownSimulation)
		second.expect(plainCall(callLastCall, "b"), 0)
		second.expect(`{"call":"Initialization"}`, 0)
		for range socket.MaxConnections {
			connect(t, address).expect(`{"call":"Initialization"}`, 0)
		}
		second.awaitHangUp()

		c.expect(stepCall("a", 2, 22), 220)
		c.NetConn().Close()
		connect(t, address).expect(stepCall("a", 3, 23), 220)
		expectTemps(t, <-outcomes, 21, 22, 23)
	}
}

var badRequests = map[string]string{
	"GET / HTTP/1.1":                          "cannot read the request as JSON",
	`[1]`:                                     "one JSON object",
	`null`:                                    `"call" is ""`,
	`{"call":"starttime"}`:                    `did you mean "StartTime"?`,
	`{"call":"Iteration"}`:                    `needs "simulation"`,
	`{"call":"Iteration","simulation":7}`:     `"simulation" cannot be a JSON number`,
	stepCall("a", -1, 20):                     "a whole number",
	stepCall("a", 1, `"20"`):                  "only numbers and null",
	stepCall("a", 1, `[20]`):                  "only numbers and null",
	startCall("a", 0, 9):                      `needs "step_s"`,
	startCall("a", 1e300, 9):                  "200 years",
	startCall(strings.Repeat("a", 300), 1, 9): "256 bytes",
}

func TestBadMessagesAreRefusedAndHungUpOn(t *testing.T) {
	for _, transport := range transports {
		address, _ := startBridge(t, transport, testConfig(t, 1))
		for message, phrase := range badRequests {
			c := connect(t, address)
			c.refused(message, socket.BadMessage, phrase)
			c.awaitHangUp()
		}
		connect(t, address).refused(`{"call":"StartTime","version":2}`, socket.Version, `"version" 2`, "version 1")
		padded := func(size int) string {
			const head, tail = `{"call":"Initialization","padding":"`, `"}`
			return head + strings.Repeat("x", size-len(head+tail)) + tail
		}
		c := connect(t, address)
		c.expect("\ufeff"+padded(100)+"\r", 0)
		c.expect(padded(socket.MaxMessageBytes), 0)
		c.refused(padded(socket.MaxMessageBytes+1), socket.BadMessage, "262144 bytes")
	}
}

func TestToken(t *testing.T) {
	config := testConfig(t, 1)
	config.Token = "open sesame"
	address, _ := startBridge(t, "tcp", config)
	connect(t, address).refused(startCall("a", 300, 9), socket.Unauthorized)
	connect(t, address).refused(`{"call":"Initialization","token":"open"}`, socket.Unauthorized)
	if _, err := Simulate(t.Context(), address, config, &toyPlant{zones: 1, steps: 2}); err != nil {
		t.Error(err)
	}
}

func TestAddresses(t *testing.T) {
	for address, want := range map[string]string{
		"tcp://0.0.0.0:0": "needs a token", "ws://:0": "needs a token",
		"http://127.0.0.1:0": "write it as", "tcp://127.0.0.1": "write it as", "3157": "write it as", "": "write it as",
	} {
		if _, err := Listen(address, testConfig(t, 1)); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", address, err, want)
		}
	}
	taken := newServer(t, "tcp", testConfig(t, 1)).URL()
	if _, err := Listen(taken, testConfig(t, 1)); err == nil || !strings.Contains(err.Error(), "another bridge") {
		t.Errorf("got %v", err)
	}
}

func TestOrigins(t *testing.T) {
	address, _ := startBridge(t, "ws", testConfig(t, 1))
	own := strings.TrimPrefix(address, "ws://")
	for _, c := range []struct {
		origin, host string
		status       int
	}{
		{"http://" + own, own, http.StatusSwitchingProtocols},
		{"https://page.example", own, http.StatusForbidden},
		{"http://127.0.0.1:1", own, http.StatusForbidden},
		{"null", own, http.StatusForbidden},
		{"http://page.example", "page.example", http.StatusForbidden},
	} {
		conn, response, err := new(websocket.Dialer).DialContext(t.Context(), address,
			http.Header{"Origin": {c.origin}, "Host": {c.host}})
		if response == nil {
			t.Fatal(err)
		}
		response.Body.Close()
		if response.StatusCode != c.status {
			t.Errorf("origin %s got status %d, want %d", c.origin, response.StatusCode, c.status)
		}
		if err == nil {
			conn.Close()
		}
	}
}

// FuzzRequests feeds lines to the parser and the state machine, without a socket.
func FuzzRequests(f *testing.F) {
	f.Add(startCall("a", 150, 5) + "\n" + stepCall("a", 1, 20) + "\n" + stepCall("a", 2, "NaN") + "\n" +
		plainCall(callLastCall, "a"))
	f.Add(startCall("a", 300, 0) + "\n" + with(stepCall("a", 1, 20), `"actual_temp_c":1,"last":true`) + "\n" +
		stepCall("a", 2, 20))
	for message := range badRequests {
		f.Add(message)
	}
	config, _ := testConfig(f, 1).resolved()
	f.Fuzz(func(t *testing.T, lines string) {
		server := &Server{config: config, listener: new(listener), initial: []float64{0, 0}}
		p := &peer{replies: make(chan reply, 2)}
		for line := range strings.Lines(lines) {
			r, problem := parseRequest([]byte(line))
			if problem != nil {
				continue
			}
			_, _ = server.serve(exchange{r, p}) // An error only ends the simulation.
			server.pay(reply{Outputs: server.initial})
			if len(p.replies) != 1 {
				t.Fatalf("%s got %d replies", line, len(p.replies))
			}
			if response := <-p.replies; (response.Error == nil) == (response.Outputs == nil) {
				t.Fatalf("%s got %+v", line, response)
			}
		}
	})
}
