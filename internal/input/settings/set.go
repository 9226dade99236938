package settings

import (
	"fmt"
	"maps"
	"reflect"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

// Set applies "table.key=value" to the struct that target points to. Strings need
// no quotes, and paths start from folder. One table of an array is
// chosen by its name or its position from 1, and all of them by *.
func Set(target any, folder, assignment string) error {
	key, text, ok := strings.Cut(assignment, "=")
	key = strings.TrimSpace(key)
	if !ok || key == "" {
		return fmt.Errorf("--set %q: want table.key=value, such as run.days=7", assignment)
	}
	root := reflect.ValueOf(target).Elem()
	if err := (binder{folder, root}).set(Field{Value: root}, strings.Split(key, "."),
		strings.TrimSpace(text)); err != nil {
		return fmt.Errorf("--set %w", err)
	}
	return nil
}

func (b binder) set(field Field, path []string, text string) error {
	if len(path) == 0 {
		return b.bind(field, parseValue(text, field.Value.Type()))
	}
	switch field.Value.Kind() {
	case reflect.Pointer:
		return b.set(deref(field), path, text)
	case reflect.Struct, reflect.Map:
		return b.withChild(field, path[0], func(child Field) error { return b.set(child, path[1:], text) })
	case reflect.Interface:
		table, _ := field.Value.Interface().(map[string]any)
		table = maps.Clone(table) // It is the document's.
		err := b.set(Field{field.Key, field.Tag, reflect.ValueOf(&table).Elem()}, path, text)
		field.Value.Set(reflect.ValueOf(table))
		return err
	case reflect.Slice, reflect.Array:
		return b.setInArray(field, path, text)
	default:
		return Errorf(join(field.Key, path[0]), "unknown key; %s is a single value", field.Key)
	}
}

func (b binder) setInArray(field Field, path []string, text string) error {
	var names []string
	matched := false
	for i := range field.Value.Len() {
		element := Field{join(field.Key, i+1), field.Tag, field.Value.Index(i)}
		name := nameOf(element.Value)
		names = append(names, name)
		if path[0] != "*" && path[0] != strconv.Itoa(i+1) && (name == "" || path[0] != name) {
			continue
		}
		matched = true
		if err := b.set(element, path[1:], text); err != nil {
			return err
		}
	}
	if !matched {
		return Errorf(join(field.Key, path[0]), "choose one of the %d entries of %s by name or position, or all by *%s",
			len(names), field.Key, fault.Suggest(path[0], names))
	}
	return nil
}

func nameOf(element reflect.Value) string {
	if element.Kind() == reflect.Struct {
		for _, field := range Fields(element) {
			if field.Key == "name" {
				return field.Value.String()
			}
		}
	}
	return ""
}

// parseValue reads text as a TOML value where it is one, and as a string otherwise.
func parseValue(text string, wanted reflect.Type) any {
	if wanted.Kind() == reflect.Pointer {
		wanted = wanted.Elem()
	}
	var table map[string]any
	if tooDeep([]string{text}) > 0 {
		return text
	}
	if _, err := toml.Decode("value = "+text, &table); err != nil || len(table) != 1 {
		return text
	}
	if _, quoted := table["value"].(string); wanted.Kind() == reflect.String && !quoted {
		return text
	}
	return table["value"]
}
