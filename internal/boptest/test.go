package boptest

import (
	"context"
	"fmt"
	"maps"
	"math"
	"net/http"
	"slices"
	"sort"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/fmi"
)

// Begin has the test warm up for a period, and returns that period's start in seconds from New Year.
func (t *Test) Begin(ctx context.Context, period, prices string) (float64, error) {
	var set struct {
		Period struct{ Time *float64 } `json:"time_period"`
	}
	if err := t.call(ctx, http.MethodPut, "scenario", map[string]string{"time_period": period, "electricity_price": prices},
		&set); err != nil {
		return 0, err
	}
	if set.Period.Time == nil {
		return 0, fmt.Errorf("BOPTEST has not said when %s starts", period)
	}
	return *set.Period.Time, nil
}

// Version returns that of the service, or "" if it tells none.
func (c Client) Version(ctx context.Context) string {
	var answer struct{ Payload struct{ Version string } }
	_ = c.request(ctx, http.MethodGet, "/version", nil, &answer) // It is only for the record.
	return strings.TrimSpace(answer.Payload.Version)
}

// Series holds values by name, at the times under "time". One that is missing is NaN.
type Series map[string][]float64

func (t *Test) series(ctx context.Context, name string, points []string, body map[string]any) (Series, error) {
	var given map[string][]*float64
	body["point_names"] = points
	if err := t.call(ctx, http.MethodPut, name, body, &given); err != nil {
		return nil, err
	}
	series := Series{}
	for _, point := range append([]string{"time"}, points...) {
		if len(given[point]) != len(given["time"]) || len(given[point]) == 0 {
			return nil, fmt.Errorf("BOPTEST's %s lack values of %s", name, point)
		}
		series[point] = make([]float64, len(given[point]))
		for i, value := range given[point] {
			if series[point][i] = math.NaN(); value != nil {
				series[point][i] = *value
			}
		}
	}
	return series, nil
}

// At interpolates. Of several values for one time, it takes the last.
func (s Series) At(point string, at float64) float64 {
	times, values := s["time"], s[point]
	next := sort.Search(len(times), func(i int) bool { return times[i] > at+sameTime })
	if next == 0 || next == len(times) || at-times[next-1] < sameTime {
		return values[max(next-1, 0)]
	}
	return values[next-1] + (values[next]-values[next-1])*(at-times[next-1])/(times[next]-times[next-1])
}

// sameTime is in seconds.
const sameTime = 1e-3

// ForecastPoints lists what can be forecast.
func (t *Test) ForecastPoints(ctx context.Context) ([]string, error) {
	var points map[string]any
	err := t.call(ctx, http.MethodGet, "forecast_points", nil, &points)
	return slices.Sorted(maps.Keys(points)), err
}

// ForecastFrom moves the test to a time, since a forecast always starts from the present. The test is then of no other use.
func (t *Test) ForecastFrom(ctx context.Context, start, horizon, interval float64, points []string) (Series, error) {
	if err := t.call(ctx, http.MethodPut, "initialize", map[string]float64{"start_time": start, "warmup_period": 0},
		nil); err != nil {
		return nil, err
	}
	return t.series(ctx, "forecast", points, map[string]any{"horizon": horizon, "interval": interval})
}

// KPIs returns BOPTEST's own scores, but for the one that goes by the wall clock.
func (t *Test) KPIs(ctx context.Context) (map[string]float64, error) {
	var given map[string]*float64
	err := t.call(ctx, http.MethodGet, "kpi", nil, &given)
	kpis := map[string]float64{}
	for name, value := range given {
		if value != nil && name != "time_rat" {
			kpis[name] = *value
		}
	}
	return kpis, err
}

func (t *Test) variables(ctx context.Context) (variables []fmi.Variable, _ error) {
	for causality, route := range map[string]string{"input": "inputs", "output": "measurements"} {
		var points map[string]struct {
			Unit             string
			Minimum, Maximum *float64
		}
		if err := t.call(ctx, http.MethodGet, route, nil, &points); err != nil {
			return nil, err
		}
		for name, point := range points {
			variable := fmi.Variable{Name: name, Type: "Real", Causality: causality, Unit: point.Unit, Min: point.Minimum,
				Max: point.Maximum}
			if strings.HasSuffix(name, "_activate") {
				variable.Type = "Boolean"
			}
			variables = append(variables, variable)
		}
	}
	slices.SortFunc(variables, func(a, b fmi.Variable) int { return strings.Compare(a.Name, b.Name) })
	return variables, nil
}
