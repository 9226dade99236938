package assemble

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/testenv"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

type houseMaker func(*scenarios.Scenario, uint64) (sim.Plant, error)

func makeHouse(t testing.TB, maker houseMaker, text string, assignments ...string) sim.Plant {
	t.Helper()
	scenario, err := scenarios.Parse("test.toml", text, assignments...)
	if err != nil {
		t.Fatal(err)
	}
	plant, err := maker(scenario, 1)
	if err != nil {
		t.Fatal(err)
	}
	return plant
}

// live runs a plant once under a thermostat of some gain, and shows visit every observation but the first.
func live(t *testing.T, plant sim.Plant, gain float64, visit func(sim.Observation)) {
	t.Helper()
	now, err := plant.Reset(t.Context())
	flows := make([]float64, len(now.Actual))
	for err == nil && !now.Last {
		for i, air := range now.Actual {
			flows[i] = gain * (air.Temp - 22.5)
		}
		if now, err = plant.Step(t.Context(), sim.Command{Flows: flows}); err == nil {
			visit(now)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
}

// The ranges are those of the standard's six reference programs, for hourly means.
func TestASHRAE140(t *testing.T) {
	for name, ranges := range map[string][3][2]float64{
		"ashrae140-600ff": {{62.4, 68.4}, {-13.8, -9.9}, {24.3, 26.1}},
		"ashrae140-900ff": {{43.3, 46.0}, {0.6, 2.2}, {24.5, 25.7}},
	} {
		house := makeHouse(t, House, fmt.Sprintf("base = %q", name), "weather.file="+testenv.Data(t, "ashrae140/denver.epw"))
		var hours []float64
		var previous, hour, mean float64
		live(t, house, 0, func(now sim.Observation) {
			hour, previous = hour+(previous+now.Actual[0].Temp)/24, now.Actual[0].Temp
			if now.Time.Minute() > 0 {
				return
			}
			if now.StepsLeft < 8760*12 {
				hours, mean = append(hours, hour), mean+hour/8760
			}
			hour = 0
		})
		for i, got := range []float64{slices.Max(hours), slices.Min(hours), mean} {
			figure := fmt.Sprintf("%s %s: %.1f °C (reference programs %g to %g)",
				name, []string{"maximum", "minimum", "mean"}[i], got, ranges[i][0], ranges[i][1])
			t.Log(figure)
			if len(hours) != 8760 || got < ranges[i][0] || got > ranges[i][1] {
				t.Errorf("%s is outside, over %d hours", figure, len(hours))
			}
		}
	}
}

func TestOneWarmupDayIsEnough(t *testing.T) {
	fifteenth := func(assignments ...string) (temps []float64) {
		live(t, makeHouse(t, House, "", append(assignments, "run.days=1")...), 0.08, func(now sim.Observation) {
			if now.Time.Day() == 15 {
				temps = append(temps, now.Actual[0].Temp)
			}
		})
		return temps
	}
	settled := fifteenth("run.start=2016-07-01", "run.warmup_days=14")
	for i, temp := range fifteenth("run.start=2016-07-14") {
		if math.Abs(temp-settled[i]) > 0.03 {
			t.Fatalf("step %d: %.3f °C after one day, %.3f °C after two weeks", i, temp, settled[i])
		}
	}
}

func TestEachZoneHasItsOwnKeys(t *testing.T) {
	variants := []string{
		"", "floor_area_m2 = 30", "height_m = 4", "max_flow_kg_s = 0.05", "schedule = 'office'", "base_gain_w = 500",
		"infiltration_ach = 2",
		"capacity_factor = 1", "radiant_fraction = 0.9", "person_heat_w = 0", "roof = 'wall'", "roof_boundary = 'adiabatic'",
		"floor = 'none'",
		"floor_boundary = 'sheltered'", "initial_temp_c = 30", "facades = []", "facades = [{azimuth_deg = 90}]",
		"facades = [{azimuth_deg = 0}]",
		"facades = [{tilt_deg = 30}]", "facades = [{window_area_m2 = 0}]", "facades = [{construction = 'slab'}]",
		"facades = [{glazing = 'clear'}]", "facades = [{}]",
	}
	text := "run.days = 1\nrun.start = 2016-07-04\noccupancy = {jitter_h = 0, skip_probability = 0}\nglazings.clear.panes = 1\n" +
		"schedules.living.weekday = [{from_h = 8, to_h = 18}]\n"
	for i, keys := range variants {
		text += fmt.Sprintf("[[zones]]\nname = 'z%d'\n%s\n", i, keys)
	}
	sums := make([]float64, len(variants))
	live(t, makeHouse(t, House, text), 0.08, func(now sim.Observation) {
		for i, air := range now.Actual {
			sums[i] += air.Temp
		}
	})
	for i, sum := range sums {
		if first := slices.Index(sums, sum); first != i {
			t.Errorf("%q and %q give the same room", variants[first], variants[i])
		}
	}
}

func TestTrainingMonthsVaryAndLeaveOutTheRun(t *testing.T) {
	outdoors := func(plant sim.Plant) (temps map[int64]float64) {
		temps = map[int64]float64{}
		live(t, plant, 0, func(now sim.Observation) { temps[now.Time.Unix()] = now.OutdoorTemp })
		return temps
	}
	check := func(t *testing.T, assignments ...string) {
		assignments = append(assignments, "run.step_s=3600")
		scored, training, months := outdoors(makeHouse(t, House, "", assignments...)),
			makeHouse(t, TrainingHouse, "", assignments...), map[float64]bool{}
		for range 6 {
			shared, peak := 0, 0.0
			for at, temp := range outdoors(training) {
				peak = max(peak, temp)
				if scored[at] == temp {
					shared++
				}
			}
			// One month's end is the next one's start.
			months[peak] = true
			if shared > 1 || peak < 35 {
				t.Errorf("a month shares %d hours with the run, and peaks at %.1f °C", shared, peak)
			}
		}
		if len(months) < 2 {
			t.Error("every month was the same")
		}
	}
	t.Run("built in", func(t *testing.T) { check(t) })
	t.Run("from a file", func(t *testing.T) { check(t, "weather.file="+testenv.Data(t, "fresno/measured-2016.csv")) })
}

func TestOccupantsComeFromTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "people.csv")
	if err := os.WriteFile(path, []byte("time,office\n2016-07-02 09:00,12\n2016-07-02 10:00,0\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	var personHours, peak float64
	live(t, makeHouse(t, House, "", "occupancy.file="+path, "occupancy.repeat=true", "run.days=2"), 0.08,
		func(now sim.Observation) {
			personHours += now.Occupants[1] / 12
			if now.Time.Format(time.TimeOnly) == "10:00:00" {
				peak = now.Actual[1].CO2
			}
		})
	if personHours != 36 || peak < 700 {
		t.Errorf("the office had %v person-hours and %.0f ppm", personHours, peak)
	}
	scenario, _ := scenarios.Parse("test.toml", "", "occupancy.file="+path)
	if _, err := House(scenario, 1); err == nil || !strings.Contains(err.Error(), "occupancy.repeat") {
		t.Errorf("a day's file for a month's run gave %v", err)
	}
}

// BenchmarkHouse steps the reference house through July, its resets included.
func BenchmarkHouse(b *testing.B) {
	house, ctx := makeHouse(b, House, ""), b.Context()
	now, command := sim.Observation{Last: true}, sim.Command{Flows: []float64{0.08, 0.08, 0.08, 0.08}}
	b.ReportAllocs()
	for b.Loop() {
		var err error
		if now.Last {
			now, err = house.Reset(ctx)
		} else {
			now, err = house.Step(ctx, command)
		}
		if err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "steps/s")
}
