package idf

import (
	"reflect"
	"testing"
)

func TestParse(t *testing.T) {
	got, err := Parse("! a; comment\r\nZone, A ,, 3; Zone,\r\n  B; !- Name\n\nLead Input;")
	want := Model{{"Zone", []string{"A", "", "3"}, 2}, {"Zone", []string{"B"}, 2}, {"Lead Input", []string{}, 5}}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, %v", got.Text(), err)
	}
}

func FuzzTextKeepsObjectsAndLines(f *testing.F) {
	f.Add("Zone,\n A, ! name\n 1;\n\nLights, a\nb;;")
	f.Fuzz(func(t *testing.T, text string) {
		model, _ := Parse(text)
		again, err := Parse(string(model.Text()))
		if err != nil || !reflect.DeepEqual(again, model) {
			t.Errorf("%q became %q: %v", text, model.Text(), err)
		}
	})
}
