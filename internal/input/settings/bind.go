package settings

import (
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

// binder copies decoded TOML into Go values.
type binder struct {
	// folder is what relative paths start from.
	folder string
	// root is the whole settings struct, searched for keys put in the wrong table.
	root reflect.Value
}

func (b binder) bind(field Field, raw any) error {
	switch value := field.Value; value.Kind() {
	case reflect.Pointer:
		return b.bind(deref(field), raw)
	case reflect.Interface:
		value.Set(reflect.ValueOf(raw))
		return nil
	case reflect.Struct, reflect.Map:
		return b.bindTable(field, raw)
	case reflect.Slice, reflect.Array:
		return b.bindArray(field, raw)
	default:
		return b.bindScalar(field, joinTerms(field, raw))
	}
}

// Plus stands between the names of a key that takes several to add up.
const Plus = " + "

// joinTerms makes one text of a list of names. Anything else stays as it is.
func joinTerms(field Field, raw any) any {
	if field.Tag.Get("sum") == "" {
		return raw
	}
	if text, isText := raw.(string); isText && strings.HasPrefix(text, "[") {
		var given struct{ Terms []any } // That is a list in an assignment.
		if _, err := toml.Decode("Terms = "+text, &given); err == nil {
			raw = given.Terms
		}
	}
	list, isList := raw.([]any)
	var terms []string
	for _, entry := range list {
		if term, isText := entry.(string); isText && term != "" {
			terms = append(terms, term)
		}
	}
	if !isList || len(terms) < len(list) {
		return raw
	}
	return strings.Join(terms, Plus)
}

// deref returns the value behind a pointer field, creating it first if need be.
func deref(field Field) Field {
	if field.Value.IsNil() {
		field.Value.Set(fresh(field.Value.Type().Elem()).Addr())
	}
	return Field{field.Key, field.Tag, field.Value.Elem()}
}

func fresh(kind reflect.Type) reflect.Value {
	value := reflect.New(kind).Elem()
	setDefaults(value)
	return value
}

func (b binder) bindTable(field Field, raw any) error {
	table, ok := raw.(map[string]any)
	if !ok {
		return Errorf(field.Key, "want a table, such as [%s], got %s", field.Key, describe(raw))
	}
	seen := map[string]string{}
	for _, key := range slices.Sorted(maps.Keys(table)) {
		if other, twice := seen[strings.ToLower(key)]; twice && field.Value.Kind() == reflect.Struct {
			return Errorf(join(field.Key, key), "is also given as %s; keep one", other)
		}
		seen[strings.ToLower(key)] = key
		if err := b.withChild(field, key, func(child Field) error { return b.bind(child, table[key]) }); err != nil {
			return err
		}
	}
	return nil
}

// withChild lets change alter one key of a struct or one entry of a map.
func (b binder) withChild(table Field, key string, change func(Field) error) error {
	path := join(table.Key, key)
	if table.Value.Kind() == reflect.Struct {
		for _, field := range keysOf(table.Value.Type()) {
			if strings.EqualFold(field.Name, key) {
				return change(Field{join(table.Key, field.Name), field.Tag, table.Value.FieldByIndex(field.Index)})
			}
		}
		return Errorf(path, "unknown key%s", b.hint(key, Fields(table.Value)))
	}
	if table.Value.IsNil() {
		table.Value.Set(reflect.MakeMap(table.Value.Type()))
	}
	entry := fresh(table.Value.Type().Elem())
	if existing := table.Value.MapIndex(reflect.ValueOf(key)); existing.IsValid() {
		entry.Set(existing)
	}
	if err := change(Field{path, table.Tag, entry}); err != nil {
		return err
	}
	table.Value.SetMapIndex(reflect.ValueOf(key), entry)
	return nil
}

// hint names a near key of the same table, the same key in another table, or all
// of this table's keys.
func (b binder) hint(key string, siblings []Field) string {
	names := make([]string, len(siblings))
	for i, sibling := range siblings {
		names[i] = sibling.Key
	}
	if suggestion := fault.Suggest(key, names); suggestion != "" {
		return suggestion
	}
	var elsewhere []string
	if b.root.IsValid() {
		walk(Field{Value: b.root}, func(f Field) {
			if strings.HasSuffix("."+f.Key, "."+strings.ToLower(key)) {
				elsewhere = append(elsewhere, f.Key)
			}
		})
	}
	if len(elsewhere) > 0 {
		return `; did you mean "` + elsewhere[0] + `"?`
	}
	return "; the keys here are " + strings.Join(names, ", ")
}

func (b binder) bindArray(field Field, raw any) error {
	if command, isText := raw.(string); isText && field.Tag.Get("path") == "words" {
		raw = splitWords(command)
	}
	given := reflect.ValueOf(raw)
	if given.Kind() != reflect.Slice {
		if field.Value.Type().Elem().Kind() == reflect.Struct {
			return Errorf(field.Key, "want a list of tables, each under [[double brackets]], got %s", describe(raw))
		}
		return Errorf(field.Key, "want a list in [brackets], got %s", describe(raw))
	}
	if field.Value.Kind() == reflect.Slice {
		field.Value.Set(reflect.MakeSlice(field.Value.Type(), given.Len(), given.Len()))
	} else if given.Len() != field.Value.Len() {
		return Errorf(field.Key, "want %d values, got %d", field.Value.Len(), given.Len())
	}
	for i := range given.Len() {
		setDefaults(field.Value.Index(i))
		if err := b.bind(Field{join(field.Key, i+1), field.Tag, field.Value.Index(i)},
			given.Index(i).Interface()); err != nil {
			return err
		}
	}
	return nil
}
