package energyplus_test

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge"
	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/energyplus"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
	"github.com/hvacbridge/hvacbridge/sim/simtest"
)

// given spares a test the model's schedules and its sizing.
var given = []string{
	"zones.*.max_flow_kg_s=0.3", "zones.*.max_heat_w=4000", "zones.*.min_temp_c=21", "zones.*.max_temp_c=24",
}

func TestConformance(t *testing.T) {
	// The step is two of EnergyPlus's, and the period crosses into a new year.
	s := load(t, twoRooms, denver(t), "2016-12-31", 2, append(given, "run.step_s=1800", "supply.temp_c=0")...)
	simtest.TestPlant(t, simtest.Subject{Zones: s.ControlZones(), Step: s.Run.Step(), New: func(t *testing.T) sim.Plant {
		plant := must(energyplus.Open(energyplus.Config{
			Files: energyplus.Files{Model: twoRooms, Weather: s.Weather.File}, Zones: s.ControlZones(), Step: s.Run.Step(),
			Period: energyplus.Period{Start: s.Run.StartDate(), Days: 2}, TempNoise: 0.1,
		}))(t)
		t.Cleanup(func() { _ = plant.Close() })
		return plant
	}})
}

// In the steady state, a room's CO2 lies above the outdoor level by its source over its
// fresh air. The zones have spaces here, which change the names of actuators.
func TestSupplyAirDilutesCO2(t *testing.T) {
	weather := denver(t)
	model := edited(t, twoRooms, func(objects epjson.Model) {
		delete(objects, "ZoneInfiltration:DesignFlowRate")
		objects.Add("Space", "Desks", epjson.Object{"zone_name": "Office"})
		objects.Add("Space", "Corner", epjson.Object{"zone_name": "Office"})
		for name, surface := range objects["BuildingSurface:Detailed"] {
			if strings.HasPrefix(name, "Office") {
				space := map[bool]string{true: "Corner", false: "Desks"}[name == "Office north"]
				objects.Add("BuildingSurface:Detailed", name, surface.With(epjson.Object{"space_name": space}))
			}
		}
	})
	s := load(t, model, weather, "2017-07-18", 1, append(given, "controller.kind=constant",
		"controller.constant_flow_kg_s=0.2", "site.outdoor_co2_ppm=420")...)
	run(t, s, func(step *bridge.Step) {
		if step.Start.Time.Format("15:04") != "17:55" {
			return
		}
		const office, pressure, people, perPerson = 1, 83000, 4, 120 * 3.82e-8 // m³/s
		air := step.Start.Actual[office]
		want := 1e6 * people * perPerson / (0.2 * 287 * (air.Temp + 273) / pressure)
		if math.Abs(air.CO2-420-want) > 0.04*want || step.Start.Occupants[office] != people {
			t.Errorf("%v people make %.1f ppm, want %.1f", step.Start.Occupants[office], air.CO2-420, want)
		}
	})
}

