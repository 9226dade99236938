// Package boptesttest stands in for the web service of BOPTEST, with one small house under the name and the signals of
// its heat pump case.
// It refuses whatever the real one does, and notes what that would let pass in silence.
package boptesttest

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
)

const (
	// Case is the one that the service has, and Area its floor in m².
	Case = "bestest_hydronic_heat_pump"
	// Area is that of the floor, in m².
	Area = 192

	day, sampleS, zeroC = 86400, 30, 273.15
)

var periods = map[string]float64{"peak_heat_day": 23, "typical_heat_day": 115}

// Service has one worker.
type Service struct {
	*httptest.Server
	t testing.TB

	mutex sync.Mutex
	// tests holds those that have not been stopped. The first has the worker.
	tests    []*test
	selected int
	advances int
	// Spoil, if not nil, sees the count of each request to advance. It reports whether the step is taken, and whether the
	// answer is lost.
	Spoil func(advance int) (taken, lost bool)
}

// Start returns a service that ends with the test, and fails that if a worker is then still held.
func Start(t testing.TB) *Service {
	s := &Service{t: t}
	routes := http.NewServeMux()
	routes.HandleFunc("GET /version", func(w http.ResponseWriter, _ *http.Request) {
		answer(w, http.StatusOK, "", map[string]string{"version": "0.0.0\n"})
	})
	routes.HandleFunc("GET /testcases", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintf(w, `[{"testcaseid": %q}]`, Case) })
	routes.HandleFunc("POST /testcases/"+Case+"/select-true", func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `{"testid": %q}`, s.Occupy())
	})
	for _, route := range []string{
		"GET /status", "PUT /stop", "PUT /scenario", "PUT /initialize", "PUT /step", "GET /inputs", "GET /measurements",
		"GET /forecast_points",
		"PUT /forecast", "POST /advance", "PUT /results", "GET /kpi",
	} {
		routes.HandleFunc(route+"/{id}", s.serve)
	}
	s.Server = httptest.NewServer(routes)
	t.Cleanup(func() {
		if s.Close(); s.Held() > 0 {
			t.Errorf("%d tests were not released", s.Held())
		}
	})
	return s
}

// Occupy selects a test, and returns its id.
func (s *Service) Occupy() string {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.selected++
	s.tests = append(s.tests, &test{id: fmt.Sprint("test-", s.selected), step: 3600, prices: "Constant",
		inputs: map[string]float64{}})
	return s.tests[len(s.tests)-1].id
}

// Held counts the tests that run or wait.
func (s *Service) Held() int {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return len(s.tests)
}

// Advances counts the requests to advance.
func (s *Service) Advances() int {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.advances
}

func answer(w http.ResponseWriter, status int, message string, payload any) {
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(map[string]any{"status": status, "message": message,
		"payload": payload}) // The client may have gone.
}

func (s *Service) serve(w http.ResponseWriter, r *http.Request) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	route, place := strings.Split(r.URL.Path, "/")[1], slices.IndexFunc(s.tests, func(t *test) bool { return t.id == r.PathValue("id") })
	var body map[string]any
	if r.Header.Get("Content-Type") == "application/json" {
		_ = json.NewDecoder(r.Body).Decode(&body) // Each route refuses what is then missing.
	}
	taken, lost := true, false
	switch {
	case place < 0:
		answer(w, http.StatusBadRequest, "Invalid testid", nil)
		return
	case route == "stop":
		s.tests = slices.Delete(s.tests, place, place+1)
		fmt.Fprint(w, "OK")
		return
	case route == "status":
		fmt.Fprint(w, map[bool]string{true: `"Running"`, false: `"Queued"`}[place == 0])
		return
	case place > 0:
		s.t.Errorf("%s was asked of a test that has no worker", route)
	case route == "advance":
		if s.advances++; s.Spoil != nil {
			taken, lost = s.Spoil(s.advances)
		}
	}
	var payload any
	var err error
	if taken {
		payload, err = s.tests[place].obey(s.t, route, body)
	}
	switch {
	case lost:
		panic(http.ErrAbortHandler)
	case err != nil:
		answer(w, http.StatusBadRequest, err.Error(), nil)
	default:
		answer(w, http.StatusOK, "", payload)
	}
}

// forecast gives a point at a time.
func forecast(point string, at float64) (value float64, known bool) {
	hour := math.Mod(at/3600, 24)
	away := hour >= 7 && hour < 20 && math.Mod(at/day, 7) < 5
	either := func(condition bool, yes, no float64) float64 {
		return map[bool]float64{true: yes, false: no}[condition]
	}
	value, known = map[string]float64{
		"LowerSetp[1]": zeroC + either(away, 15, 21), "UpperSetp[1]": zeroC + either(away, 30, 24),
		"TDryBul":                    zeroC + 2 + 4*math.Sin((hour-9)*math.Pi/12) + 3*math.Sin(at/day),
		"HGloHor":                    max(0, 300*math.Sin((hour-6)*math.Pi/12)),
		"PriceElectricPowerConstant": 0.25, "PriceElectricPowerDynamic": either(hour >= 7 && hour < 22, 0.27, 0.24),
		"PriceElectricPowerHighlyDynamic": 0.2 + 0.01*math.Floor(hour),
	}[point]
	return value, known
}
