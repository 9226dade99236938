// Package epjson reads and changes EnergyPlus models in their JSON form.
package epjson

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Object holds one object's fields. Models share objects, so none is ever changed in place.
type Object map[string]any

// Text returns a field that holds a name or a choice, or "".
func (o Object) Text(field string) string {
	text, _ := o[field].(string)
	return text
}

// List returns the entries of a field that holds several, or nil.
func (o Object) List(field string) (entries []Object) {
	list, _ := o[field].([]any)
	for _, entry := range list {
		fields, _ := entry.(map[string]any)
		entries = append(entries, fields)
	}
	return entries
}

// Texts returns every name and choice in the object, those of its lists too.
func (o Object) Texts() (texts []string) {
	for field := range o {
		if text := o.Text(field); text != "" {
			texts = append(texts, text)
		}
		for _, entry := range o.List(field) {
			texts = append(texts, entry.Texts()...)
		}
	}
	return texts
}

// With returns a copy of the object with more fields. A nil value removes one.
func (o Object) With(fields Object) Object {
	changed := Object{}
	maps.Copy(changed, o)
	maps.Copy(changed, fields)
	maps.DeleteFunc(changed, func(_ string, value any) bool { return value == nil })
	return changed
}

// Model holds objects by type and name. EnergyPlus ignores the case of names.
type Model map[string]map[string]Object

// Parse reads an epJSON file's text.
func Parse(text []byte) (model Model, err error) {
	err = json.Unmarshal(text, &model)
	return model, err
}

// Filter returns a model with the types that keep accepts. It may be changed freely.
func (m Model) Filter(keep func(kind string) bool) Model {
	kept := Model{}
	for kind, objects := range m {
		if keep(kind) && len(objects) > 0 {
			kept[kind] = maps.Clone(objects)
		}
	}
	return kept
}

// Clone returns a model that may be changed freely.
func (m Model) Clone() Model { return m.Filter(func(string) bool { return true }) }

// Change sets fields in each object of a type that has a cause for it, and returns their names.
func (m Model) Change(kind string, cause func(Object) bool, fields Object) (changed []string) {
	for _, name := range m.Names(kind) {
		if object := m[kind][name]; cause == nil || cause(object) {
			m[kind][name], changed = object.With(fields), append(changed, name)
		}
	}
	return changed
}

// Add adds an object, or replaces the one of that name.
func (m Model) Add(kind, name string, object Object) {
	if m[kind] == nil {
		m[kind] = map[string]Object{}
	}
	m[kind][name] = object
}

// Names returns the names of a type's objects, in order.
func (m Model) Names(kind string) []string { return slices.Sorted(maps.Keys(m[kind])) }

// Find returns an object and the model's spelling of its name, or nil.
func (m Model) Find(kind, name string) (Object, string) {
	if object, found := m[kind][name]; found {
		return object.With(nil), name
	}
	for spelled, object := range m[kind] {
		if strings.EqualFold(spelled, name) {
			return object.With(nil), spelled
		}
	}
	return nil, ""
}

// First returns the first object of a type, or nil.
func (m Model) First(kind string) Object {
	if names := m.Names(kind); len(names) > 0 {
		return m[kind][names[0]]
	}
	return nil
}

// Amend leaves one object of a type: the first, if there is one, with these fields changed.
func (m Model) Amend(kind string, fields Object) {
	m[kind] = map[string]Object{"hvacbridge": m.First(kind).With(fields)}
}

// Zones returns the zones that the name of a zone or of a zone list stands for.
func (m Model) Zones(name string) (zones []string) {
	if _, zone := m.Find("Zone", name); zone != "" {
		return []string{zone}
	}
	list, _ := m.Find("ZoneList", name)
	for _, entry := range list.List("zones") {
		if _, zone := m.Find("Zone", entry.Text("zone_name")); zone != "" {
			zones = append(zones, zone)
		}
	}
	return zones
}

// includes names the fields that hold the path of another file.
var includes = map[string]string{
	"Schedule:File": "file_name", "Schedule:File:Shading": "file_name", "Construction:WindowDataFile": "file_name",
	"Table:Lookup": "external_file_name", "ExternalInterface:FunctionalMockupUnitImport": "fmu_file_name",
}

// Anchor makes the paths of included files absolute, so that the model runs in any folder.
// A file that is not at its path is looked for in folder, since the path may be from
// another machine.
// It returns those files, in the order of the objects' types and names.
func (m Model) Anchor(folder string) (files []string) {
	for _, kind := range slices.Sorted(maps.Keys(includes)) {
		for _, name := range m.Names(kind) {
			field, object := includes[kind], m[kind][name]
			given := filepath.FromSlash(strings.ReplaceAll(object.Text(field), `\`, "/"))
			if given == "" {
				continue
			}
			if !filepath.IsAbs(given) {
				given = filepath.Join(folder, given)
			}
			for _, path := range []string{given, filepath.Join(folder, filepath.Base(given))} {
				if _, err := os.Stat(path); err == nil {
					given = path
					break
				}
			}
			m[kind][name], files = object.With(Object{field: given}), append(files, given)
		}
	}
	if len(m["PythonPlugin:Instance"]) > 0 {
		paths := []any{map[string]any{"search_path": folder}}
		others, _ := m.First("PythonPlugin:SearchPaths")["py_search_paths"].([]any)
		m.Amend("PythonPlugin:SearchPaths", Object{"py_search_paths": append(paths, others...)})
	}
	return files
}
