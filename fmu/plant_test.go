package fmu_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/fmu"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/fmi/fmitest"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/simtest"
)

const rooms = `
[run]
days = 1
warmup_days = 0
[[zones]]
name = "east"
schedule = "office"
[[zones]]
name = "west"
[fmu]
file = "two rööms.fmu"
zones.east = {temp = "east.T", co2 = "east.CO2", flow = "east.mFlow"}
zones.west = {temp = "west.air.T", co2 = "west.CO2", flow = "west.VFlow"}
`

var fed = []string{
	"fmu.zones.east.occupants=east.people", "fmu.zones.west.occupants=west.people",
	"fmu.weather.outdoor_temp=TOut", "fmu.weather.global_horizontal=HGloHor",
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func loadRooms(t testing.TB, files fmitest.Files, assignments ...string) (*scenarios.Scenario, error) {
	return scenarios.Parse(filepath.Join(filepath.Dir(files.Write(t, t.TempDir())), "rooms.toml"), rooms, assignments...)
}

func openRooms(t testing.TB, version int, assignments ...string) sim.Plant {
	t.Helper()
	scenario, err := loadRooms(t, fmitest.Building(t, version).WithHeaters(), assignments...)
	check(t, err)
	plant, _, err := assemble.Plant(scenario)
	check(t, err)
	t.Cleanup(func() { check(t, assemble.Close(plant)) })
	return plant
}

func inBothVersions(t *testing.T, test func(t *testing.T, version int)) {
	for _, version := range []int{2, 3} {
		t.Run(fmt.Sprint("FMI ", version), func(t *testing.T) { test(t, version) })
	}
}

func TestFMUIsAPlant(t *testing.T) {
	inBothVersions(t, func(t *testing.T, version int) {
		simtest.TestPlant(t, simtest.Subject{
			New:   func(t *testing.T) sim.Plant { return openRooms(t, version, fed...) },
			Zones: []sim.Zone{{Name: "east", MaxFlow: 0.35}, {Name: "west", MaxFlow: 0.35}}, Step: 5 * time.Minute,
		})
	})
}

// The two rooms are alike but for their units, so one closed form holds for both.
func TestUnitsParametersAndResourcesAgainstTheClosedForm(t *testing.T) {
	unpacked := filepath.Join(t.TempDir(), "100% Büro #1")
	check(t, os.Mkdir(unpacked, 0o777))
	t.Setenv("TMPDIR", unpacked)
	inBothVersions(t, func(t *testing.T, version int) {
		plant := openRooms(t, version, "fmu.step_s=60",
			`fmu.parameters={room.capacity=1e6, TOut=308.15, HGloHor=900, shaded=true, "east.people"=4, "west.people"=4, "extraGains[1]"=50, "extraGains[2]"=50}`)
		observation, err := plant.Reset(t.Context())
		for step := 0; step < 12 && err == nil; step++ {
			observation, err = plant.Step(t.Context(), sim.Command{Flows: []float64{0.1, 0.1}})
		}
		check(t, err)
		const conductance = 60 + 100.6
		steadyTemp, steadyCO2 := (650+60*35+100.6*13)/conductance, 400+5.4*4/0.115
		want := sim.Air{
			Temp: steadyTemp + (24-steadyTemp)*math.Exp(-conductance*3600/1e6),
			CO2:  steadyCO2 + (400-steadyCO2)*math.Exp(-0.115*3600/250),
		}
		for i, got := range observation.Actual {
			if math.Abs(got.Temp-want.Temp) > 1e-9 || math.Abs(got.CO2-want.CO2) > 0.01 {
				t.Errorf("room %d has %+v after an hour, want %+v", i+1, got, want)
			}
		}
		if !math.IsNaN(observation.OutdoorTemp) || observation.Occupants != nil {
			t.Errorf("weather or people that were not fed are reported: %+v", observation)
		}
	})
	if left, _ := filepath.Glob(filepath.Join(unpacked, "hvacbridge-*")); len(left) > 0 {
		t.Errorf("%s was left behind", left)
	}
}

// The east room takes two powers in W, and the west room one in kW and no air.
func TestHeatersAndCoolersAgainstTheClosedForm(t *testing.T) {
	inBothVersions(t, func(t *testing.T, version int) {
		plant := openRooms(t, version,
			`zones=[{name="east", max_heat_w=900, max_cool_w=900}, {name="west", max_flow_kg_s=0, max_heat_w=900, max_cool_w=900}]`,
			"fmu.zones.east.heat=east.QHeat", "fmu.zones.east.cool=east.QCool", "fmu.zones.west.power=west.Q",
			"fmu.zones.west.flow=")
		for _, power := range []float64{700, -800} {
			_, err := plant.Reset(t.Context())
			check(t, err)
			heat, cool := max(power, 0), max(-power, 0)
			observation, err := plant.Step(t.Context(), sim.Command{
				Flows: []float64{0, 0}, Heat: []float64{heat, heat}, Cool: []float64{cool, cool},
			})
			check(t, err)
			steady := 30 + (200+power)/60
			for i, got := range observation.Actual {
				if want := steady + (24-steady)*math.Exp(-60*300/2e6); math.Abs(got.Temp-want) > 1e-9 {
					t.Errorf("%g W leave room %d at %g °C, want %g", power, i+1, got.Temp, want)
				}
			}
		}
	})
}

// The test FMU takes these two inputs for powers, and gives the first back as a meter.
func TestSetpointsAndMetersKeepTheirUnits(t *testing.T) {
	const form = `<ScalarVariable name="%s" valueReference="%d" causality="%s"><Real unit="%s" start="0"/></ScalarVariable>`
	files := fmitest.Building(t, 2).Describing("</ModelVariables>", fmt.Sprintf(form+form+form+form+"</ModelVariables>",
		"TSetW", 19, "input", "K", "TSetH", 17, "input", "K", "TSetC", 18, "input", "degC", "PEl", 17, "local", "kW"))
	scenario, err := loadRooms(t, files, "controller.drives=setpoints", "fmu.meters.electric=PEl", "fmu.zones.east.flow=",
		"fmu.zones.east.heat_setpoint=TSetH", "fmu.zones.east.cool_setpoint=TSetC", "fmu.zones.west.flow=",
		"fmu.zones.west.heat_setpoint=TSetW")
	check(t, err)
	plant, _, err := assemble.Plant(scenario)
	check(t, err)
	defer func() { check(t, assemble.Close(plant)) }()
	_, err = plant.Reset(t.Context())
	check(t, err)
	observation, err := plant.Step(t.Context(), sim.Command{HeatSetpoint: []float64{20, 20}, CoolSetpoint: []float64{26, 26}})
	check(t, err)
	steady := 30 + (200+293.15-26)/60
	if got, want := observation.Actual[0].Temp, steady+(24-steady)*math.Exp(-60*300/2e6); math.Abs(got-want) > 1e-9 ||
		math.Abs(*observation.Meters.Electric-293150) > 1e-6 {
		t.Errorf("got %g °C and %g W, want %g °C", got, *observation.Meters.Electric, want)
	}
}

func TestTheFMUHasTheSurroundingsOfTheHouse(t *testing.T) {
	scenario, err := loadRooms(t, fmitest.Building(t, 2), fed...)
	check(t, err)
	house, err := assemble.House(scenario, scenario.Run.Seed)
	check(t, err)
	plant := openRooms(t, 2, fed...)
	want, err := house.Reset(t.Context())
	check(t, err)
	got, err := plant.Reset(t.Context())
	check(t, err)
	command, predicted, people := sim.Command{Flows: []float64{0.1, 0.1}}, 24.0, 0.0
	for !got.Last {
		outdoors := house.(fmu.Surroundings).Weather().At(want.Time.Add(150 * time.Second))
		steady := (200 + 100*want.Occupants[0] + 0.5*outdoors.GlobalHorizontal() + 60*outdoors.DryBulb + 100.6*13) / 160.6
		predicted, people = steady+(predicted-steady)*math.Exp(-160.6*300/2e6), people+want.Occupants[0]
		want, err = house.Step(t.Context(), command)
		check(t, err)
		got, err = plant.Step(t.Context(), command)
		check(t, err)
		noise := func(o sim.Observation) float64 { return o.Measured[1].Temp - o.Actual[1].Temp }
		if math.Abs(got.Actual[0].Temp-predicted) > 1e-9 || !got.Time.Equal(want.Time) ||
			got.OutdoorTemp != want.OutdoorTemp ||
			got.Occupants[1] != want.Occupants[1] || math.Abs(noise(got)-noise(want)) > 1e-9 {
			t.Fatalf("got %+v, want %g °C in the surroundings of %+v", got, predicted, want)
		}
	}
	if people == 0 {
		t.Error("nobody came, so the occupants were not tested")
	}
}

func TestFailedStepsCarryTheLog(t *testing.T) {
	inBothVersions(t, func(t *testing.T, version int) {
		for fault, want := range map[string]string{
			"error": "failed in the step from 15639000 s", "fatal": "failed in the step", "discard": "discarded the step",
			"end": "has ended the simulation",
		} {
			// 1 July starts 15,638,400 s into a year of 365 days.
			plant := openRooms(t, version, "fmu.parameters.fault="+fault, "fmu.parameters.faultAt=15639000")
			_, err := plant.Reset(t.Context())
			steps := -1
			for ; err == nil; steps++ {
				_, err = plant.Step(t.Context(), sim.Command{Flows: []float64{0, 0}})
			}
			if steps != 2 || !strings.Contains(err.Error(), want) ||
				!strings.HasSuffix(err.Error(), "the solver gave up at 15639000.0 s in room -1 of two") {
				t.Errorf("%s: after %d steps got %v", fault, steps, err)
			}
			if _, err := plant.Reset(t.Context()); err != nil {
				t.Errorf("Reset after %s: %v", fault, err)
			}
		}
		if _, err := openRooms(t, version, `fmu.parameters={"room.capacity"=0}`,
			"fmu.start_s=7").Reset(t.Context()); err == nil || !strings.Contains(err.Error(), "no capacity at 7.0 s") {
			t.Errorf("got %v", err)
		}
	})
}

func TestBadMappings(t *testing.T) {
	for assignment, want := range map[string]string{
		"fmu.zones.west.temp=west.air.t":                    `fmu.zones.west.temp: the FMU has no variable "west.air.t"; did you mean "west.air.T"?`,
		"fmu.zones.west.flow=west.CO2":                      `"west.CO2" is no input`,
		"fmu.zones.west.flow=east.mFlow":                    "also set by fmu.zones.east.flow",
		"fmu.zones.west.temp=fault":                         "is a String, not a number",
		"fmu.zones.west.temp=faultAt":                       `declares no unit for "faultAt"; give its unit under [fmu.units], as "faultAt" = "K"`,
		"fmu.zones.west.temp=HGloHor":                       `has the unit "W/m2", which is not known as one of temperature`,
		`fmu.units={"east.T"="ppm"}`:                        `"ppm" is not a unit of temperature`,
		`fmu.units={"east.t"="K"}`:                          `did you mean "east.T"?`,
		"fmu.parameters.shaded=1":                           "has the type Boolean, which cannot take 1",
		`fmu.parameters={"east.people"=1.5}`:                "cannot take 1.5",
		`fmu.parameters={"east.T"=290}`:                     "cannot be set",
		`fmu.parameters={"east.mFlow"=1}`:                   "also set by",
		"fmu.zones.wets.temp=x":                             `did you mean "west"?`,
		"fmu.zones.west.flow=":                              "variable for flow, or give the zone max_flow_kg_s = 0",
		`fmu.full_scale={"east.T"=1}`:                       "is no zone's flow",
		`fmu.full_scale={"east.mFlow"=0}`:                   "at its limit, not 0",
		"zones.west.max_heat_w=100":                         "variable for heat or power",
		"fmu.zones.west.power=west.Q":                       "would always be 0; give the zone max_heat_w or max_cool_w",
		"fmu.step_s=7":                                      "7 s does not divide the control step of 300 s",
		`zones=[{name="east"},{name="west"},{name="hall"}]`: "has no [fmu.zones.hall]",
	} {
		scenario, err := loadRooms(t, fmitest.Building(t, 2).WithHeaters(), assignment)
		if err == nil {
			_, _, err = assemble.Plant(scenario)
		}
		if !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", assignment, err, want)
		}
	}
}

// BenchmarkStep is one control step of the two rooms with weather and people fed in.
// The FMU's own arithmetic is included, so this bounds what the importer adds.
func BenchmarkStep(b *testing.B) {
	for _, version := range []int{2, 3} {
		b.Run(fmt.Sprint("FMI", version), func(b *testing.B) {
			plant := openRooms(b, version, append(fed, "run.days=30")...)
			observation, command := sim.Observation{Last: true}, sim.Command{Flows: []float64{0.1, 0.1}}
			var err error
			b.ReportAllocs()
			for b.Loop() {
				if observation.Last {
					_, err = plant.Reset(b.Context())
				}
				if err == nil {
					observation, err = plant.Step(b.Context(), command)
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
