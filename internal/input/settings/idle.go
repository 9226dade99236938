package settings

import (
	"fmt"
	"reflect"
	"strings"
)

// Idle returns each key that was given and that has a condition which does not hold, with that condition.
// Those are in the needs tags of the key and its tables. A document's key that has its default is left out.
func (o Origins) Idle(table reflect.Type, holds func(condition string) bool) map[string]string {
	idle := map[string]string{}
	look := func(path []string, value any) {
		key, fields := Follow(table, path)
		for _, field := range fields {
			for condition := range strings.FieldsSeq(field.Tag.Get("needs")) {
				if idle[key] == "" && !holds(condition) && !isDefault(fields[len(fields)-1], value) {
					idle[key] = condition
				}
			}
		}
	}
	if o.Document != nil {
		eachValue(nil, o.Document.table, look)
	}
	for _, assignment := range o.Assignments {
		if key, value, _ := strings.Cut(assignment, "="); strings.Trim(value, `"' `) != "" {
			look(strings.Split(strings.TrimSpace(key), "."), nil)
		}
	}
	return idle
}

func eachValue(path []string, value any, visit func(path []string, value any)) {
	switch value := value.(type) {
	case map[string]any:
		for name, entry := range value {
			eachValue(append(path, name), entry, visit)
		}
	case []map[string]any:
		for _, entry := range value {
			eachValue(append(path, "*"), entry, visit)
		}
	default:
		visit(path, value)
	}
}

// Follow returns the fields along a path, and the path without the positions and names of entries.
func Follow(table reflect.Type, path []string) (key string, fields []reflect.StructField) {
	for _, part := range path {
		if table.Kind() == reflect.Pointer {
			table = table.Elem()
		}
		if kind := table.Kind(); kind == reflect.Slice || kind == reflect.Map {
			table = table.Elem()
		} else if kind == reflect.Struct {
			for _, field := range keysOf(table) {
				if strings.EqualFold(field.Name, part) {
					key, fields, table = join(key, field.Name), append(fields, field), field.Type
				}
			}
		}
	}
	return key, fields
}

func isDefault(field reflect.StructField, value any) bool {
	return value != nil && fmt.Sprint(value) == fmt.Sprint(parseValue(field.Tag.Get("default"), field.Type))
}
