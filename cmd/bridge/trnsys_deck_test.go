package main

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// newLumped is a room that takes one signed power in kJ/hr, under the local thermostat.
func newLumped(t testing.TB) deck {
	d := newDeck(t, "--zones", "room", "--actuators", "power")
	d.configure("options = --set controller.kind=thermostat")
	return d
}

func TestALongerStepOfTheDeckIsTheControlStep(t *testing.T) {
	t.Parallel()
	d := newLumped(t)
	bridge, url := startListening(t, d.folder, "serve", "scenario.toml", "--stop-on-eof", "--set",
		"controller.kind=thermostat")
	steps := []string{"450", "900", "60"}
	for _, step := range steps {
		d.host(url, "--building", "lumped", "--days", "2", "--control-step-s", step).finish(0)
	}
	bridge.input.Close()
	bridge.finish(0)
	// Of two days, one is the warm-up, and the first control step only yields a reading.
	want := map[any]string{191.0: "450", 95.0: "900", 287.0: "300"}
	for _, record := range d.records() {
		summary := readSummary(t, record)
		expectPhrases(t, readText(t, record, "scenario.toml"), "step_s = "+want[summary["steps"]]+"\n")
		delete(want, summary["steps"])
		if summary["heating_kwh"].(float64) < 50 || summary["warnings"] != nil {
			t.Errorf("got %v", summary)
		}
		runBridge(t, "", "verify", record)
	}
	if len(want) > 0 {
		t.Errorf("there is no record for the steps %v", want)
	}
}

// The room has no mass but its air, and the outdoors swings by 20 K twice a day.
func TestTheThermostatHoldsALightRoom(t *testing.T) {
	t.Parallel()
	d := newLumped(t)
	d.host("", "--building", "lumped", "--days", "20", "--control-step-s", "450").finish(0)
	if summary := readSummary(t, d.records()[0]); summary["temp_violation_pct"].(float64) >= 2 {
		t.Errorf("got %v", summary)
	}
}

func TestAMiswiredDeckIsWarnedOf(t *testing.T) {
	for fault, warning := range map[string]string{
		"--power-factor 0":     "room: the heater showed no effect",
		"--power-factor -0.2":  "check that its output is connected, and its sign",
		"--ideal-heating-c 23": "ideal heating or cooling holds it",
	} {
		t.Run(fault, func(t *testing.T) {
			t.Parallel()
			d := newLumped(t)
			d.host("", append(strings.Fields(fault), "--building", "lumped", "--days", "3")...).finish(0)
			expectPhrases(t, d.log(), "WARNING:", warning)
			expectPhrases(t, readText(t, d.records()[0], "report.html"), warning)
			runBridge(t, "", "verify", d.records()[0])
		})
	}
}

func TestADeckWhoseCO2IsNotConnected(t *testing.T) {
	t.Parallel()
	d := newOffice(t)
	d.host("", "--office-days", "3", "--co2-unconnected").finish(0)
	if summary := readSummary(t, d.records()[0]); summary["co2_violation_pct"] != nil ||
		summary["temp_max_deviation_k"].(float64) > 0.5 {
		t.Errorf("got %v", summary)
	}
	expectPhrases(t, d.log(), "open plan, west, meeting: CO2 was never measured")
	runBridge(t, "", "verify", d.records()[0])
}

func TestAirChangesAreTheSameAirAsKgPerHour(t *testing.T) {
	t.Parallel()
	var records []string
	for _, unit := range []string{"kg/hr", "1/h"} {
		d := newOffice(t, "--flow-unit", unit)
		for _, area := range []string{"180", "120", "45"} {
			d.editScenario("floor_area_m2 = 69.7\nheight_m = 2.7", "floor_area_m2 = "+area+"\nheight_m = 3.2")
		}
		expectPhrases(t, readText(t, d.folder, "hvac_bridge.dck"), "west.flow ["+unit+"]")
		d.host("", "--office-days", "2", "--flow-unit", unit).finish(0)
		records = append(records, d.records()[0])
	}
	expectSameControl(t, records[0], records[1])
}

func TestATrainingTakesTheDecksStep(t *testing.T) {
	t.Parallel()
	d := newLumped(t)
	bridge, url := startListening(t, d.folder, "train", "scenario.toml", "--set", "training.actor.days=6",
		"--set", "training.actor.compare_days=1", "--set", "training.actor.updates=10")
	d.host(url, "--building", "lumped", "--days", "9", "--control-step-s", "900").finish(0)
	expectPhrases(t, bridge.finish(0), "the control step is now 900 s", "Model: model.json")
}

func TestAYearOfADeckBySetpoints(t *testing.T) {
	t.Parallel()
	d := newDeck(t, "--zones", "a,b,c", "--actuators", "setpoints")
	d.configure("options = --set tariff.file=builtin:peak --set run.step_s=900")
	var delivered float64
	said := d.host("", "--building", "tracking", "--days", "365", "--control-step-s", "900").finish(0)
	if _, err := fmt.Sscanf(said[max(strings.Index(said, "delivered"), 0):], "delivered %f", &delivered); err != nil {
		t.Fatal(said)
	}
	summary := readSummary(t, d.records()[0])
	scored := summary["heating_kwh"].(float64) + summary["cooling_kwh"].(float64)
	if !(math.Abs(scored/delivered-1) < 2e-3) || summary["cost"].(float64) <= 0 || summary["communication_rate_pct"].(float64) > 3 {
		t.Errorf("the deck delivered %g kWh, and the summary is %v", delivered, summary)
	}
	runBridge(t, "", "verify", d.records()[0])
}
