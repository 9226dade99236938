package assemble

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/scenarios"
)

func TestEveryKindThatAScenarioAllowsHasARow(t *testing.T) {
	for keys, rows := range map[reflect.Type][]string{
		reflect.TypeFor[scenarios.Controller](): slices.Sorted(maps.Keys(controllerKinds)),
		reflect.TypeFor[scenarios.Trigger]():    slices.Sorted(maps.Keys(triggerKinds)),
	} {
		field, _ := keys.FieldByName("Kind")
		if allowed := slices.Sorted(strings.SplitSeq(field.Tag.Get("oneof"), ",")); !slices.Equal(allowed, rows) {
			t.Errorf("%v allows %v, and its table has %v", keys, allowed, rows)
		}
	}
}

func TestAnUnknownKindIsNotTakenForAnother(t *testing.T) {
	s := scenarios.Default()
	model, err := Model(s)
	if err != nil {
		t.Fatal(err)
	}
	s.Controller.Kind, s.Trigger.Kind = "mine", "mine"
	if _, err := Controller(t.Context(), s, model, Options{}); err == nil {
		t.Error("an unknown controller was built")
	}
	if _, err := Trigger(s, model); err == nil {
		t.Error("an unknown trigger was built")
	}
}
