package eplusvars

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/sim"
)

// ZoneSignals names one zone's signals in a model that keeps its HVAC.
type ZoneSignals struct {
	Temp      string `toml:"temp,omitempty" doc:"The output variable of the zone's temperature, as \"NAME, KEY\". The default is Zone Air Temperature in the model's zone of this name."`
	CO2       string `toml:"co2,omitempty" doc:"The output variable of its CO2 level. Without one, the zone is controlled on temperature alone."`
	Occupants string `toml:"occupants,omitempty" doc:"The output variable of its head count, for the record."`
	Flow      string `toml:"flow,omitempty" doc:"The actuator that takes its supply air flow, as \"COMPONENT TYPE, CONTROL TYPE, NAME\"."`
	Heat      string `toml:"heat,omitempty" doc:"The actuator that takes its heater's power."`
	Cool      string `toml:"cool,omitempty" doc:"The actuator that takes its cooler's power, as a positive number."`
	Power     string `toml:"power,omitempty" doc:"The actuator that takes heating minus cooling."`
	FlowUnit  string `toml:"flow_unit,omitempty" doc:"The unit of flow, such as kg/s, m3/s or fraction. The default is the actuator's own; a schedule has none."`
	PowerUnit string `toml:"power_unit,omitempty" doc:"The unit of heat, cool and power, such as W or fraction. The default is the actuator's own."`
}

// Line is one signal of a zone, split into its parts.
type Line struct {
	// Signal is such as "temp", and Key its full path in a scenario.
	Signal, Key string
	// Component is empty for a variable. Name is a variable's, or an actuator's control type.
	Component, Name, Object string
}

// Lines returns the signals, the temperature first. It refuses those that are
// misspelled or do not fit the zone's actuators.
func (s ZoneSignals) Lines(zone sim.Zone) (lines []Line, err error) {
	table := "energyplus.zones." + zone.Name + "."
	add := func(signal, text string, parts int, example string) {
		if text == "" {
			return
		}
		fields := strings.Split(text, ",")
		for i := range fields {
			fields[i] = strings.TrimSpace(fields[i])
		}
		if len(fields) != parts || slices.Contains(fields, "") {
			err = cmp.Or(err, settings.Errorf(table+signal, "want %d parts with commas between, such as %q", parts, example))
			return
		}
		fields = append(make([]string, 3-parts), fields...)
		lines = append(lines, Line{signal, table + signal, fields[0], fields[1], fields[2]})
	}
	add("temp", cmp.Or(s.Temp, "Zone Air Temperature, "+zone.Name), 2, "Zone Air Temperature, "+zone.Name)
	add("co2", s.CO2, 2, "Zone Air CO2 Concentration, "+zone.Name)
	add("occupants", s.Occupants, 2, "Zone People Occupant Count, "+zone.Name)
	for _, drive := range [][2]string{{"flow", s.Flow}, {"heat", s.Heat}, {"cool", s.Cool}, {"power", s.Power}} {
		add(drive[0], drive[1], 3, "Schedule:Constant, Schedule Value, NAME")
	}
	for _, need := range []struct {
		signal, named, limitKey string
		limit                   float64
		served                  bool
	}{
		{"flow", s.Flow, "max_flow_kg_s", zone.MaxFlow, s.Flow != ""},
		{"heat", s.Heat, "max_heat_w", zone.MaxHeat, s.Heat+s.Power != ""},
		{"cool", s.Cool, "max_cool_w", zone.MaxCool, s.Cool+s.Power != ""},
		{"power", s.Power, "max_heat_w or max_cool_w", zone.MaxHeat + zone.MaxCool, true},
	} {
		if need.limit > 0 && !need.served {
			err = cmp.Or(err, settings.Errorf(table+need.signal, "name the actuator that takes it, or set the zone's %s to 0", need.limitKey))
		} else if need.limit == 0 && need.named != "" {
			err = cmp.Or(err, settings.Errorf(table+need.signal, "the zone has no such actuator; give it %s", need.limitKey))
		}
	}
	return lines, err
}
