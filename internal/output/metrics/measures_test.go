package metrics

import (
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"
)

func TestEachMeasureIsItsFigureInTheSummary(t *testing.T) {
	var s Summary
	value := 1.0
	for _, field := range reflect.ValueOf(&s).Elem().Fields() {
		value++
		if field.CanFloat() {
			field.SetFloat(value)
		} else if field.CanInt() {
			field.SetInt(int64(value))
		} else if field.Type() == reflect.TypeFor[*float64]() {
			field.Set(reflect.ValueOf(new(value)))
		}
	}
	var stored map[string]any
	text, _ := json.Marshal(s)
	if err := json.Unmarshal(text, &stored); err != nil {
		t.Fatal(err)
	}
	for key, figure := range stored {
		number, isNumber := figure.(float64)
		countsFaults := strings.HasSuffix(key, "_steps") || key == "wrong_answers"
		if m := Find(key); isNumber && !countsFaults && key != "unmet_tolerance_k" && (m == nil || m.Of(s) != number) {
			t.Errorf("no measure gives %s", key)
		}
	}
}

func TestATemperatureThatWasNotMeasuredHasNoFigure(t *testing.T) {
	s := Summary{TempNotMeasured: true}
	text, _ := json.Marshal(s)
	if !math.IsNaN(Find(TempViolation).Of(s)) || strings.Count(string(text), "null") != 6+3 ||
		Results(s, true)[0].Text != "not measured" {
		t.Errorf("got %s", text)
	}
}
