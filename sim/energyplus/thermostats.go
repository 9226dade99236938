package energyplus

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
)

// Surveyor has EnergyPlus work out what a scenario leaves to its model.
type Surveyor struct {
	// KeepsNarrowBands is for zones that take set points, whose band is what their thermostat gets.
	KeepsNarrowBands bool
}

// thermostat names schedules. The one of its type chooses a pair of set points by
// EnergyPlus's numbers, of which 0 is off. A thermostat with no such schedule has a dual set point.
type thermostat struct {
	kind             string
	heating, cooling [5]string
	// cutOut is how far past a set point the equipment runs on, in K.
	cutOut float64
}

const (
	oneSetpoint         = 3
	dualSetpoint        = 4
	comfortThermostat   = "ZoneControl:Thermostat:ThermalComfort"
	operativeThermostat = "ZoneControl:Thermostat:OperativeTemperature"
)

// findThermostats adds to the model a schedule for each constant set point of a template.
func findThermostats(objects epjson.Model) map[string]thermostat {
	found := map[string]thermostat{}
	add := func(object epjson.Object, t thermostat) {
		for _, zone := range objects.Zones(object.Text("zone_or_zonelist_name") + object.Text("zone_name")) {
			found[zone] = t
		}
	}
	for _, object := range objects[comfortThermostat] {
		add(object, thermostat{})
	}
	for _, object := range objects["ZoneControl:Thermostat:StagedDualSetpoint"] {
		var t thermostat
		t.heating[dualSetpoint], t.cooling[dualSetpoint] = object.Text("heating_temperature_setpoint_schedule_name"),
			object.Text("cooling_temperature_setpoint_base_schedule_name")
		add(object, t)
	}
	for _, object := range objects["ZoneControl:Thermostat"] {
		t := thermostat{kind: object.Text("control_type_schedule_name")}
		t.cutOut, _ = object["temperature_difference_between_cutout_and_setpoint"].(float64)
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

// otherThermostats warns of what is done in place of a thermostat that does more than hold the air in a band.
func (m *model) otherThermostats() (warnings []string) {
	index := m.objects.Index()
	for _, other := range []struct {
		kind    string
		applies func(epjson.Object) bool
		instead string
	}{
		{operativeThermostat, nil,
			"the thermostats hold the operative temperature, and we measure and score that of the air instead"},
		{operativeThermostat, has("adaptive_comfort_model_type", "Adaptive"),
			"the cooling set point follows an adaptive comfort model, and we take its schedule instead"},
		{comfortThermostat, nil, "the thermostats hold a comfort index, and we hold the air instead: " +
			"in the band of a plain thermostat if there is one, or else in that of min_temp_c and max_temp_c"},
		{"ZoneControl:Thermostat:TemperatureAndHumidity", nil, "the thermostats overcool to dry the air, and we do not"},
	} {
		var zones []string
		for _, name := range m.objects.Clone().Change(other.kind, other.applies, nil) {
			object := m.objects[other.kind][name]
			// It may name one zone's copy of a thermostat that serves a list.
			zones = append(zones, m.actuatedZones([]string{cmp.Or(object.Text("thermostat_name"), name), ""}, index)...)
		}
		if len(zones) > 0 {
			warnings = append(warnings, inZones(other.instead, zones))
		}
	}
	return warnings
}

// Thermostats returns the names of the model's zones that have a thermostat, in order.
func (Surveyor) Thermostats(ctx context.Context, files Files) ([]string, error) {
	m, err := readModel(ctx, files, building)
	if err != nil {
		return nil, err
	}
	return slices.Sorted(maps.Keys(m.thermostats)), nil
}
