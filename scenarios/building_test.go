package scenarios

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

func TestReferenceConstructionsHaveTheirStatedFigures(t *testing.T) {
	for name, want := range map[string]struct{ films, uValue, roomSide float64 }{
		"wall": {0.17, 0.4, 30e3}, "roof": {0.14, 0.2, 15e3}, "slab": {0, 0.3, 200e3}, "partition": {0.26, 1.99, 12.5e3},
	} {
		layers, resistance := Default().Constructions[name].Layers, want.films
		for _, layer := range layers {
			resistance += layer.ThicknessM / layer.ConductivityWMK
		}
		inner := layers[len(layers)-1]
		capacity := inner.ThicknessM * inner.DensityKgM3 * inner.SpecificHeatJKgK
		if math.Abs(want.uValue*resistance-1) > 0.001 || math.Abs(capacity-want.roomSide) > 1 {
			t.Errorf("%s has %.4f W/m²K and %.0f J/m²K", name, 1/resistance, capacity)
		}
	}
}

func TestBuildingFaultsShowTheirLine(t *testing.T) {
	const zone = "[[zones]]\nname = 'a'\n"
	for text, message := range map[string]string{
		"zones = []":                                                                   "f.toml:1: zones: a building needs a zone",
		zone + "[[zones]]\nheight_m = 3":                                               "f.toml:3: zones.2.name: every zone needs one",
		zone + "[[zones]]\nname = 'A'":                                                 `f.toml:4: zones.2.name: "A" is also the name of zone 1`,
		zone + "floor_area_m2 = -4":                                                    "f.toml:3: zones.1.floor_area_m2: -4 is out of range",
		zone + "min_temp_c = 26":                                                       "f.toml:3: zones.1.min_temp_c: the band from 26 to 25",
		zone + "reference_temp_c = 21":                                                 "f.toml:3: zones.1.reference_temp_c: 21 lies outside",
		zone + "schedule = 'ofice'":                                                    `f.toml:3: zones.1.schedule: there is no [schedules.ofice]; did you mean "office"?`,
		zone + "[[zones.facades]]\nglazing = 'triple'":                                 "f.toml:4: zones.1.facades.1.glazing: there is no [glazings.triple]",
		zone + "[[zones.facades]]\nboundary = 'ground'":                                "f.toml:4: zones.1.facades.1.boundary: only a façade to the outdoors",
		zone + "[[zones.partitions]]\nzone = 'b'":                                      `f.toml:4: zones.1.partitions.1.zone: no zone is named "b"`,
		zone + "roof='none'\nfloor='none'\nfacades=[]":                                 "f.toml:4: zones.1.floor: the zone has no surface",
		"[constructions.x]\nemissivity = 0.5":                                          "f.toml:1: constructions.x.layers: give at least one",
		"[[constructions.x.layers]]\nthickness_m = 0.1":                                "f.toml:1: constructions.x.layers.1: a layer needs",
		"[glazings.window]\npane_reflectance = 0.5":                                    "f.toml:2: glazings.window.pane_reflectance",
		"[schedules.x]\nweekday = [{min_people = 3}]":                                  "f.toml:2: schedules.x.weekday.1.max_people: 1 is below",
		"[weather]\nlatitude_deg = 48":                                                 "f.toml:2: weather.latitude_deg: give both",
		zone + "partitions=[{zone='b'}]\n[[zones]]\nname='b'\npartitions=[{zone='a'}]": `f.toml:6: zones.2.partitions.1.zone: "a" already has`,
	} {
		if _, err := Parse("f.toml", text); !fault.IsInput(err) || !strings.Contains(err.Error(), message) {
			t.Errorf("got %v, want %q", err, message)
		}
	}
}

// A record's scenario must describe the same building as the file that it came from.
func TestResolvedBuildingReadsBackTheSame(t *testing.T) {
	extra := "[schedules.living]\nweekday = []\n[[zones]]\nname = 'core'\nfacades = []\nreference_temp_c = 24\n"
	original, err := Parse("f.toml", Template()+extra)
	if err != nil {
		t.Fatal(err)
	}
	text, err := original.TOML()
	if err != nil {
		t.Fatal(err)
	}
	again, err := Parse("f.toml", string(text))
	if err != nil || !reflect.DeepEqual(again.Building, original.Building) {
		t.Errorf("%v: got\n%+v\nwant\n%+v", err, again, original)
	}
}
