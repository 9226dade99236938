package energyplus

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
)

// Surveyor has EnergyPlus work out what a scenario leaves to its model.
type Surveyor struct{}

// thermostat names schedules. The one of its type chooses a pair of set points by
// EnergyPlus's numbers, of which 0 is off. A thermostat with no such schedule has a dual set point.
type thermostat struct {
	kind             string
	heating, cooling [5]string
}

const dualSetpoint = 4

// findThermostats adds to the model a schedule for each constant set point of a template.
func findThermostats(objects epjson.Model) map[string]thermostat {
	found := map[string]thermostat{}
	add := func(object epjson.Object, t thermostat) {
		for _, zone := range objects.Zones(object.Text("zone_or_zonelist_name") + object.Text("zone_name")) {
			found[zone] = t
		}
	}
	for _, object := range objects["ZoneControl:Thermostat:StagedDualSetpoint"] {
		var t thermostat
		t.heating[dualSetpoint], t.cooling[dualSetpoint] = object.Text("heating_temperature_setpoint_schedule_name"),
			object.Text("cooling_temperature_setpoint_base_schedule_name")
		add(object, t)
	}
	for _, object := range objects["ZoneControl:Thermostat"] {
		t := thermostat{kind: object.Text("control_type_schedule_name")}
		for i := 1; i <= 4; i++ {
			kind := object.Text(fmt.Sprint("control_", i, "_object_type"))
			setpoint, _ := objects.Find(kind, object.Text(fmt.Sprint("control_", i, "_name")))
			switch single := setpoint.Text("setpoint_temperature_schedule_name"); strings.TrimPrefix(kind,
				"ThermostatSetpoint:") {
			case "SingleHeating":
				t.heating[1] = single
			case "SingleCooling":
				t.cooling[2] = single
			case "SingleHeatingOrCooling":
				t.heating[3], t.cooling[3] = single, single
			case "DualSetpoint":
				t.heating[dualSetpoint], t.cooling[dualSetpoint] = setpoint.Text("heating_setpoint_temperature_schedule_name"),
					setpoint.Text("cooling_setpoint_temperature_schedule_name")
			}
		}
		add(object, t)
	}
	for _, kind := range slices.Sorted(maps.Keys(objects)) {
		for _, object := range objects[kind] {
			if name := object.Text("template_thermostat_name"); name != "" {
				add(object, templateThermostat(objects, name))
			}
		}
	}
	return found
}

func templateThermostat(objects epjson.Model, name string) (t thermostat) {
	template, name := objects.Find("HVACTemplate:Thermostat", name)
	schedule := func(side string) string {
		constant, given := template["constant_"+side+"_setpoint"].(float64)
		if named := template.Text(side + "_setpoint_schedule_name"); named != "" || !given {
			return named
		}
		objects.Add("Schedule:Constant", "hvacbridge "+side+" "+name, epjson.Object{"hourly_value": constant})
		return "hvacbridge " + side + " " + name
	}
	t.heating[dualSetpoint], t.cooling[dualSetpoint] = schedule("heating"), schedule("cooling")
	return t
}

// Thermostats returns the names of the model's zones that have a thermostat, in order.
func (Surveyor) Thermostats(ctx context.Context, files Files) ([]string, error) {
	m, err := readModel(ctx, files)
	if err != nil {
		return nil, err
	}
	return slices.Sorted(maps.Keys(m.thermostats)), nil
}
