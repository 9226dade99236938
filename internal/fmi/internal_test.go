package fmi

import (
	"math"
	"os"
	"runtime"
	"testing"
	"unsafe"
)

func TestExpand(t *testing.T) {
	word := []byte("pump\x00")
	var pinner runtime.Pinner
	defer pinner.Unpin()
	pinner.Pin(&word[0])
	pump := uintptr(unsafe.Pointer(&word[0]))
	for _, c := range []struct {
		format string
		slots  []uintptr
		floats []float64
		want   string
	}{
		{"%s: %g%% of %05d", []uintptr{pump, 42}, []float64{1.5}, "pump: 1.5% of 00042"},
		{"%.1f then %i, %zu", []uintptr{uintptr(math.Float64bits(2.25)), math.MaxUint32, 7}, nil, "2.2 then -1, 7"},
		{"50% slower, %d", nil, nil, "50% slower, %d"},
		{"junk: %s", []uintptr{math.MaxUint - 4096}, nil, "junk: ?"},
		{"%*d %s", []uintptr{1, 2, pump}, nil, "%*d %s"},
	} {
		if got := expand(c.format, c.slots, c.floats); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func FuzzDescription(f *testing.F) {
	for _, name := range []string{"fmi2.xml", "fmi3.xml"} {
		text, err := os.ReadFile("fmitest/building/" + name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(string(text), "extraGains[2]")
	}
	f.Fuzz(func(t *testing.T, text, name string) {
		description, err := parseDescription(text)
		if err != nil {
			return
		}
		if variable, err := description.Find(name); err == nil &&
			(variable.Size > longestArray || variable.element >= max(1, variable.Size)) {
			t.Errorf("%+v lies outside its array", variable)
		}
	})
}
