package main

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/internal/fmi/fmitest"
	"github.com/hvacbridge/hvacbridge/internal/job/commission"
)

// expectFindings takes them as "CAUSE in ZONES", and the words that one of them must have.
func expectFindings(t *testing.T, check *process, want, phrase string) {
	t.Helper()
	output := check.finish(min(len(want), 1))
	var report commission.Report
	if err := json.NewDecoder(strings.NewReader(output[strings.Index(output, "{"):])).Decode(&report); err != nil {
		t.Fatal(err, output)
	}
	var found []string
	for _, finding := range report.Findings {
		for _, zone := range finding.Zones {
			found = append(found, fmt.Sprint(finding.Cause, " in ", zone))
		}
	}
	slices.Sort(found)
	if got := strings.Join(slices.Compact(found), ", "); got != want || !strings.Contains(output, phrase) {
		t.Errorf("got %q, want %q and the words %q, in %s", got, want, phrase, output)
	}
}

func inAll(cause string, zones ...string) string {
	return cause + " in " + strings.Join(zones, ", "+cause+" in ")
}

func TestCheckFindsEachMiswiringOfADeck(t *testing.T) {
	const byActuators, bySetpoints = "air,heat,cool", "setpoints"
	for _, c := range []struct{ actuators, miswire, want, phrase string }{
		{byActuators, "", "", "9 of 9 actuators"},
		{byActuators, "outputs swapped", inAll("swapped", "a", "b"), "its heater moves the temperature of b"},
		{byActuators, "temperatures swapped", inAll("swapped", "a", "c"), "its cooler moves the temperature of a"},
		{byActuators, "air changes", inAll("wrong_unit", "a", "b", "c"), "takes for air changes"},
		{byActuators, "kJ/hr as W", inAll("wrong_unit", "a", "b", "c"), "3.6 times the command"},
		{byActuators, "Fahrenheit", inAll("wrong_unit", "a", "b", "c"), "°F that are taken for °C"},
		{byActuators, "not connected", "not_connected in b", "its heater moves no zone"},
		{byActuators, "cooling as a gain", inAll("wrong_sign", "a", "b", "c"), "its cooler moves it the wrong way"},
		{byActuators, "ideal heating", inAll("ideal_left_on", "a", "b", "c"), "never falls below 20 °C"},
		{byActuators, "meter at 0", "not_connected in b", "the meter of its heating"},
		{byActuators, "meters swapped", inAll("swapped", "a", "b", "c"), "the meters are swapped"},
		{bySetpoints, "", "", "6 of 6 set points"},
		{bySetpoints, "outputs swapped", inAll("swapped", "a", "b"), "set point moves the temperature of b"},
		{bySetpoints, "not connected", "not_connected in b", "follows neither set point"},
		{bySetpoints, "set points swapped", inAll("swapped", "a", "b", "c"), "the two set points are swapped"},
		{bySetpoints, "one temperature twice", "not_connected in b", "always that of a"},
		{bySetpoints, "meter at 0", "not_connected in b", "the meter of its heating"},
		{bySetpoints, "meters swapped", inAll("swapped", "a", "b", "c"), "the meters are swapped"},
	} {
		t.Run(c.actuators+" "+c.miswire, func(t *testing.T) {
			t.Parallel()
			d := newDeck(t, "--zones", "a,b,c", "--no-co2", "--actuators", c.actuators)
			if c.actuators == byActuators {
				d.editScenario(`# inputs = ["a.temp", "b.temp", "c.temp"`, `inputs = ["a.temp", "b.temp", "c.temp", "a.delivered_heat", `+
					`"b.delivered_heat", "c.delivered_heat", "a.delivered_cool", "b.delivered_cool", "c.delivered_cool"`)
			}
			check, url := startListening(t, d.folder, "check", "scenario.toml", "--json")
			d.host(url, "--building", "wired", "--days", "4", "--inputs", "9", "--miswire", c.miswire).finish(0)
			expectFindings(t, check, c.want, c.phrase)
		})
	}
}

