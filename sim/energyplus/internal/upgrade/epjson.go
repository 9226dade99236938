package upgrade

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
)

// rename replaces part of the names of an epJSON's fields. An empty new name drops the field.
type rename struct {
	since           Version
	kinds, from, to string
}

const (
	fuelled  = "GasEquipment HotWaterEquipment SteamEquipment OtherEquipment "
	mixing   = "ZoneMixing ZoneCrossMixing "
	anyPlace = "zone_or_zonelist_or_space_or_spacelist_name"
)

// renames is in the order of the versions. It starts at 9.0, whose epJSON was the first in use.
var renames = []rename{
	{902, "InternalMass ZoneProperty:UserViewFactors:BySurfaceName", "zone_name", "zone_or_zonelist_name"},
	{902, "WindowShadingControl", "shading_name_", "shading_name"},
	{903, "ShadowCalculation", "calculation_frequency", "shading_calculation_update_frequency"},
	{903, "ShadowCalculation", "calculation_method", "shading_calculation_update_frequency_method"},
	{903, "ShadowCalculation", "external_shading_shading_calculation_update_frequency_method", "shading_calculation_method"},
	{905, "Construction:AirBoundary", "solar_and_daylighting_method", ""},
	{905, "Construction:AirBoundary", "radiant_exchange_method", ""},
	{906, fuelled + "People Lights ElectricEquipment ZoneProperty:UserViewFactors:BySurfaceName",
		"zone_or_zonelist_name", anyPlace},
	{906, "People", "zone_floor_area", "floor_area"},
	{906, "ElectricEquipment:ITE:AirCooled Daylighting:ReferencePoint Daylighting:Controls",
		"zone_name", "zone_or_space_name"},
	{906, "Daylighting:Controls", "fraction_of_zone", "fraction_of_lights"},
	{906, "Construction:ComplexFenestrationState", "layer_3_material", "layer_3_name"},
	{2202, "ZoneInfiltration:DesignFlowRate ZoneVentilation:DesignFlowRate", "zone_or_zonelist_name", anyPlace},
	{2202, "ZoneInfiltration:DesignFlowRate", "flow_per_", "flow_rate_per_"},
	{2202, mixing + "ZoneInfiltration:DesignFlowRate ZoneVentilation:DesignFlowRate", "zone_floor_area", "floor_area"},
	{2202, mixing + `ZoneInfiltration:EffectiveLeakageArea ZoneInfiltration:FlowCoefficient
		ZoneVentilation:WindandStackOpenArea`, "zone_name", "zone_or_space_name"},
	{2202, mixing, "imum_zone_temperature", "imum_receiving_temperature"},
	{2202, mixing, "source_zone_temperature", "source_temperature"},
	{2302, "Site:GroundTemperature:Undisturbed:Xing", "tempeature", "temperature"},
	{2302, "Construction:ComplexFenestrationState", "absoptance", "absorptance"},
	{2302, "SurfaceProperty:LocalEnvironment", "external_shading_fraction", "sunlit_fraction"},
	{2401, fuelled + "Lights ElectricEquipment ElectricEquipment:ITE:AirCooled", "zone_floor_area", "floor_area"},
	{2401, "ComfortViewFactorAngles", "zone_name", ""},
	{2402, "ZoneRefrigerationDoorMixing", "zone_1_name", "zone_or_space_name_1"},
	{2402, "ZoneRefrigerationDoorMixing", "zone_2_name", "zone_or_space_name_2"},
}

// listing turns numbered fields into a list.
type listing struct {
	since      Version
	kind, list string
	// fields holds the old names, with %d for the number.
	fields []string
}

var listings = []listing{
	{2402, "MaterialProperty:PhaseChange", "values", []string{"temperature_%d", "enthalpy_%d"}},
	{2402, "MaterialProperty:VariableThermalConductivity", "values", []string{"temperature_%d", "thermal_conductivity_%d"}},
	{2502, "ComfortViewFactorAngles", "angles", []string{"surface_%d_name", "angle_factor_%d"}},
}

// EpJSON returns a model brought up to date, and words for what was changed.
func (s Span) EpJSON(old epjson.Model) (epjson.Model, []string) {
	model := old.Clone()
	var done changes
	each := func(since Version, kinds, what string, change func(epjson.Object) (changed bool)) {
		for _, kind := range strings.Fields(kinds) {
			for name, object := range model[kind] {
				if copied := object.With(nil); s.crosses(since) && change(copied) {
					model[kind][name] = copied
					done.add(strings.ReplaceAll(what, "KIND", kind))
				}
			}
		}
	}
	for _, rule := range renames {
		each(rule.since, rule.kinds, "the field names of KIND", rule.apply)
	}
	for _, rule := range listings {
		each(rule.since, rule.kind, "the field names of KIND", rule.apply)
	}
	for _, rule := range choices {
		each(rule.since, rule.kinds, rule.what, rule.apply)
	}
	return model, done
}

func (r rename) apply(object epjson.Object) (changed bool) {
	for _, field := range slices.Sorted(maps.Keys(object)) {
		value := object[field]
		if entries := object.List(field); len(entries) > 0 {
			list := make([]any, len(entries))
			for i, entry := range entries {
				entry = entry.With(nil)
				changed, list[i] = r.apply(entry) || changed, map[string]any(entry)
			}
			object[field] = list
		} else if strings.Contains(field, r.from) {
			delete(object, field)
			if r.to != "" {
				object[strings.Replace(field, r.from, r.to, 1)] = value
			}
			changed = true
		}
	}
	return changed
}

func (l listing) apply(object epjson.Object) bool {
	var list []any
	for n := 1; object[fmt.Sprintf(l.fields[0], n)] != nil; n++ {
		entry := map[string]any{}
		for _, field := range l.fields {
			entry[strings.Replace(field, "_%d", "", 1)] = object[fmt.Sprintf(field, n)]
			delete(object, fmt.Sprintf(field, n))
		}
		list = append(list, entry)
		object[l.list] = list
	}
	return list != nil
}

func (c choice) apply(object epjson.Object) (changed bool) {
	for field := range object {
		if renamed, found := c.of(object.Text(field)); found && !strings.HasSuffix(field, "_name") {
			object[field], changed = renamed, true
		}
	}
	return changed
}
