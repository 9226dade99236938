// Package live serves a page on loopback that follows a run. The page can only read,
// and the run never waits for a browser.
package live

import (
	"bytes"
	"cmp"
	"context"
	"embed"
	"encoding/json"
	"fmt"
	"html/template"
	"log/slog"
	"net"
	"net/http"
	"os"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/internal/output/report"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

//go:embed live.html live.js
var files embed.FS

var pageTemplate = template.Must(template.ParseFS(files, "live.html"))

const (
	refresh = 500 * time.Millisecond
	// A browser that takes longer than patience over one update is dropped.
	patience = 30 * time.Second
	// farewell is the most that Close waits for browsers to take the last state.
	farewell    = time.Second
	maxBrowsers = 16
	// stall is how long a simulation may make no step, and still be called running.
	stall = 3 * time.Second
)

// Page is a running server.
type Page struct {
	prices   metrics.Prices
	scenario *scenarios.Scenario
	local    bool
	server   *http.Server
	hosts    []string
	browsers chan struct{}
	ended    chan struct{}

	follower atomic.Pointer[report.Follower]
	steps    atomic.Int64
	// outcome is nil while a simulation runs.
	outcome atomic.Pointer[Outcome]

	// All browsers share the last drawing. The run never takes this lock.
	drawing   sync.Mutex
	drawn     []byte
	drawnStep int64
	nextDraw  time.Time
}

// Outcome is how a simulation or a training has ended.
type Outcome struct {
	// Status is one line for the reader.
	Status string `json:"status"`
	// Report is the path of the run's report, or "". The page gets its text, since a browser opens no file for it.
	Report string `json:"report"`
	HTML   string `json:"html"`
	// Result is nil where the work has no summary of its own.
	Result *report.Result `json:"-"`
}

// Finish shows an outcome until the next step.
func (p *Page) Finish(outcome Outcome) {
	if text, err := os.ReadFile(outcome.Report); err == nil {
		outcome.HTML = string(text)
	}
	if follower := p.follower.Load(); follower != nil {
		follower.End(outcome.Result)
		p.steps.Add(1)
	}
	p.outcome.Store(&outcome)
}

// Serve opens the page at a port of 127.0.0.1, or at a free one for 0.
// local tells that the controller sends nothing.
func Serve(port uint16, scenario *scenarios.Scenario, local bool) (*Page, error) {
	prices, err := record.PricesOf(scenario)
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port))
	if err != nil {
		return nil, err
	}
	opened := strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
	p := &Page{
		prices: prices, scenario: scenario, local: local, hosts: []string{"127.0.0.1:" + opened, "localhost:" + opened},
		browsers: make(chan struct{}, maxBrowsers), ended: make(chan struct{}),
	}
	routes := http.NewServeMux()
	routes.HandleFunc("GET /{$}", p.servePage)
	routes.Handle("GET /live.js", http.FileServerFS(files))
	routes.HandleFunc("GET /events", p.serveEvents)
	p.server = &http.Server{
		Handler: p.guard(routes), ReadTimeout: patience, WriteTimeout: patience, MaxHeaderBytes: 64 << 10,
	}
	go func() { _ = p.server.Serve(listener) }() // It returns when Close is called.
	return p, nil
}

// URL returns the page's address.
func (p *Page) URL() string { return "http://" + p.hosts[0] + "/" }

// Observe shows a step. Step 0 begins another simulation. It never fails.
func (p *Page) Observe(step *bridge.Step) error {
	follower := p.follower.Load()
	if follower == nil || step.Index == 0 {
		follower = report.NewFollower(p.scenario, p.local, p.prices)
	}
	follower.Add(step)
	p.follower.Store(follower)
	p.outcome.Store(nil)
	p.steps.Add(1)
	return nil
}

// Close gives open pages the last state, and stops.
func (p *Page) Close() {
	close(p.ended)
	ctx, cancel := context.WithTimeout(context.Background(), farewell)
	defer cancel()
	if p.server.Shutdown(ctx) != nil {
		p.server.Close()
	}
}

