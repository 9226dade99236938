package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"math"
	"net"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const meteredDeck = `
	run = {step_s = 3600, warmup_days = 0}
	controller = {drives = "setpoints", kind = "thermostat"}
	tariff.file = "prices.csv"
	simulator = {co2 = false, power_unit = "W", time_zero = "2023-01-01", inputs = ["a.temp", "a.delivered_heat", "electric"]}
	zones = [{name = "a", max_flow_kg_s = 0}]`

// serveDeck feeds three days of hourly inputs to a bridge. It returns the record's folder and all that was printed.
func serveDeck(t *testing.T, status int, inputs func(step int) []any, assignments ...string) (record, output string) {
	t.Helper()
	folder, args := t.TempDir(), []string{"serve", "deck.toml", "--once", "--out", "r"}
	writeText(t, meteredDeck, folder, "deck.toml")
	writeText(t, "time,price_per_kwh\n"+hourly("2022-12-31", 6, func(at time.Time, price float64) string {
		return fmt.Sprintf("%s+01:00,%g\n", at.Format("2006-01-02T15:04"), price)
	}), folder, "prices.csv")
	for _, assignment := range assignments {
		args = append(args, "--set", assignment)
	}
	bridge, url := startListening(t, folder, args...)
	link := must(net.Dial("tcp", strings.TrimPrefix(url, "tcp://")))
	defer link.Close()
	replies := bufio.NewScanner(link)
	for step := range 74 {
		call := map[string]any{"call": "EndOfTimeStep", "step": step, "simulation": "s", "inputs": inputs(step)}
		if step == 0 {
			call["call"], call["version"], call["step_s"], call["steps"] = "StartTime", 1, 3600, 73
		}
		if json.NewEncoder(link).Encode(call) != nil || !replies.Scan() || strings.Contains(replies.Text(), `"error"`) {
			break
		}
	}
	return filepath.Join(folder, "r"), bridge.finish(status)
}

func swaying(step int) float64 { return 23 + math.Sin(float64(step)/5) }

func TestADecksClockTakesTheBuildingsZone(t *testing.T) {
	t.Parallel()
	inputs := func(step int) []any { return []any{swaying(step), 0, 1000} }
	_, output := serveDeck(t, 2, inputs)
	expectPhrases(t, output, "weather.utc_offset_h")
	record, _ := serveDeck(t, 0, inputs, "weather.utc_offset_h=1")
	if got := dearFrom(t, record); got != "16:00" {
		t.Errorf("the peak price starts at %s", got)
	}
	runBridge(t, "", "verify", record)
}

func TestAMeterThatDoesNotReadIsNotSummed(t *testing.T) {
	for name, c := range map[string]struct {
		watts      func(step int) any
		kWh, share any
		phrase     string
	}{
		"whole":       {func(int) any { return 1000 }, 72.0, nil, "Electricity"},
		"left at 0":   {func(int) any { return 0 }, nil, nil, "electricity read 0 throughout"},
		"falls mute":  {func(step int) any { return map[bool]any{true: 1000}[step < 20] }, 18.0, 25.0, "a valid reading at 25% of the steps"},
		"falls to 0":  {func(step int) any { return map[bool]any{true: 1000, false: 0}[step < 20] }, 18.0, 25.0, "read 0, or nothing valid, for hours"},
		"one 9999 kW": {func(step int) any { return map[bool]any{true: 9999e3, false: 1000}[step == 30] }, 71.0, 100 * (71.0 / 72), "98.6%"},
		"one -9999":   {func(step int) any { return map[bool]any{true: -9999e3, false: 1000}[step == 30] }, 71.0, 100 * (71.0 / 72), "98.6%"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			record, output := serveDeck(t, 0, func(step int) []any { return []any{swaying(step), 500, c.watts(step)} }, "weather.utc_offset_h=1")
			summary := readSummary(t, record)
			coverage, _ := summary["coverage_pct"].(map[string]any)
			if got, want := fmt.Sprintf("%.4v %.4v", summary["electricity_kwh"], coverage["cost"]), fmt.Sprintf("%.4v %.4v", c.kWh, c.share); got != want ||
				(summary["cost"] == nil) != (c.kWh == nil) {
				t.Errorf("got %s and a cost of %v, want %s", got, summary["cost"], want)
			}
			expectPhrases(t, output, c.phrase)
			runBridge(t, "", "verify", record)
		})
	}
}

func TestEachZoneMeterCoversItsOwnScore(t *testing.T) {
	t.Parallel()
	// The room is held at its heating set point. That meter is dead, and the one for cooling falls mute.
	record, output := serveDeck(t, 0, func(step int) []any {
		return []any{map[bool]float64{true: 22, false: swaying(step) + 1}[step%12 < 6], 0, map[bool]any{true: 100}[step < 38]}
	}, "weather.utc_offset_h=1", `simulator.inputs=["a.temp", "a.delivered_heat", "a.delivered_cool"]`)
	expectPhrases(t, output, "a: the meter of heating read 0, or nothing valid, for hours", "a: the meter of cooling gave a valid reading at 50%")
	if coverage := readSummary(t, record)["coverage_pct"].(map[string]any); coverage["cooling_kwh"] != 50.0 || coverage["heating_kwh"].(float64) > 10 {
		t.Errorf("got %v", coverage)
	}
	runBridge(t, "", "verify", record)
}

func TestARoomThatIgnoresItsSetpointsIsNamed(t *testing.T) {
	t.Parallel()
	record, output := serveDeck(t, 0, func(step int) []any { return []any{swaying(step) - 4, 500, 200} }, "weather.utc_offset_h=1")
	expectPhrases(t, output, "a: it stayed over 1 K beyond its set points")
	// The band starts at 22 °C, so every hour is unmet.
	if summary := readSummary(t, record); summary["unmet_hours"] != 72.0 || strings.Contains(output, "could have done more") {
		t.Errorf("%v unmet hours, and %s", summary["unmet_hours"], output)
	}
}

func TestAPlantThatDivergesStopsTheRun(t *testing.T) {
	t.Parallel()
	record, output := serveDeck(t, 1, func(step int) []any { return []any{23 + math.Pow(-1.5, float64(step))/1000, 0, 200} }, "weather.utc_offset_h=1")
	expectPhrases(t, output, "has diverged", "a shorter step")
	if readSummary(t, record)["complete"] != false {
		t.Error("the record is marked as complete")
	}
}

func TestServeAndSimulateGiveTheBillOfRun(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	both := []string{"fresno-tariff", "--set", "run.days=1", "--set", "controller.kind=thermostat"}
	runBridge(t, folder, append([]string{"run", "--out", "direct"}, both...)...)
	bridge, url := startListening(t, folder, append([]string{"serve", "--once", "--out", "served"}, both...)...)
	runBridge(t, folder, append([]string{"simulate", "--connect", url}, both...)...)
	bridge.finish(0)
	direct, served := readSummary(t, filepath.Join(folder, "direct")), readSummary(t, filepath.Join(folder, "served"))
	for _, key := range []string{"cooling_kwh", "electricity_kwh", "cost"} {
		if direct[key] == nil || served[key] != direct[key] {
			t.Errorf("%s is %v, and %v in a run", key, served[key], direct[key])
		}
	}
}