func TestEmittersAndCoolers(t *testing.T) {
	weather := denver(t)
	model := edited(t, twoRooms, func(objects epjson.Model) {
		ask(objects, "Other Equipment Total Heating Rate", "Other Equipment Radiant Heating Rate")
	})
	s := load(t, model, weather, "2017-03-01", 1, given...)
	zones := s.ControlZones()
	zones[0].MaxCool = 500
	off := sim.NewCommand(2)
	plant := must(energyplus.Open(energyplus.Config{
		Files: energyplus.Files{Model: model, Weather: weather}, Zones: zones, Step: s.Run.Step(), WarmUp: &off,
		Period:   energyplus.Period{Start: s.Run.StartDate(), Days: 1},
		Emitters: []energyplus.Emitter{{}, {Lag: time.Hour, RadiantFraction: 0.4}},
	}))(t)
	theirs := kept(t, func() {
		for now := must(plant.Reset(t.Context()))(t); !now.Last; {
			now = must(plant.Step(t.Context(), sim.Command{Heat: []float64{0, 1000}, Cool: []float64{9999, 0}}))(t)
		}
	})
	lagged := 1000 * (1 - 12*(math.Exp(-11.0/12)-math.Exp(-1))) // the mean of the first hour's last step
	for name, want := range map[string]float64{
		"HVACBRIDGE HEATER OFFICE,OTHER EQUIPMENT TOTAL HEATING RATE":   lagged,
		"HVACBRIDGE HEATER OFFICE,OTHER EQUIPMENT RADIANT HEATING RATE": 0.4 * lagged,
		"HVACBRIDGE COOLER MEETING,OTHER EQUIPMENT TOTAL HEATING RATE":  -500,
	} {
		if got := theirs[name]["03-01 01:00"]; math.Abs(got-want) > 1e-6 {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
}

func TestOwnHVACTakesOurCommands(t *testing.T) {
	s := load(t, ownHVAC, denver(t), "2017-04-04", 1, "run.warmup_days=1")
	s.EnergyPlus.File = edited(t, twoRooms, func(objects epjson.Model) {
		ask(objects, "System Node Mass Flow Rate", "Baseboard Electricity Rate", "Site Outdoor Air Drybulb Temperature")
	})
	var steps []bridge.Step
	var flows, heat []float64
	record, theirs := runKept(t, s, func(step *bridge.Step) {
		steps, flows, heat = append(steps, *step), append(flows, step.Flows[1]), append(heat, step.Heat[1])
	})
	for i := 1; i < len(steps); i++ {
		for name, want := range map[string]float64{
			"Meeting inlet,System Node Mass Flow Rate": flows[i-1], "Meeting heater,Baseboard Electricity Rate": heat[i-1],
			"Environment,Site Outdoor Air Drybulb Temperature": steps[i].Start.OutdoorTemp,
		} {
			if got, found := theirs.at(name, &steps[i]); !found || math.Abs(got-want) > 1e-6 {
				t.Fatalf("%s is %v up to %v, want %v", name, got, steps[i].Start.Time, want)
			}
		}
	}
	// At 11:00 ten people leave, and air with no furniture falls 1.1 K within that step. The thermostat waits 0.5 K inside.
	if summary := record.Summary; summary.HeatingKWH < 1 || summary.CoolingKWH < 1 || summary.TempMaxDeviationK > 0.75 {
		t.Errorf("the rooms were not held by both air and heat: %+v", summary)
	}
}

// children returns the processes that this one has started.
func children(t *testing.T) (processes []*os.Process) {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("the test finds the child in /proc")
	}
	for _, path := range must(filepath.Glob("/proc/[0-9]*/status"))(t) {
		if status, _ := os.ReadFile(path); strings.Contains(string(status), "\nPPid:\t"+strconv.Itoa(os.Getpid())+"\n") {
			processes = append(processes, must(os.FindProcess(must(strconv.Atoi(filepath.Base(filepath.Dir(path))))(t)))(t))
		}
	}
	return processes
}

func TestAnEarlyEndLeavesARecordAndNothingElse(t *testing.T) {
	s := load(t, twoRooms, denver(t), "2017-04-04", 1, given...)
	for want, end := range map[string]func(cancel func()){
		"its process ended unexpectedly (signal: killed)": func(func()) { _ = children(t)[0].Kill() },
		"interrupted": func(cancel func()) { cancel() },
	} {
		out, temporary := t.TempDir(), t.TempDir()
		t.Setenv("TMPDIR", temporary)
		ctx, cancel := context.WithCancel(t.Context())
		record, err := hvacbridge.Run(ctx, s, hvacbridge.RunOptions{Parent: out, Observe: func(step *bridge.Step) error {
			if step.Index == 9 {
				end(cancel)
			}
			return nil
		}})
		cancel()
		if err == nil || !strings.Contains(err.Error(), want) || record == nil || record.Summary.Complete ||
			record.Summary.Steps < 10 {
			t.Errorf("got %v and %+v, want %q and ten steps", err, record, want)
		}
		if left := must(os.ReadDir(temporary))(t); len(left)+len(children(t)) > 0 {
			t.Errorf("%s: left %v and %d processes", want, left, len(children(t)))
		}
	}
}
