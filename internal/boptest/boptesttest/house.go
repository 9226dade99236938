package boptesttest

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
)

var inputRanges = map[string][2]float64{"oveHeaPumY": {0, 1}, "oveTSet": {278.15, 308.15}}

// test is one selected house.
type test struct {
	id, prices            string
	step, now, start, end float64
	air, floor            float64
	inputs                map[string]float64
	results               map[string][]float64
}

func (t *test) obey(owner testing.TB, route string, body map[string]any) (any, error) {
	number := func(name string) float64 {
		value, given := body[name].(float64)
		if !given {
			owner.Errorf("%s lacks the number %s", route, name)
		}
		return value
	}
	switch route {
	case "scenario":
		peak, known := periods[fmt.Sprint(body["time_period"])]
		if !known {
			return nil, fmt.Errorf("time_period is %v, but should be one of %v", body["time_period"], slices.Sorted(maps.Keys(periods)))
		}
		t.prices = map[any]string{"constant": "Constant", "dynamic": "Dynamic",
			"highly_dynamic": "HighlyDynamic"}[body["electricity_price"]]
		t.initialize((peak-7)*day, 7*day, (peak+7)*day)
		return map[string]any{"time_period": map[string]float64{"time": t.now}}, nil
	case "initialize":
		t.initialize(number("start_time"), number("warmup_period"), math.Inf(1))
	case "step":
		t.step = number("step")
	case "inputs", "measurements", "forecast_points":
		return describe(route), nil
	case "advance":
		return nil, t.advance(owner, body)
	case "forecast":
		return t.forecast(body["point_names"], number("horizon"), number("interval"))
	case "results":
		return t.between(body["point_names"], number("start_time"), number("final_time"))
	case "kpi":
		return t.kpis(), nil
	}
	return struct{}{}, nil
}

func describe(route string) map[string]any {
	points := map[string]any{}
	for name, unit := range map[string]map[string]string{
		"measurements": {"reaTZon_y": "K", "weaSta_reaWeaTDryBul_y": "K", "reaPHeaPum_y": "W", "reaPFan_y": "W", "reaPPumEmi_y": "W"},
		"inputs":       {"oveHeaPumY": "1", "oveTSet": "K"},
		"forecast_points": {
			"LowerSetp[1]": "K", "UpperSetp[1]": "K", "TDryBul": "K", "HGloHor": "W/m2",
			"PriceElectricPowerConstant": "", "PriceElectricPowerDynamic": "", "PriceElectricPowerHighlyDynamic": "",
		},
	}[route] {
		if ends, isInput := inputRanges[name]; isInput {
			points[name+"_u"] = map[string]any{"Unit": unit, "Minimum": ends[0], "Maximum": ends[1]}
			points[name+"_activate"] = map[string]any{"Unit": nil, "Minimum": nil, "Maximum": nil}
		} else {
			points[name] = map[string]any{"Unit": unit, "Minimum": nil, "Maximum": nil}
		}
	}
	return points
}

func (t *test) initialize(start, warmup, end float64) {
	t.now, t.start, t.end, t.air, t.floor = max(0, start-warmup), start, end, zeroC+20, zeroC+24
	t.results, t.inputs = map[string][]float64{}, map[string]float64{}
	t.simulate(0)
	for t.now < start {
		t.simulate(sampleS)
	}
}

func (t *test) advance(owner testing.TB, body map[string]any) error {
	for name, given := range body {
		stem, isValue := strings.CutSuffix(name, "_u")
		ends, known := inputRanges[strings.TrimSuffix(stem, "_activate")]
		value, isNumber := given.(float64)
		switch {
		case !known || !isNumber || !isValue && value != 0 && value != 1:
			return errors.New("Unexpected input variable: " + name)
		case isValue && (value < ends[0] || value > ends[1] || body[stem+"_activate"] != 1.0):
			owner.Errorf("%s is %v, which is outside its range or not activated", name, value)
		}
		t.inputs[name] = value
	}
	samples := max(1, int(t.step/sampleS))
	for range samples {
		if t.now < t.end {
			t.simulate(t.step / float64(samples))
		}
	}
	return nil
}

// simulate takes one step, and stores the values at its end.
func (t *test) simulate(seconds float64) {
	either := func(name string, own float64) float64 {
		if t.inputs[name+"_activate"] == 1 {
			return t.inputs[name+"_u"]
		}
		return own
	}
	outdoors, _ := forecast("TDryBul", t.now)
	setpoint := either("oveTSet", zeroC+21.2)
	speed := either("oveHeaPumY", min(max(setpoint-t.air+0.3, 0), 1))
	running, flow := min(speed*100, 1), 1500*(t.floor-t.air)
	t.floor += seconds * (12000*speed - flow) / 2e7
	t.air += seconds * (flow + 400 + 220*(outdoors-t.air)) / 1.5e7
	t.now += seconds
	for name, value := range map[string]float64{
		"time": t.now, "reaTZon_y": t.air, "weaSta_reaWeaTDryBul_y": outdoors, "oveHeaPumY_u": speed, "oveTSet_u": setpoint,
		"reaPHeaPum_y": 3000 * speed, "reaPFan_y": 400 * running, "reaPPumEmi_y": 20 * running,
	} {
		t.results[name] = append(t.results[name], value)
	}
}

func (t *test) forecast(points any, horizon, interval float64) (map[string][]float64, error) {
	names, _ := points.([]any)
	series := map[string][]float64{}
	for at := t.now; at <= t.now+horizon; at += interval {
		series["time"] = append(series["time"], at)
		for _, name := range names {
			value, known := forecast(fmt.Sprint(name), at)
			if !known {
				return nil, fmt.Errorf("invalid point name %v", name)
			}
			series[fmt.Sprint(name)] = append(series[fmt.Sprint(name)], value)
		}
	}
	return series, nil
}

func (t *test) between(points any, from, to float64) (map[string][]float64, error) {
	names, _ := points.([]any)
	first, _ := slices.BinarySearch(t.results["time"], from)
	last, _ := slices.BinarySearch(t.results["time"], math.Nextafter(to, math.Inf(1)))
	series := map[string][]float64{}
	for _, name := range append(names, "time") {
		stored := t.results[fmt.Sprint(name)]
		if stored == nil {
			return nil, fmt.Errorf("invalid point name %v", name)
		}
		series[fmt.Sprint(name)] = stored[first:last]
	}
	return series, nil
}

// kpis integrates by the trapezoidal rule, from the period's start.
func (t *test) kpis() map[string]any {
	var totals, before [3]float64
	for i, at := range t.results["time"] {
		low, _ := forecast("LowerSetp[1]", at)
		high, _ := forecast("UpperSetp[1]", at)
		price, _ := forecast("PriceElectricPower"+t.prices, at)
		kW, temp := (t.results["reaPHeaPum_y"][i]+t.results["reaPFan_y"][i]+t.results["reaPPumEmi_y"][i])/1000/Area,
			t.results["reaTZon_y"][i]
		now := [3]float64{kW, kW * price, max(0, low-temp, temp-high)}
		for n := 0; n < len(now) && at > t.start; n++ {
			totals[n] += (now[n] + before[n]) / 2 * (at - t.results["time"][i-1]) / 3600
		}
		before = now
	}
	return map[string]any{"ener_tot": totals[0], "cost_tot": totals[1], "tdis_tot": totals[2], "pgas_tot": nil, "time_rat": 0.001}
}