func TestCheckStopsALongDeckAndRefusesAShortOne(t *testing.T) {
	t.Parallel()
	d := newDeck(t, "--zones", "a,b,c", "--actuators", "power", "--power-unit", "W")
	check, url := startListening(t, d.folder, "check", "scenario.toml", "--json")
	d.host(url, "--building", "slabs").finish(3)
	expectPhrases(t, d.log(), "bridge check has seen enough")
	expectFindings(t, check, "", "6 of 6 actuators")
	check, url = startListening(t, d.folder, "check", "scenario.toml", "--set", "run.step_s=3600")
	d.host(url, "--building", "slabs", "--days", "1").finish(3)
	expectPhrases(t, check.finish(2), "a check needs at least 44")
	expectPhrases(t, startProcess(t, d.folder, nil, "bridge", "check", "scenario.toml").finish(2), "add --listen")
}

func TestCheckFindsEachMiswiringOfAnFMU(t *testing.T) {
	const mapping = `
		run.start = "2016-07-01"
		zones = [{name = "east", max_flow_kg_s = 0.2, max_heat_w = 2000, max_cool_w = 2000}, {name = "west", max_flow_kg_s = 0.2, max_heat_w = 2000}]
		fmu.file = "two rööms.fmu"
		fmu.weather.outdoor_temp = "TOut"
		fmu.parameters.shaded = true
		fmu.zones.east = {temp = "east.T", co2 = "east.CO2", occupants = "east.people", flow = "east.mFlow", heat = "east.QHeat", cool = "east.QCool"}
		fmu.zones.west = {temp = "west.air.T", co2 = "west.CO2", occupants = "west.people", flow = "west.VFlow", heat = "west.Q"}`
	both := func(cause string) string { return inAll(cause, "east", "west") }
	for name, c := range map[string]struct{ flag, set, want, phrase string }{
		"right":                {phrase: "5 of 5 actuators"},
		"temperatures swapped": {set: "zones.east.temp=west.air.T zones.west.temp=east.T", want: both("swapped"), phrase: "moves the temperature of west"},
		"flows swapped":        {set: "zones.east.flow=west.VFlow zones.west.flow=east.mFlow", want: both("swapped"), phrase: "its supply air moves"},
		"CO2 swapped":          {set: "zones.east.co2=west.CO2 zones.west.co2=east.CO2", want: both("swapped"), phrase: "among the CO2 inputs"},
		"W as kW":              {set: `units={"west.Q"="W"}`, want: "wrong_unit in west", phrase: "far too large"},
		"kW as W":              {set: `units={"east.QHeat"="kW"}`, want: "not_connected in east", phrase: "far too small"},
		"kelvin as °C":         {set: `units={"east.T"="C"}`, want: "wrong_unit in east", phrase: "kelvin that are taken for °C"},
		"kg/hr as kg/s":        {set: `units={"east.mFlow"="kg/hr"}`, want: "wrong_unit in east", phrase: "the flow's unit is far too large"},
		"heater and cooler":    {set: "zones.east.heat=east.QCool zones.east.cool=east.QHeat", want: "wrong_sign in east", phrase: "the wrong way"},
		"not connected":        {set: `zones.west.heat=HGloHor units={HGloHor="W"}`, want: "not_connected in west", phrase: "its heater moves no zone"},
		"ideal heating":        {flag: "-DIDEAL_HEATING=298.15", want: both("ideal_left_on"), phrase: "never falls below 25 °C"},
		"meter at rest":        {set: `zones.east.delivered_heat=faultAt units={faultAt="W"}`, want: "not_connected in east", phrase: "the meter of its heating"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			folder, args := t.TempDir(), []string{"check", "rooms.toml", "--json"}
			fmitest.Building(t, 2, strings.Fields(c.flag)...).WithHeaters().Write(t, folder)
			writeText(t, mapping, folder, "rooms.toml")
			for _, assignment := range strings.Fields(c.set) {
				args = append(args, "--set", "fmu."+assignment)
			}
			expectFindings(t, startProcess(t, folder, nil, "bridge", args...), c.want, c.phrase)
		})
	}
}
