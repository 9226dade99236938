package record

import (
	"reflect"
	"testing"

	"github.com/hvacbridge/hvacbridge/bridge"
)

// eachReference visits every exported list and pointer in a struct.
func eachReference(value reflect.Value, path string, visit func(string, reflect.Value)) {
	for field, member := range value.Fields() {
		switch kind := member.Kind(); {
		case !field.IsExported():
		case kind == reflect.Struct:
			eachReference(member, path+field.Name+".", visit)
		case kind == reflect.Slice || kind == reflect.Pointer || kind == reflect.Map:
			visit(path+field.Name, member)
		}
	}
}

func TestACopiedStepSharesNoMemoryWithTheLoop(t *testing.T) {
	var from, to bridge.Step
	borrowed := map[uintptr]bool{}
	eachReference(reflect.ValueOf(&from).Elem(), "", func(_ string, member reflect.Value) {
		if member.Kind() == reflect.Slice {
			member.Set(reflect.MakeSlice(member.Type(), 1, 1))
		} else {
			member.Set(reflect.New(member.Type().Elem()))
		}
		borrowed[member.Pointer()] = true
	})
	new(backlog).copyStep(&to, &from)
	eachReference(reflect.ValueOf(&to).Elem(), "", func(path string, member reflect.Value) {
		if borrowed[member.Pointer()] {
			t.Errorf("copyStep does not copy %s", path)
		}
	})
}
