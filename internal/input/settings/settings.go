// Package settings fills structs from TOML strictly, and words the errors for the
// person who typed the file: each names the file, the line, the key and a fix.
//
// A field's tags describe its key:
//
//	toml:"step_s"       the key; embedded structs add their keys to the same table
//	default:"300"       its value where the file is silent, written as for --set
//	range:"1..3600"     the allowed numbers, also inside an array; ">0..1" leaves out the lower end
//	oneof:"pi,grhdp"    the allowed strings
//	path:"true"         a file name, relative to the TOML file; "folder" is a folder's, "code" is
//	                    FILE:NAME, and "words" makes a path of each word of a command that names a file
//	sum:"true"          a name, or a list of names that are joined by [Plus]
//	needs:"a=x,y b=z"   when the key or table has an effect; see [Origins.Idle]
//	doc:"..."           one or two sentences for the key reference
//
// A table merges into what the struct already holds, and so does a map's entry.
// An array replaces what was there, and its tables start from their defaults.
// A pointer field stays nil until its key is given.
package settings

import (
	"fmt"
	"reflect"
	"strings"
	"sync"
)

// KeyError is a fault in the value of one key.
type KeyError struct {
	// Key is the dotted path, with array positions from 1: zones.2.name.
	Key     string
	Problem string
}

func (e *KeyError) Error() string { return e.Key + ": " + e.Problem }

// Errorf returns a [KeyError], which [Origins.Locate] can place in its file.
func Errorf(key, format string, args ...any) error {
	return &KeyError{Key: key, Problem: fmt.Sprintf(format, args...)}
}

// Field is one key of a table.
type Field struct {
	Key   string
	Tag   reflect.StructTag
	Value reflect.Value
}

// Fields lists the keys of a struct in their declared order.
func Fields(table reflect.Value) []Field {
	keys := keysOf(table.Type())
	fields := make([]Field, len(keys))
	for i, key := range keys {
		fields[i] = Field{key.Name, key.Tag, table.FieldByIndex(key.Index)}
	}
	return fields
}

// A scenario can hold thousands of tables of one type, so what is found out about a type is kept.
var keysByType, defaultsByType sync.Map

// keysOf returns a struct's fields that are keys, each under its key's name.
func keysOf(table reflect.Type) (keys []reflect.StructField) {
	if known, found := keysByType.Load(table); found {
		return known.([]reflect.StructField)
	}
	for _, field := range reflect.VisibleFields(table) {
		field.Name, _, _ = strings.Cut(field.Tag.Get("toml"), ",")
		if field.IsExported() && field.Name != "" && field.Name != "-" {
			keys = append(keys, field)
		}
	}
	keysByType.Store(table, keys)
	return keys
}

// Defaults returns a T that holds the values of its default tags.
func Defaults[T any]() T {
	var value T
	setDefaults(reflect.ValueOf(&value).Elem())
	return value
}

func setDefaults(table reflect.Value) {
	if table.Kind() != reflect.Struct {
		return
	}
	for _, step := range defaultsOf(table.Type()) {
		if field := table.FieldByIndex(step.index); step.value.IsValid() {
			field.Set(step.value)
		} else {
			step.apply(field)
		}
	}
}

// defaultStep gives one field its default.
type defaultStep struct {
	index []int
	apply func(reflect.Value)
	// value is the result for a number, a flag or text, which can simply be copied.
	value reflect.Value
}

func defaultsOf(table reflect.Type) (steps []defaultStep) {
	if known, found := defaultsByType.Load(table); found {
		return known.([]defaultStep)
	}
	for _, key := range keysOf(table) {
		if key.Type.Kind() == reflect.Struct {
			steps = append(steps, defaultStep{index: key.Index, apply: setDefaults})
		}
		text, given := key.Tag.Lookup("default")
		if !given {
			continue
		}
		raw := parseValue(text, key.Type)
		step := defaultStep{index: key.Index, apply: func(field reflect.Value) {
			if err := (binder{}).bind(Field{key.Name, key.Tag, field}, raw); err != nil {
				panic("settings: bad default tag: " + err.Error())
			}
		}}
		if kind := key.Type.Kind(); kind <= reflect.Float64 || kind == reflect.String && key.Tag.Get("path") == "" {
			step.value = reflect.New(key.Type).Elem()
			step.apply(step.value)
		}
		steps = append(steps, step)
	}
	defaultsByType.Store(table, steps)
	return steps
}

// Walk calls visit for every single value beneath the struct that target points
// to. Field.Key is the full dotted path. Entries of maps cannot be set.
func Walk(target any, visit func(Field)) {
	walk(Field{Value: reflect.ValueOf(target)}, visit)
}

func walk(field Field, visit func(Field)) {
	switch value := field.Value; value.Kind() {
	case reflect.Pointer:
		if !value.IsNil() {
			walk(Field{field.Key, field.Tag, value.Elem()}, visit)
		}
	case reflect.Struct:
		for _, child := range Fields(value) {
			walk(Field{join(field.Key, child.Key), child.Tag, child.Value}, visit)
		}
	case reflect.Slice, reflect.Array:
		for i := range value.Len() {
			walk(Field{join(field.Key, i+1), field.Tag, value.Index(i)}, visit)
		}
	case reflect.Map:
		for entries := value.MapRange(); entries.Next(); {
			walk(Field{join(field.Key, entries.Key()), field.Tag, entries.Value()}, visit)
		}
	default:
		visit(field)
	}
}

func join(parent string, child any) string {
	if parent == "" {
		return fmt.Sprint(child)
	}
	return fmt.Sprint(parent, ".", child)
}
