package scenarios

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
)

const longestZoneName = 100

func (s *Scenario) checkBuilding() error {
	return cmp.Or(s.Weather.check(), s.checkLibrary(), s.checkZoneNames(), s.checkZones(), s.checkPartitions())
}

func (w *Weather) check() error {
	if (w.LatitudeDeg == nil) != (w.LongitudeDeg == nil) {
		return settings.Errorf("weather.latitude_deg", "give both latitude_deg and longitude_deg, or neither")
	}
	return nil
}

func (b *Building) checkLibrary() error {
	for _, name := range slices.Sorted(maps.Keys(b.Constructions)) {
		key, layers := "constructions."+name+".layers", b.Constructions[name].Layers
		if name == NoConstruction {
			return settings.Errorf("constructions."+name, "this name means no roof or floor; choose another")
		}
		if len(layers) == 0 {
			return settings.Errorf(key,
				"give at least one, such as [{thickness_m = 0.2, conductivity_w_mk = 1.4, density_kg_m3 = 2000}]")
		}
		for i, layer := range layers {
			if layer.ThicknessM == 0 || layer.ConductivityWMK == 0 {
				return settings.Errorf(fmt.Sprint(key, ".", i+1), "a layer needs thickness_m and conductivity_w_mk")
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(b.Glazings)) {
		if g := b.Glazings[name]; g.PaneTransmittance+g.PaneReflectance > 1 {
			return settings.Errorf("glazings."+name+".pane_reflectance",
				"with pane_transmittance it makes more than 1; lower one of them")
		}
	}
	for _, name := range slices.Sorted(maps.Keys(b.Schedules)) {
		key, schedule := "schedules."+name, b.Schedules[name]
		if err := cmp.Or(checkBlocks(key+".weekday", schedule.Weekday),
			checkBlocks(key+".weekend", schedule.Weekend)); err != nil {
			return err
		}
	}
	return nil
}

func checkBlocks(key string, blocks []Block) error {
	for i, block := range blocks {
		if block.MaxPeople < block.MinPeople {
			return settings.Errorf(fmt.Sprint(key, ".", i+1, ".max_people"), "%d is below min_people, %d; give both",
				block.MaxPeople, block.MinPeople)
		}
		if block.FromH == block.ToH {
			return settings.Errorf(fmt.Sprint(key, ".", i+1, ".to_h"),
				"the visit ends as it starts; all day is from_h = 0, to_h = 24")
		}
	}
	return nil
}

func zoneKey(index int, key string) string {
	return fmt.Sprint("zones.", index+1, ".", key)
}

func (b *Building) checkZoneNames() error {
	if len(b.Zones) == 0 {
		return settings.Errorf("zones", "a building needs a zone; leave the key out for the reference house")
	}
	seen := make(map[string]int, len(b.Zones))
	for i := range b.Zones {
		name := b.Zones[i].Name
		// Column names are matched without regard to case, so names must differ by more.
		first, twice := seen[strings.ToLower(name)]
		switch {
		case strings.TrimSpace(name) == "":
			return settings.Errorf(zoneKey(i, "name"), `every zone needs one, such as name = "kitchen"`)
		case len(name) > longestZoneName || name != strings.TrimSpace(name) || strings.ContainsFunc(name, unicode.IsControl):
			return settings.Errorf(zoneKey(i, "name"), "want one line of at most %d bytes, with no space at either end",
				longestZoneName)
		case twice:
			return settings.Errorf(zoneKey(i, "name"), "%q is also the name of zone %d; give each its own", name, first+1)
		}
		seen[strings.ToLower(name)] = i
	}
	return nil
}

func (b *Building) checkZones() error {
	for i := range b.Zones {
		if err := b.checkZone(i, &b.Zones[i]); err != nil {
			return err
		}
	}
	return nil
}

func (b *Building) checkZone(index int, zone *Zone) error {
	comfort := zone.Comfort()
	if comfort.MaxTemp <= comfort.MinTemp {
		key := "max_temp_c"
		if zone.MaxTempC == settings.Defaults[Zone]().MaxTempC {
			key = "min_temp_c"
		}
		return settings.Errorf(zoneKey(index, key), "the band from %v to %v °C is empty; min_temp_c must be below max_temp_c",
			comfort.MinTemp, comfort.MaxTemp)
	}
	if comfort.TempExcess(comfort.ReferenceTemp) > 0 {
		return settings.Errorf(zoneKey(index, "reference_temp_c"), "%v lies outside the band from %v to %v °C",
			comfort.ReferenceTemp, comfort.MinTemp, comfort.MaxTemp)
	}
	faults := []error{zone.ComfortHours.check(zoneKey(index, "comfort_hours"))}
	if zone.Schedule != "" {
		faults = append(faults, lookUp(zoneKey(index, "schedule"), zone.Schedule, "schedules", b.Schedules))
	}
	if zone.Roof != NoConstruction {
		faults = append(faults, lookUp(zoneKey(index, "roof"), zone.Roof, "constructions", b.Constructions))
	}
	if zone.Floor != NoConstruction {
		faults = append(faults, lookUp(zoneKey(index, "floor"), zone.Floor, "constructions", b.Constructions))
	}
	for i, facade := range zone.Facades {
		key := zoneKey(index, fmt.Sprint("facades.", i+1))
		faults = append(faults,
			lookUp(key+".construction", facade.Construction, "constructions", b.Constructions),
			lookUp(key+".glazing", facade.Glazing, "glazings", b.Glazings))
		if facade.Boundary != "outdoors" && facade.WindowAreaM2 > 0 {
			faults = append(faults,
				settings.Errorf(key+".boundary", "only a façade to the outdoors has a window; set window_area_m2 = 0"))
		}
		if facade.WallAreaM2+facade.WindowAreaM2 == 0 {
			faults = append(faults, settings.Errorf(key+".wall_area_m2", "the façade has no area; remove it"))
		}
	}
	return cmp.Or(faults...)
}

func lookUp[T any](key, name, table string, known map[string]T) error {
	if _, found := known[name]; found {
		return nil
	}
	names := slices.Sorted(maps.Keys(known))
	return settings.Errorf(key, "there is no [%s.%s]%s", table, name,
		cmp.Or(fault.Suggest(name, names), "; define it, or choose one of "+strings.Join(names, ", ")))
}

// UnusedTables lists the schedules, constructions and glazings that the scenario adds
// and no zone uses. They may be a library, or a mistyped name of a built-in one.
//
// Deprecated: It serves only this module.
func (b *Building) UnusedTables() []string {
	unused := b.namedTables()
	for table := range Default().namedTables() {
		delete(unused, table)
	}
	for i := range b.Zones {
		zone := &b.Zones[i]
		used := []string{
			"schedules." + cmp.Or(zone.Schedule, zone.Name), "constructions." + zone.Roof, "constructions." + zone.Floor,
		}
		for _, facade := range zone.Facades {
			used = append(used, "constructions."+facade.Construction, "glazings."+facade.Glazing)
		}
		for _, partition := range zone.Partitions {
			used = append(used, "constructions."+partition.Construction)
		}
		for _, table := range used {
			delete(unused, table)
		}
	}
	return slices.Sorted(maps.Keys(unused))
}

func (b *Building) namedTables() map[string]bool {
	tables := map[string]bool{}
	for parent, names := range map[string]iter.Seq[string]{
		"schedules.": maps.Keys(b.Schedules), "constructions.": maps.Keys(b.Constructions),
		"glazings.": maps.Keys(b.Glazings),
	} {
		for name := range names {
			tables[parent+name] = true
		}
	}
	return tables
}

// ZoneIndexes maps each zone's name to its place in Zones.
//
// Deprecated: It serves only this module.
func (b *Building) ZoneIndexes() map[string]int {
	indexes := make(map[string]int, len(b.Zones))
	for i := range b.Zones {
		indexes[b.Zones[i].Name] = i
	}
	return indexes
}

func (b *Building) checkPartitions() error {
	indexes := b.ZoneIndexes()
	given, joined := map[[2]int]bool{}, make([]bool, len(b.Zones))
	for i := range b.Zones {
		for n, partition := range b.Zones[i].Partitions {
			key := zoneKey(i, fmt.Sprint("partitions.", n+1))
			other, found := indexes[partition.Zone]
			switch {
			case !found:
				return settings.Errorf(key+".zone", "no zone is named %q%s", partition.Zone,
					fault.Suggest(partition.Zone, slices.Sorted(maps.Keys(indexes))))
			case other == i:
				return settings.Errorf(key+".zone",
					`name another zone; for a wall inside one zone, use a façade with boundary = "adiabatic"`)
			case given[[2]int{other, i}]:
				return settings.Errorf(key+".zone", "%q already has a partition to this zone; give it under one of the two only",
					partition.Zone)
			}
			if err := lookUp(key+".construction", partition.Construction, "constructions", b.Constructions); err != nil {
				return err
			}
			given[[2]int{i, other}], joined[i], joined[other] = true, true, true
		}
	}
	for i := range b.Zones {
		if zone := &b.Zones[i]; !joined[i] && len(zone.Facades) == 0 && zone.Roof == NoConstruction &&
			zone.Floor == NoConstruction {
			return settings.Errorf(zoneKey(i, "floor"),
				"the zone has no surface at all; give it a floor, a roof, a façade or a partition")
		}
	}
	return nil
}
