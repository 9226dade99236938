package live

import (
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/output/pagetest"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

func serve(t testing.TB) *Page {
	t.Helper()
	scenario, err := scenarios.Parse("test.toml", pagetest.Scenario(""))
	if err != nil {
		t.Fatal(err)
	}
	page, err := Serve(0, scenario, false)
	if err != nil {
		t.Fatal(err)
	}
	return page
}

// play shows steps of a plant that gives readings alone. Every fourth sends.
func (p *Page) play(from, to int) {
	zones := p.scenario.ControlZones()
	step := bridge.NewStep(len(zones))
	step.Start.Measured = make([]sim.Air, len(zones))
	for step.Index = from; step.Index < to; step.Index++ {
		step.Start.Time, step.Scored, step.Sent = p.scenario.Run.StartDate().Add(time.Duration(step.Index)*5*time.Minute),
			true, step.Index%4 == 0
		for i, zone := range zones {
			step.Start.Measured[i], step.Bands[i] = sim.Air{Temp: 23 + float64(step.Index%2), CO2: 600},
				zone.Outlook(step.Start.Time)
		}
		_ = p.Observe(step)
	}
}

func TestThePageFollowsARunInABrowser(t *testing.T) {
	page := serve(t)
	tab := pagetest.Open(t, page.URL())
	awaitStep := func(count int) {
		tab.Await(fmt.Sprintf(`document.getElementById("progress")?.textContent.startsWith("Step %d,")`, count))
	}
	page.play(0, 100)
	awaitStep(100)
	if heading, names, charts := tab.Texts("h1"), tab.Texts("summary"), tab.Charts(); heading[0] != pagetest.Title ||
		!slices.Equal(names, pagetest.Names) || charts != 1+4*3 {
		t.Errorf("got %q, %q and %d charts", heading, names, charts)
	}
	pagetest.Evaluate[bool](tab, `all("details")[1].open = false`)
	page.play(100, 1000)
	awaitStep(1000)
	if title, rate, closed := tab.Texts("h2")[0], tab.Texts(".cards b")[0],
		tab.Texts("details:not([open]) summary"); title != "The latest 24 h" || rate != "25.00" ||
		!slices.Equal(closed, pagetest.Names[1:2]) {
		t.Errorf("got %q, a rate of %s, and %q closed", title, rate, closed)
	}
	page.play(0, 10)
	awaitStep(10)
	page.Close()
	awaitStatus(tab, "Ended")
}

func awaitStatus(tab pagetest.Tab, status string) {
	tab.Await(fmt.Sprintf(`document.getElementById("status").textContent == %q`, status))
}

func TestThePageTellsHowARunEnded(t *testing.T) {
	page, report := serve(t), filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(report, []byte("<p>Done"), 0o600); err != nil {
		t.Fatal(err)
	}
	tab := pagetest.Open(t, page.URL())
	page.play(0, 20)
	awaitStatus(tab, "Running")
	page.Finish(Outcome{Status: "Stopped: <the simulator hung up>", Report: report})
	awaitStatus(tab, "Stopped: <the simulator hung up>")
	if progress, links := tab.Texts("#progress"), tab.Texts("#report a"); len(links) != 1 ||
		!strings.HasPrefix(progress[0], "Ended after 20 steps") {
		t.Errorf("got %q and the links %q", progress, links)
	}
	page.play(0, 5) // A served scenario takes its next simulation.
	awaitStatus(tab, "Running")
	if links := tab.Texts("#report a"); len(links) != 0 {
		t.Errorf("the last run's link is still there: %q", links)
	}
	_ = page.server.Close() // As if the program were killed.
	awaitStatus(tab, "The bridge does not answer")
}

func TestOnlyItsOwnPageMayRead(t *testing.T) {
	page := serve(t)
	defer page.Close()
	for _, test := range []struct {
		method, header, value string
		want                  int
	}{
		{"GET", "Origin", "http://" + page.hosts[0], http.StatusOK},
		{"GET", "Host", page.hosts[1], http.StatusOK},
		{"GET", "Host", "other.invalid" + strings.TrimPrefix(page.hosts[1], "localhost"), http.StatusForbidden},
		{"GET", "Origin", "http://other.invalid", http.StatusForbidden},
		{"GET", "Origin", "null", http.StatusForbidden},
		{"GET", "Sec-Fetch-Site", "cross-site", http.StatusForbidden},
		{"POST", "Accept", "*/*", http.StatusMethodNotAllowed},
	} {
		for _, path := range []string{"", "events", "live.js"} {
			request, _ := http.NewRequestWithContext(t.Context(), test.method, page.URL()+path, nil)
			request.Header.Set(test.header, test.value)
			if test.header == "Host" {
				request.Host = test.value
			}
			response, err := http.DefaultClient.Do(request)
			if err != nil {
				t.Fatal(err)
			}
			response.Body.Close()
			if response.StatusCode != test.want {
				t.Errorf("%v at /%s got %s", test, path, response.Status)
			}
		}
	}
}

// stall opens the events and never reads them.
func (p *Page) stall(t testing.TB) {
	conn, err := net.Dial("tcp", p.hosts[0])
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	fmt.Fprintf(conn, "GET /events HTTP/1.1\r\nHost: %s\r\n\r\n", p.hosts[0])
}

func TestARunDoesNotWaitForABrowser(t *testing.T) {
	page := serve(t)
	page.drawing.Lock() // As if a browser's drawing never ended.
	defer page.drawing.Unlock()
	page.stall(t)
	for len(page.browsers) == 0 {
		time.Sleep(time.Millisecond)
	}
	page.play(0, 1000)
	page.Close()
	if page.steps.Load() != 1000 {
		t.Errorf("it saw %d steps", page.steps.Load())
	}
}

func BenchmarkStep(b *testing.B) {
	for _, browsers := range []int{0, maxBrowsers} {
		b.Run(fmt.Sprint(browsers, " stalled browsers"), func(b *testing.B) {
			page := serve(b)
			b.Cleanup(page.Close)
			for range browsers {
				page.stall(b)
			}
			b.ResetTimer()
			page.play(0, b.N)
		})
	}
}

func TestAnOpenPageTakesTheNextRunsName(t *testing.T) {
	page := serve(t)
	tab := pagetest.Open(t, page.URL())
	page.play(0, 20)
	awaitStatus(tab, "Running")
	_ = page.server.Close()
	_, port, _ := net.SplitHostPort(page.hosts[0])
	number, _ := strconv.ParseUint(port, 10, 16)
	next, err := Serve(uint16(number), new(*scenarios.Default()), false)
	if err != nil {
		t.Fatal(err)
	}
	defer next.Close()
	awaitStatus(tab, "Waiting for the first step")
	if heading, cards := tab.Texts("h1"), tab.Texts(".cards"); heading[0] != next.scenario.Name || len(cards) > 0 {
		t.Errorf("it shows %q and %q", heading, cards)
	}
}
