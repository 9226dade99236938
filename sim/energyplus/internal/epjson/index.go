package epjson

import (
	"maps"
	"slices"
	"strings"
)

// Index tells which zones a name bears on. Its keys are names in lower case.
type Index struct {
	zones map[string]string
	// within holds what an object names as its place: a zone, a list, a space, a wall or a thermostat.
	within map[string][]string
	// users holds the objects that name another in any other way, as they do a schedule or a construction.
	users map[string][]string
}

// Index reads the model as it is now.
func (m Model) Index() *Index {
	x := &Index{map[string]string{}, map[string][]string{}, map[string][]string{}}
	for kind, objects := range m {
		for name, object := range objects {
			if kind == "Zone" {
				x.zones[strings.ToLower(name)] = name
			} else {
				x.add(strings.ToLower(name), object)
			}
		}
	}
	return x
}

func (x *Index) add(name string, object Object) {
	for field := range object {
		for _, entry := range object.List(field) {
			x.add(name, entry)
		}
		switch text := strings.ToLower(object.Text(field)); {
		case text == "":
		case isPlace(field):
			x.within[name] = append(x.within[name], text)
		default:
			x.users[text] = append(x.users[text], name)
		}
	}
}

func isPlace(field string) bool {
	return strings.HasSuffix(field, "_name") && !strings.Contains(field, "schedule") &&
		slices.ContainsFunc([]string{"zone_", "space_", "building_surface_", "surface_", "thermostat_"},
			func(start string) bool { return strings.HasPrefix(field, start) })
}

// Used reports whether any object names this one.
func (x *Index) Used(name string) bool { return len(x.users[strings.ToLower(name)]) > 0 }

// Places returns the zones that things lie in, in order.
func (x *Index) Places(names ...string) []string { return x.walk(names, false) }

// Reach returns the zones that things lie in or are used in, in order.
func (x *Index) Reach(names ...string) []string { return x.walk(names, true) }

func (x *Index) walk(names []string, toUsers bool) []string {
	found, seen := map[string]bool{}, map[string]bool{}
	for queue := slices.Clone(names); len(queue) > 0; queue = queue[1:] {
		name := strings.ToLower(queue[0])
		switch zone, isZone := x.zones[name]; {
		case seen[name]:
		case isZone:
			found[zone] = true
		case len(x.within[name]) > 0:
			queue = append(queue, x.within[name]...)
		case toUsers:
			queue = append(queue, x.users[name]...)
		}
		seen[name] = true
	}
	return slices.Sorted(maps.Keys(found))
}
