package mapping

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/bridge/wiring"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Ports returns a port for each signal that the keys of a zone name, with that text as its name.
func Ports(keys any, zone int) (ports []wiring.Port, ids []signal.ID) {
	for _, field := range settings.Fields(reflect.ValueOf(keys)) {
		rows := signal.Where(func(r *signal.Row) bool { return r.Name == field.Key })
		if name := field.Value.String(); len(rows) > 0 && name != "" {
			ports = append(ports, wiring.Port{Name: name, Signal: wiring.Signal(rows[0].ID), Zone: zone})
			ids = append(ids, rows[0].ID)
		}
	}
	return ports, ids
}

// Outputs returns a port, named after its variable, for each actuator that is mapped.
func (v ZoneVariables) Outputs(zone int) []wiring.Port {
	ports, _ := Ports(v, zone)
	return slices.DeleteFunc(ports, func(p wiring.Port) bool { return signal.ID(p.Signal).Row().Role != signal.Command })
}

// For leaves out the commands of the other kind, where a mapping has both actuators and set points.
func (v ZoneVariables) For(zone sim.Zone) ZoneVariables {
	switch {
	case zone.Setpoints && v.HeatSetpoint+v.CoolSetpoint != "":
		v.Flow, v.Heat, v.Cool, v.Power, v.SupplyTemp = "", "", "", "", ""
	case !zone.Setpoints && v.Flow+v.Heat+v.Cool+v.Power != "":
		v.HeatSetpoint, v.CoolSetpoint = "", ""
	}
	return v
}

// Check refuses variables that do not fit the zone's actuators.
func (v ZoneVariables) Check(zone sim.Zone) error {
	if v = v.For(zone); v.SupplyTemp != "" && v.Power == "" {
		return errors.New("supply_temp goes with power, which names the input of the fan that both heats and cools")
	}
	_, ids := Ports(v, 0)
	if v.Temp == "" {
		return errors.New("name the FMU's variable for temp")
	}
	if row := signal.Unserved(zone, ids); row != nil {
		name := row.Name
		if row.Quantity == wiring.Power {
			name += " or power"
		}
		return fmt.Errorf("name the FMU's variable for %s, or give the zone %s = 0", name, row.LimitKey)
	}
	return (&wiring.Wiring{Zones: []sim.Zone{zone}, Outputs: v.Outputs(0)}).CheckActuators()
}

// Line is one signal of a zone, split into its parts.
type Line struct {
	// Signal is such as "temp", and Key its full path in a scenario.
	Signal, Key string
	// Component is empty for a variable. Name is a variable's, or an actuator's control type.
	Component, Name, Object string
	ID                      signal.ID
}

// Lines returns the signals, the temperature first. It refuses those that are
// misspelled or do not fit the zone's actuators.
func (s ZoneSignals) Lines(zone sim.Zone) (lines []Line, err error) {
	table := "energyplus.zones." + zone.Name + "."
	s.Temp = cmp.Or(s.Temp, "Zone Air Temperature, "+zone.Name)
	ports, ids := Ports(s, 0)
	for i, port := range ports {
		row, parts, example := ids[i].Row(), 2, "Zone Air Temperature, "+zone.Name
		if row.Role == signal.Command {
			parts, example = 3, "Schedule:Constant, Schedule Value, NAME"
		}
		fields := strings.Split(port.Name, ",")
		for i := range fields {
			fields[i] = strings.TrimSpace(fields[i])
		}
		if len(fields) != parts || slices.Contains(fields, "") {
			return nil, settings.Errorf(table+row.Name, "want %d parts with commas between, such as %q", parts, example)
		}
		if row.Role == signal.Command && !row.Serves(zone) {
			err = cmp.Or(err, settings.Errorf(table+row.Name, "the zone has no such actuator; give it %s", row.LimitKeys()))
		}
		fields = append(make([]string, 3-parts), fields...)
		lines = append(lines, Line{row.Name, table + row.Name, fields[0], fields[1], fields[2], row.ID})
	}
	if row := signal.Unserved(zone, ids); row != nil {
		return nil, settings.Errorf(table+row.Name, "name the actuator that takes it, or set the zone's %s to 0",
			row.LimitKey)
	}
	return lines, err
}
