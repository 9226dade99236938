package protocol

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge/wiring"
	"github.com/hvacbridge/hvacbridge/sim"
)

const controlStep = 5 * time.Minute

var (
	transports = []string{"tcp", "ws"}
	timeZero   = time.Date(2001, 1, 1, 0, 0, 0, 0, time.UTC)
)

func testConfig(t testing.TB, zoneCount int) Config {
	zones := make([]sim.Zone, zoneCount)
	for i := range zones {
		zones[i] = sim.Zone{Name: fmt.Sprint("zone", i+1), MaxFlow: 1}
	}
	wired, err := wiring.New(zones, wiring.DefaultLayout())
	if err != nil {
		t.Fatal(err)
	}
	return Config{Wiring: wired, Step: controlStep, TimeZero: timeZero}
}

func newServer(t testing.TB, transport string, config Config) *Server {
	server, err := Listen(transport+"://127.0.0.1:0", config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { server.Close() })
	return server
}

// toyPlant is rooms that warm by themselves and cool with the flow.
type toyPlant struct {
	zones, steps int
	observation  sim.Observation
}

func (p *toyPlant) Reset(context.Context) (sim.Observation, error) {
	air := slices.Repeat([]sim.Air{{Temp: 24.123456789, CO2: 512.3456789}}, p.zones)
	p.observation = sim.Observation{
		Time: timeZero, Measured: air, Actual: air, Occupants: make([]float64, p.zones), OutdoorTemp: 30.123456789,
		StepsLeft: p.steps,
	}
	return p.observation, nil
}

func (p *toyPlant) Step(_ context.Context, command sim.Command) (sim.Observation, error) {
	o := &p.observation
	for i, flow := range command.Flows {
		o.Measured[i].Temp += 0.05*(30-o.Measured[i].Temp) + 0.1*flow*(13-o.Measured[i].Temp)
	}
	o.Time, o.StepsLeft = o.Time.Add(controlStep), o.StepsLeft-1
	o.Last = o.StepsLeft == 0
	return *o, nil
}

// outcome is one simulation as the bridge saw it.
type outcome struct {
	observations []sim.Observation
	err          error
}

func (o outcome) temps() (temps []float64) {
	for _, observation := range o.observations {
		temps = append(temps, observation.Measured[0].Temp)
	}
	return temps
}

// startBridge serves one zone with a flow, in kg/hr, of ten times its temperature.
func startBridge(t testing.TB, transport string, config Config) (address string, outcomes <-chan outcome) {
	server := newServer(t, transport, config)
	results, done := make(chan outcome, 16), make(chan struct{})
	ctx, cancel := context.WithCancel(context.Background())
	t.Cleanup(func() { cancel(); <-done })
	go func() {
		defer close(done)
		for ctx.Err() == nil {
			var result outcome
			observation, err := server.Reset(ctx)
			for err == nil {
				observation.Measured = slices.Clone(observation.Measured)
				result.observations = append(result.observations, observation)
				if observation.Last {
					break
				}
				flow := observation.Measured[0].Temp / 360
				if math.IsNaN(flow) {
					flow = 0
				}
				observation, err = server.Step(ctx, sim.Command{Flows: []float64{flow}, Sent: true})
			}
			result.err = err
			results <- result
		}
	}()
	return server.URL(), results
}

// caller is a simulator that writes its requests by hand.
type caller struct {
	t testing.TB
	link
}

func connect(t testing.TB, address string) caller {
	t.Helper()
	parsed, _ := url.Parse(address)
	connection, err := dial(t.Context(), parsed)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { connection.NetConn().Close() })
	return caller{t, connection}
}

func startCall(id string, stepS float64, steps int) string {
	return fmt.Sprintf(`{"call":"StartTime","version":1,"simulation":%q,"step_s":%v,"steps":%d,"inputs":[0,0]}`,
		id, stepS, steps)
}

func stepCall(id string, step int, temp any) string {
	return fmt.Sprintf(`{"call":"EndOfTimeStep","simulation":%q,"step":%d,"inputs":[%v,500]}`, id, step, temp)
}

func plainCall(call, id string) string {
	return fmt.Sprintf(`{"call":%q,"simulation":%q}`, call, id)
}

// with adds members to a request.
func with(message, members string) string {
	return strings.TrimSuffix(message, "}") + "," + members + "}"
}

func (c caller) send(message string) {
	c.t.Helper()
	if err := c.Send([]byte(message)); err != nil {
		c.t.Fatal(err)
	}
}

func (c caller) receive() (response reply) {
	c.t.Helper()
	text, err := c.Receive()
	if err == nil {
		err = json.Unmarshal(text, &response)
	}
	if err != nil {
		c.t.Fatal(err)
	}
	return response
}

// expect sends a request and checks the flow in its reply, in kg/hr.
func (c caller) expect(message string, flow float64) reply {
	c.t.Helper()
	c.send(message)
	response := c.receive()
	if response.Error != nil || math.Abs(response.Outputs[0]-flow) > 1e-9 {
		c.t.Fatalf("%s got %v, %v; want a flow of %g", message, response.Outputs, response.Error, flow)
	}
	return response
}

// refused sends a request and checks the error in its reply.
func (c caller) refused(message, code string, phrases ...string) {
	c.t.Helper()
	c.send(message)
	problem := c.receive().Error
	if problem == nil || problem.Code != code {
		c.t.Fatalf("%.200s got the error %#v; want %s", message, problem, code)
	}
	for _, phrase := range phrases {
		if !strings.Contains(problem.Message, phrase) {
			c.t.Errorf("%q does not say %q", problem.Message, phrase)
		}
	}
}

// awaitHangUp returns once the bridge has closed the connection.
func (c caller) awaitHangUp() {
	c.t.Helper()
	if text, err := c.Receive(); err == nil {
		c.t.Fatalf("the connection is still open, and gave %s", text)
	}
}

func expectTemps(t *testing.T, got outcome, want ...float64) {
	t.Helper()
	if got.err != nil || !slices.Equal(got.temps(), want) {
		t.Errorf("the bridge saw %v, %v; want %v", got.temps(), got.err, want)
	}
}
