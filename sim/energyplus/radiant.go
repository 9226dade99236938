package energyplus

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/engine"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
)

// radiantKinds follow schedules of their own, and never the thermostat. EnergyPlus leaves most out of the heat that a
// zone is given.
var radiantKinds = []struct {
	kind string
	// variable starts the names of its heating and cooling rates, if those are left out. multiplied tells that they hold
	// the zone's multiplier.
	variable   string
	multiplied bool
}{
	{"ZoneHVAC:LowTemperatureRadiant:Electric", "Zone Radiant HVAC", true},
	{"ZoneHVAC:LowTemperatureRadiant:VariableFlow", "Zone Radiant HVAC", true},
	{"ZoneHVAC:LowTemperatureRadiant:ConstantFlow", "Zone Radiant HVAC", true},
	{"ZoneHVAC:HighTemperatureRadiant", "Zone Radiant HVAC", false},
	{"ZoneHVAC:VentilatedSlab", "Zone Ventilated Slab Radiant", true},
	{"ZoneHVAC:CoolingPanel:RadiantConvective:Water", "", false},
}

// radiantRate is where a radiant system's heating rate is among the variables. Its cooling rate comes next.
type radiantRate struct {
	zone, place int
	share       float64
}

// joinRadiant counts the radiant systems of a zone. Each schedule of theirs that is also the thermostat's gets a copy,
// which takes
// the zone's set point. It reports whether one of them follows no such schedule.
func (h *bySetpoints) joinRadiant(
	m *model, variant epjson.Model, signals *engine.Signals, index int, zone string,
) (handles []handle, deaf bool) {
	for _, radiant := range radiantKinds {
		for _, name := range equipmentOf(variant, zone, radiant.kind) {
			if radiant.variable != "" {
				rate := radiantRate{zone: index, place: len(signals.Variables), share: 1}
				if radiant.multiplied {
					rate.share /= m.multiplier(zone)
				}
				h.radiant = append(h.radiant, rate)
				for _, side := range []string{" Heating Rate", " Cooling Rate"} {
					signals.Variables = append(signals.Variables,
						engine.Point{Name: radiant.variable + side, Key: name, Averaged: true, Optional: true})
				}
			}
			own := followThermostat(variant, radiant.kind, name, m.thermostats[zone])
			byLoad := strings.HasPrefix(variant[radiant.kind][name].Text("control_type"), "Zone")
			handles, deaf = append(handles, own...), deaf || own == nil && !byLoad
		}
	}
	return handles, deaf
}

// equipmentOf returns the names of a zone's equipment of one type.
func equipmentOf(variant epjson.Model, zone, kind string) (names []string) {
	if len(variant[kind]) == 0 {
		return nil
	}
	for _, connections := range variant["ZoneHVAC:EquipmentConnections"] {
		if !strings.EqualFold(connections.Text("zone_name"), zone) {
			continue
		}
		list, _ := variant.Find("ZoneHVAC:EquipmentList", connections.Text("zone_conditioning_equipment_list_name"))
		for _, entry := range list.List("equipment") {
			_, name := variant.Find(kind, entry.Text("zone_equipment_name"))
			if name != "" && strings.EqualFold(entry.Text("zone_equipment_object_type"), kind) {
				names = append(names, name)
			}
		}
	}
	return names
}

// followThermostat also takes a system whose schedules stand in a design object, which several may share.
func followThermostat(variant epjson.Model, kind, name string, t thermostat) (handles []handle) {
	copied := "hvacbridge " + name
	repoint := func(object epjson.Object) epjson.Object {
		for _, field := range slices.Sorted(maps.Keys(object)) {
			side, schedules := 0.0, t.heating
			if strings.HasPrefix(field, "cooling") {
				side, schedules = 1, t.cooling
			}
			given := object.Text(field)
			if !strings.HasSuffix(field, "ing_setpoint_temperature_schedule_name") &&
				!strings.HasSuffix(field, "ing_control_temperature_schedule_name") ||
				!slices.ContainsFunc(schedules[:], func(own string) bool { return own != "" && strings.EqualFold(own, given) }) {
				continue
			}
			if own, found := copySchedule(variant, given, fmt.Sprint(copied, " ", side), side); found {
				object, handles = object.With(epjson.Object{field: own.Key}), append(handles, own)
			}
		}
		return object
	}
	system := repoint(variant[kind][name])
	if design, _ := variant.Find(kind+":Design", system.Text("design_object")); design != nil {
		variant.Add(kind+":Design", copied, repoint(design))
		system = system.With(epjson.Object{"design_object": copied})
	}
	variant[kind][name] = system
	return handles
}
