package energyplus

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/engine"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
)

// handle is an actuator that takes a zone's set point.
type handle struct {
	engine.Point
	zone int
	// cooling is 0 for the heating set point, 1 for the cooling one, and a half for one that does both.
	cooling float64
}

const (
	plainThermostat    = "ZoneControl:Thermostat"
	thermostatActuator = "Zone Temperature Control"
)

// thermostatHandles returns a zone's own actuators.
func thermostatHandles(zone string) []handle {
	return []handle{
		{Point: engine.Point{Component: thermostatActuator, Name: "Heating Setpoint", Key: zone}},
		{Point: engine.Point{Component: thermostatActuator, Name: "Cooling Setpoint", Key: zone}, cooling: 1},
	}
}

// giveOwnSchedules deals with the thermostats that those actuators do not reach: one with a cut-out difference ignores
// them, and an operative one takes them for the air's. Each of their zones gets copies of the thermostat and of its
// schedules. It returns the actuators of those, by zone.
func giveOwnSchedules(variant epjson.Model) map[string][]handle {
	handles := map[string][]handle{}
	for _, name := range variant.Names(plainThermostat) {
		shared := variant[plainThermostat][name]
		place := shared.Text("zone_or_zonelist_name")
		zones := variant.Zones(place)
		cutOut, _ := shared["temperature_difference_between_cutout_and_setpoint"].(float64)
		if cutOut == 0 && !slices.ContainsFunc(slices.Collect(maps.Values(variant[operativeThermostat])), func(o epjson.Object) bool {
			return strings.HasSuffix(strings.ToLower(o.Text("thermostat_name")), strings.ToLower(name))
		}) {
			continue
		}
		delete(variant[plainThermostat], name)
		for _, zone := range zones {
			own := shared.With(epjson.Object{"zone_or_zonelist_name": zone})
			handles[zone] = copySetpoints(variant, own, zone)
			if strings.EqualFold(zone, place) {
				variant.Add(plainThermostat, name, own)
			} else {
				variant.Add(plainThermostat, zone+" "+name, own) // That is EnergyPlus's name for it.
			}
		}
		if len(zones) > 0 && !strings.EqualFold(zones[0], place) {
			splitAddOns(variant, name, zones)
		}
	}
	return handles
}

// copySetpoints points a thermostat, which it changes, at copies of its set points and their schedules.
func copySetpoints(variant epjson.Model, thermostat epjson.Object, zone string) (handles []handle) {
	for i := 1; i <= 4; i++ {
		kind, field := thermostat.Text(fmt.Sprint("control_", i, "_object_type")), fmt.Sprint("control_", i, "_name")
		setpoint, _ := variant.Find(kind, thermostat.Text(field))
		if setpoint == nil {
			continue
		}
		for n, uses := range slices.Sorted(maps.Keys(setpoint)) {
			side := map[string]float64{
				"ThermostatSetpoint:SingleCooling": 1, "ThermostatSetpoint:SingleHeatingOrCooling": 0.5,
			}[kind]
			if strings.HasPrefix(uses, "cooling") {
				side = 1
			}
			if own, found := copySchedule(variant, setpoint.Text(uses), fmt.Sprint("hvacbridge ", zone, " ", i, " ", n), side); found {
				setpoint[uses], handles = own.Key, append(handles, own)
			}
		}
		thermostat[field] = fmt.Sprint("hvacbridge ", zone, " ", i)
		variant.Add(kind, thermostat.Text(field), setpoint)
	}
	return handles
}

// copySchedule returns the actuator of the copy.
func copySchedule(variant epjson.Model, name, copied string, cooling float64) (_ handle, found bool) {
	for _, form := range scheduleKinds {
		if schedule, _ := variant.Find(form, name); schedule != nil {
			variant.Add(form, copied, schedule)
			return handle{Point: engine.Point{Component: form, Name: "Schedule Value", Key: copied}, cooling: cooling}, true
		}
	}
	return handle{}, false
}

// splitAddOns gives each zone a copy of what adds to the thermostat of a list.
func splitAddOns(variant epjson.Model, thermostat string, zones []string) {
	for _, kind := range []string{operativeThermostat, "ZoneControl:Thermostat:TemperatureAndHumidity"} {
		for _, name := range variant.Names(kind) {
			if addOn := variant[kind][name]; strings.EqualFold(addOn.Text("thermostat_name"), thermostat) {
				delete(variant[kind], name)
				for _, zone := range zones {
					variant.Add(kind, zone+" "+name, addOn.With(epjson.Object{"thermostat_name": zone + " " + thermostat}))
				}
			}
		}
	}
}
