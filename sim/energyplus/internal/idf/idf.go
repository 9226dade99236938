// Package idf reads and writes EnergyPlus models in their text form. It knows the syntax
// alone: what a field means is EnergyPlus's to say.
package idf

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
)

// Object is a type and the fields that follow it.
type Object struct {
	Kind   string
	Fields []string
	// Line is where the object starts in its file, from 1. It is 0 for one that was added.
	Line int
}

// Is reports whether the object has one of these types. EnergyPlus ignores their case.
func (o *Object) Is(kinds ...string) bool {
	return slices.ContainsFunc(kinds, func(kind string) bool { return strings.EqualFold(kind, o.Kind) })
}

// Field returns a field, counted from 0, or "" if the object ends before it.
func (o *Object) Field(i int) string {
	if i < len(o.Fields) {
		return o.Fields[i]
	}
	return ""
}

// Pick returns some fields in a new order. A place of -1 gives a blank.
func (o *Object) Pick(places ...int) []string {
	fields := make([]string, len(places))
	for i, place := range places {
		if place >= 0 {
			fields[i] = o.Field(place)
		}
	}
	return fields
}

// From returns the fields from a place on.
func (o *Object) From(place int) []string { return o.Fields[min(place, len(o.Fields)):] }

// Model holds objects in the order of their file.
type Model []*Object

// Of returns the objects of these types.
func (m Model) Of(kinds ...string) (objects Model) {
	for _, object := range m {
		if object.Is(kinds...) {
			objects = append(objects, object)
		}
	}
	return objects
}

// Named returns the first object with this name in its first field, or nil.
func (m Model) Named(name string) *Object {
	for _, object := range m {
		if strings.EqualFold(object.Field(0), name) {
			return object
		}
	}
	return nil
}

// Clone returns a copy that shares nothing.
func (m Model) Clone() Model {
	copied := make(Model, len(m))
	for i, object := range m {
		copied[i] = &Object{object.Kind, slices.Clone(object.Fields), object.Line}
	}
	return copied
}

// These limits keep a file of tiny fields from filling the memory. The largest DOE building has under 100,000 fields.
const mostFields, mostObjects, longestField = 2_000_000, 300_000, 1 << 16

// ErrTooLarge is for a model beyond them.
var ErrTooLarge = fmt.Errorf("it has over %d fields or %d objects, or a field of over %d characters, which is far more than any building has",
	mostFields, mostObjects, longestField)

// Parse reads a file's text. A field that runs over several lines keeps its line breaks.
func Parse(text string) (Model, error) {
	var model Model
	var open *Object
	number, fields, field := 0, 0, ""
	for line := range strings.Lines(text) {
		number++
		line, _, _ = strings.Cut(line, "!")
		for line = strings.TrimSpace(line); line != ""; {
			if fields++; fields > mostFields || len(model) > mostObjects || len(field) > longestField {
				return nil, ErrTooLarge
			}
			if open == nil {
				open = &Object{Line: number}
			}
			end := strings.IndexAny(line, ",;")
			if end < 0 {
				field += line + "\n"
				break
			}
			open.Fields, field = append(open.Fields, strings.TrimSpace(field+line[:end])), ""
			if line[end] == ';' {
				open.Kind, open.Fields = open.Fields[0], open.Fields[1:]
				if open.Kind != "" || len(open.Fields) > 0 {
					model = append(model, open)
				}
				open = nil
			}
			line = strings.TrimSpace(line[end+1:])
		}
	}
	if open != nil {
		return model, fmt.Errorf("the object that starts in line %d has no semicolon at its end; is the file cut short?",
			open.Line)
	}
	return model, nil
}

// Text writes each object on the line where it started, so that EnergyPlus's errors point into the user's file.
func (m Model) Text() []byte {
	var text bytes.Buffer
	line := 1
	for _, object := range m {
		for ; line < object.Line; line++ {
			text.WriteByte('\n')
		}
		written := strings.Join(append([]string{object.Kind}, object.Fields...), ",") + ";"
		line += strings.Count(written, "\n")
		text.WriteString(written)
	}
	return append(text.Bytes(), '\n')
}
