package energyplus

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/words"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
)

// This file deals with what a zone would lose, besides its HVAC, when that is dropped.

// detachment unties objects of the building from the HVAC, so that their heat stays in the zone.
type detachment struct {
	kind   string
	tied   func(epjson.Object) bool
	fields epjson.Object
	// effect is the warning, before its zones.
	effect string
}

func has(field string, parts ...string) func(epjson.Object) bool {
	return func(object epjson.Object) bool {
		return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(object.Text(field), part) })
	}
}

var (
	onPreprocessedGround = has("outside_boundary_condition", "Preprocessor")
	plainGround          = epjson.Object{"outside_boundary_condition": "Ground", "outside_boundary_condition_object": nil}
)

const (
	groundEffect     = "the Slab and Basement programs are not run, so the site's ground temperature stands for theirs"
	convectionEffect = "the convection at the walls follows the model's own supply air, and is that of still air"
)

var detachments = []detachment{
	{"Lights", func(lights epjson.Object) bool {
		fraction, _ := lights["return_air_fraction"].(float64)
		return fraction > 0 || lights.Text("return_air_fraction_calculated_from_plenum_temperature") == "Yes"
	}, epjson.Object{
		"return_air_fraction": 0, "return_air_fraction_calculated_from_plenum_temperature": nil,
	}, "the heat that lights gave to return air now goes to the zone's own air"},
	{"Lights", nil, epjson.Object{"return_air_heat_gain_node_name": nil, "exhaust_air_heat_gain_node_name": nil}, ""},
	{"ElectricEquipment:ITE:AirCooled", func(rack epjson.Object) bool {
		return rack.Text("air_inlet_connection_type") != "ZoneAirNode" || has("air_flow_calculation_method", "Approach")(rack)
	}, epjson.Object{"air_inlet_connection_type": "ZoneAirNode", "air_flow_calculation_method": "FlowFromSystem"},
		"IT equipment takes in the zone's air in place of supply air, which changes its power"},
	{"ElectricEquipment:ITE:AirCooled", nil, epjson.Object{
		"supply_air_node_name": nil, "air_inlet_room_air_model_node_name": nil, "air_outlet_room_air_model_node_name": nil,
	}, ""},
	{"WindowProperty:AirflowControl", has("airflow_destination", "ReturnAir"),
		epjson.Object{"airflow_destination": "IndoorAir", "airflow_return_air_node_name": nil},
		"the air of airflow windows goes to the zone in place of return air"},
	{"WindowShadingControl", has("shading_control_type", "Cooling", "Heating"), nil,
		"shades that follow the model's own heating or cooling do not see ours, so they never close for it"},
	{"BuildingSurface:Detailed", onPreprocessedGround, plainGround, groundEffect},
	{"Wall:Detailed", onPreprocessedGround, plainGround, groundEffect},
	{"Floor:Detailed", onPreprocessedGround, plainGround, groundEffect},
	{"SurfaceConvectionAlgorithm:Inside", has("algorithm", "CeilingDiffuser", "Adaptive"), nil, convectionEffect},
	{"Zone", has("zone_inside_convection_algorithm", "CeilingDiffuser", "Adaptive"), nil, convectionEffect},
}

// keepHeatInZones returns the names of the objects that it has changed, by the effect of that.
func keepHeatInZones(variant epjson.Model) map[string][]string {
	changed := map[string][]string{}
	for _, d := range detachments {
		names := variant.Change(d.kind, d.tied, d.fields)
		if len(names) > 0 && d.kind == "SurfaceConvectionAlgorithm:Inside" {
			names = variant.Names("Zone")
		}
		if len(names) > 0 && d.effect != "" {
			changed[d.effect] = append(changed[d.effect], names...)
		}
	}
	return changed
}

// feltByZones words the services that act on a zone which they name, by family or type in lower case.
var feltByZones = map[string]string{
	"refrigeration": "refrigerated cases and their plant", "zonehvac:refrigerationchillerset": "refrigerated cases and their plant",
	"waterheater": "water heaters", "wateruse": "hot water use", "thermalstorage": "storage tanks",
	"airflownetwork": "the airflow network with its infiltration", "roomairmodeltype": "room air models",
	"swimmingpool": "swimming pools", "hybridmodel": "hybrid models", "zonebaseboard": "outdoor-controlled baseboards",
	"zonecooltower": "cool towers", "zoneairbalance": "the combined outdoor air balance",
	"electricloadcenter": "generators, batteries and transformers", "generator": "generators, batteries and transformers",
	"pump": "pumps and pipes", "headeredpumps": "pumps and pipes", "pipe": "pumps and pipes",
	"pipingsystem": "ground domains with pipes", "solarcollector": "solar collectors",
	"demandmanager": "demand managers", "faultmodel:thermostatoffset": "thermostat offsets",
	"availabilitymanager:hybridventilation": "the hybrid ventilation's control",
}

