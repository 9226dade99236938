package runs_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

// miswired is the built-in house behind a faulty coupling. Like a deck, it gives only readings.
type miswired struct {
	sim.Plant
	command func(*sim.Command)
	reading func(*sim.Air)
}

func (m miswired) Reset(ctx context.Context) (sim.Observation, error) {
	return m.show(m.Plant.Reset(ctx))
}

func (m miswired) Step(ctx context.Context, command sim.Command) (sim.Observation, error) {
	command.Flows, command.Heat, command.Cool = slices.Clone(command.Flows), slices.Clone(command.Heat),
		slices.Clone(command.Cool)
	if m.command != nil {
		m.command(&command)
	}
	return m.show(m.Plant.Step(ctx, command))
}

func (m miswired) show(observation sim.Observation, err error) (sim.Observation, error) {
	observation.Measured, observation.Actual = slices.Clone(observation.Measured), nil
	if err == nil && m.reading != nil {
		m.reading(&observation.Measured[0])
	}
	return observation, err
}

// inEverySetting runs one room under each controller, with and without sensor noise.
func inEverySetting(
	t *testing.T, plant miswired, zone, start string, check func(setting string, summary metrics.Summary),
) {
	t.Helper()
	for _, control := range []string{
		"controller.kind=pi trigger.kind=delta", "controller.kind=thermostat", "crypto.circuit=none",
	} {
		for _, noise := range []string{"0", "0.05"} {
			setting := fmt.Sprintf("%s run.start=2016-%s run.days=10 sensors.temp_noise_k=%s zones=[{name='room',%s}]",
				control, start, noise, zone)
			s, err := scenarios.Load(scenarios.DefaultName, strings.Fields(setting)...)
			if err != nil {
				t.Fatal(err)
			}
			if plant.Plant, _, err = assemble.Plant(s); err != nil {
				t.Fatal(err)
			}
			model, err := assemble.Model(s)
			if err != nil {
				t.Fatal(err)
			}
			loop, err := assemble.Loop(t.Context(), s, model, assemble.Options{})
			if err != nil {
				t.Fatal(err)
			}
			scorer := metrics.NewScorer(loop.Zones, s.Run.Step(), metrics.ByActuators)
			if err := loop.Run(t.Context(), plant, func(step *bridge.Step) error { scorer.Add(step); return nil }); err != nil {
				t.Fatal(err)
			}
			check(setting, scorer.Summary())
		}
	}
}

func TestSoundBuildingsGetNoWarning(t *testing.T) {
	for _, start := range []string{"01-05", "04-10", "07-10"} {
		for _, size := range []string{
			"max_heat_w=3000,max_cool_w=2500", "max_heat_w=40000,max_cool_w=40000",
			"max_heat_w=3000,max_cool_w=4000,max_flow_kg_s=0,setback_k=4",
		} {
			for _, emitter := range []string{"emitter_lag_s=0", "emitter_lag_s=10800,emitter_radiant_fraction=0.55"} {
				inEverySetting(t, miswired{}, size+","+emitter, start, func(setting string, summary metrics.Summary) {
					if len(summary.Warnings) > 0 {
						t.Errorf("%s: %v", setting, summary.Warnings)
					}
				})
			}
		}
	}
}

func TestMiswiredBuildingsGetTheirWarning(t *testing.T) {
	const emitters = "max_heat_w=3000,max_cool_w=3000,max_flow_kg_s=0"
	swap := miswired{command: func(c *sim.Command) { c.Heat, c.Cool = c.Cool, c.Heat }}
	for name, c := range map[string]struct {
		plant             miswired
		zone, start, want string
	}{
		"no heater": {
			miswired{command: func(c *sim.Command) { clear(c.Heat) }}, emitters, "01-05", "room: the heater showed no effect",
		},
		"no cooler": {
			miswired{command: func(c *sim.Command) { clear(c.Cool) }}, emitters, "07-10", "room: the cooler showed no effect",
		},
		"no air": {
			miswired{command: func(c *sim.Command) { clear(c.Flows) }}, "max_heat_w=0", "07-10",
			"room: the supply air showed no effect",
		},
		"winter's sign": {swap, emitters, "01-05", "its sign"},
		"summer's sign": {swap, emitters, "07-10", "its sign"},
		"no sensor":     {miswired{reading: func(air *sim.Air) { air.Temp = 0 }}, emitters, "01-05", "never changed"},
		"kelvin": {
			miswired{reading: func(air *sim.Air) { air.Temp += 273.15 }}, emitters, "01-05", "temperature was never measured",
		},
		"ideal heating": {
			miswired{reading: func(air *sim.Air) { air.Temp = math.Max(air.Temp, 23) }}, emitters, "03-20", "seems to hold it",
		},
	} {
		inEverySetting(t, c.plant, c.zone, c.start, func(setting string, summary metrics.Summary) {
			if lines := metrics.ExplainWarnings(summary.Warnings); len(lines) != 1 || !strings.Contains(lines[0], c.want) ||
				summary.TempNotMeasured != (name == "kelvin") {
				t.Errorf("%s, %s: got %q", name, setting, lines)
			}
		})
	}
}

func TestTemperatureIsControlledWithoutACO2Reading(t *testing.T) {
	inEverySetting(t, miswired{reading: func(air *sim.Air) { air.CO2 = 0 }}, "max_heat_w=0", "07-10",
		func(setting string, summary metrics.Summary) {
			if summary.TempMaxDeviationK > 1 || summary.CO2ViolationPct != nil ||
				!slices.Equal(summary.Warnings, []metrics.Warning{{Zone: "room", Kind: metrics.NoCO2}}) {
				t.Errorf("%s: got %+v", setting, summary)
			}
		})
}