// guard keeps other sites out. A foreign Host is how one would come by DNS rebinding.
func (p *Page) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		origin, site := r.Header.Get("Origin"), r.Header.Get("Sec-Fetch-Site")
		embedded := site != "" && site != "none" && site != "same-origin" && r.Header.Get("Sec-Fetch-Dest") != "document"
		if !slices.Contains(p.hosts, r.Host) || origin != "" && origin != "http://"+r.Host || embedded {
			http.Error(w, "This page is only at "+p.URL(), http.StatusForbidden)
			return
		}
		w.Header().Set("Content-Security-Policy", report.Policy()+" 'self'; connect-src 'self'; frame-ancestors 'none'")
		w.Header().Set("Cache-Control", "no-store")
		next.ServeHTTP(w, r)
	})
}

func (p *Page) servePage(w http.ResponseWriter, _ *http.Request) {
	// It fails only if the browser has gone.
	_ = pageTemplate.Execute(w, map[string]any{"Name": p.name(), "Head": report.Head()})
}

func (p *Page) name() string { return cmp.Or(p.scenario.Label, p.scenario.Name) }

// serveEvents streams the state whenever it has changed, as server-sent events.
func (p *Page) serveEvents(w http.ResponseWriter, r *http.Request) {
	select {
	case p.browsers <- struct{}{}:
		defer func() { <-p.browsers }()
	default:
		http.Error(w, "Too many pages are open.", http.StatusServiceUnavailable)
		return
	}
	w.Header().Set("Content-Type", "text/event-stream")
	stream, shown := http.NewResponseController(w), int64(0)
	_ = stream.SetReadDeadline(time.Time{}) // A broken connection shows in the writes.
	// A page that was left open may have been another run's.
	name, _ := json.Marshal(p.name()) // A string always encodes.
	fmt.Fprintf(w, "event: name\ndata: %s\n\n", name)
	var told *Outcome
	counted, countedAt := int64(0), time.Now()
	for last := false; ; {
		_ = stream.SetWriteDeadline(time.Now().Add(patience))
		outcome := p.outcome.Load()
		if state, step := p.state(last || outcome != nil); step != shown {
			fmt.Fprintf(w, "data: %s\n\n", state)
			shown, told = step, nil
		}
		if steps := p.steps.Load(); steps != counted {
			counted, countedAt = steps, time.Now()
		} else if still := time.Since(countedAt); steps > 0 && outcome == nil && still > stall {
			fmt.Fprintf(w, "event: stall\ndata: %.0f\n\n", still.Seconds())
		}
		if outcome != nil && outcome != told {
			text, _ := json.Marshal(outcome) // Strings always encode.
			fmt.Fprintf(w, "event: outcome\ndata: %s\n\n", text)
			told = outcome
		}
		if last {
			fmt.Fprint(w, "event: end\ndata:\n\n")
		}
		if stream.Flush() != nil || last {
			return
		}
		select {
		case <-r.Context().Done():
			return
		case <-p.ended:
			last = true
		case <-time.After(refresh):
		}
	}
}

// state returns the drawing as a JSON string, and the count of steps behind it. Drawing
// takes at most a twentieth of one processor, however many browsers ask.
func (p *Page) state(last bool) ([]byte, int64) {
	p.drawing.Lock()
	defer p.drawing.Unlock()
	began, step := time.Now(), p.steps.Load()
	if step != p.drawnStep && (last || !began.Before(p.nextDraw)) {
		var html, text bytes.Buffer
		if err := p.follower.Load().Draw(&html); err != nil {
			slog.Warn("the live page could not be drawn", "cause", err)
		}
		encoder := json.NewEncoder(&text)
		encoder.SetEscapeHTML(false)
		_ = encoder.Encode(html.String()) // A string always encodes.
		p.drawn, p.drawnStep, p.nextDraw = bytes.TrimSpace(text.Bytes()), step,
			began.Add(max(refresh*9/10, 20*time.Since(began)))
	}
	return p.drawn, p.drawnStep
}