// losses returns a warning for each thing that changes a zone's heat or air by going, with the zones.
func (m *model) losses() (warnings []string) {
	index, zones := m.objects.Index(), map[string][]string{}
	for effect, names := range keepHeatInZones(m.objects.Clone()) {
		zones[effect] = index.Places(names...)
	}
	networkOff := slices.ContainsFunc(m.services, func(s service) bool { return s.says("NoMultizoneOrDistribution") })
	for _, s := range m.services {
		if effect, reached := m.lossOf(s, index); len(reached) > 0 &&
			(!networkOff || epjson.Family(s.kind) != "airflownetwork") {
			zones[effect] = append(zones[effect], reached...)
		}
	}
	for _, effect := range slices.Sorted(maps.Keys(zones)) {
		warnings = append(warnings, inZones(effect, zones[effect]))
	}
	return warnings
}

func (s service) says(text string) bool {
	return slices.ContainsFunc(s.texts, func(said string) bool { return strings.EqualFold(said, text) })
}

func (m *model) lossOf(s service, index *epjson.Index) (effect string, zones []string) {
	const dropped = "the model's HVAC takes with it "
	kind, family := strings.ToLower(s.kind), epjson.Family(s.kind)
	switch {
	case s.actuated != nil && family == "externalinterface":
		return dropped + "what another program sets", m.actuatedZones(s.actuated, index)
	case s.actuated != nil:
		return dropped + "EMS programs that change gains, air, shades or set points", m.actuatedZones(s.actuated, index)
	case isOutsideSchedule(kind):
		return "schedules that another program drives stay at their start values", index.Reach(s.name)
	case kind == "pythonplugin:instance":
		return dropped + "Python plugins, which may change anything", m.objects.Names("Zone")
	case family == "zoneairmassflowconservation" && (s.says("AdjustMixingOnly") || s.says("AddInfiltrationFlow") ||
		s.says("AdjustInfiltrationFlow") || s.says("Yes")):
		return dropped + "the zones' air mass balance", m.objects.Names("Zone")
	case family == "roomairmodeltype" && s.says("Mixing"):
	case family == "pipingsystem" || family == "solarcollector":
		return dropped + feltByZones[family], index.Reach(slices.DeleteFunc(slices.Clone(s.texts), func(name string) bool {
			boundary, _ := m.objects.Find("SurfaceProperty:OtherSideConditionsModel", name)
			return boundary == nil
		})...)
	case feltByZones[kind]+feltByZones[family] != "":
		return dropped + feltByZones[kind] + feltByZones[family], index.Places(s.texts...)
	}
	return "", nil
}

// actuatedZones returns the zones that feel an actuator. It finds none for one of the HVAC, which is gone.
func (m *model) actuatedZones(actuated []string, index *epjson.Index) []string {
	name, component := actuated[0], strings.ToLower(actuated[1])
	switch {
	case component == "weather data":
		return m.objects.Names("Zone")
	case strings.HasPrefix(component, "sizing") || strings.Contains(component, "node") || strings.Contains(component, "humid"):
		return nil
	}
	if zones := index.Reach(name); len(zones) > 0 {
		return zones
	}
	// An object that serves a list has a copy for each zone, named "ZONE OBJECT".
	return slices.DeleteFunc(m.objects.Names("Zone"), func(zone string) bool {
		rest, inZone := strings.CutPrefix(strings.ToLower(name), strings.ToLower(zone)+" ")
		return !inZone || !slices.Contains(index.Places(rest), zone)
	})
}

func inZones(text string, zones []string) string {
	const most = 12
	return text + ", in " + words.Listed(slices.Compact(slices.Sorted(slices.Values(zones))), most)
}

// multiplier returns how many zones one stands for.
func (m *model) multiplier(zone string) float64 {
	times, _ := m.objects["Zone"][zone]["multiplier"].(float64)
	times = max(times, 1)
	for _, group := range m.objects["ZoneGroup"] {
		if more, _ := group["zone_list_multiplier"].(float64); more > 1 &&
			slices.Contains(m.objects.Zones(group.Text("zone_list_name")), zone) {
			times *= more
		}
	}
	return times
}

// multiplied warns of the zones that stand for several.
func (m *model) multiplied(controlled []string) (warnings []string) {
	var zones []string
	for _, name := range controlled {
		_, spelled := m.objects.Find("Zone", name)
		if times := m.multiplier(spelled); times > 1 {
			zones = append(zones, fmt.Sprintf("%s (×%g)", spelled, times))
		}
	}
	if len(zones) == 0 {
		return nil
	}
	return []string{inZones("our heating and cooling count each zone once, so they are less than those of the whole building "+
		"and its meters, which have multipliers", zones)}
}
