package scenarios

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/energyplus"
)

// twoZoneModel stands in for EnergyPlus, which sim/energyplus tests. Its heaters tell the band that they were
// sized for.
type twoZoneModel struct{}

func (twoZoneModel) Thermostats(context.Context, energyplus.Files) ([]string, error) {
	return []string{"East", "West"}, nil
}

func (twoZoneModel) Bands(context.Context, energyplus.Files, energyplus.Period) ([]energyplus.BandSchedule, error) {
	day := energyplus.BandDay{FromH: []float64{0, 8}, MinTempC: []float64{15, 20}, MaxTempC: []float64{30, 26}}
	return []energyplus.BandSchedule{{
		Zones: []string{"East", "West"}, FirstDay: "2016-01-01", Calendar: []int{1}, Days: []energyplus.BandDay{day},
	}}, nil
}

func (twoZoneModel) Size(
	_ context.Context, _ energyplus.Files, _ energyplus.Period, zones []sim.Zone, _ float64,
) (sizes []energyplus.Sizes, _ error) {
	for _, zone := range zones {
		sizes = append(sizes, energyplus.Sizes{MaxFlow: 0.5, MaxHeat: 100 * zone.Comfort.MinTemp})
	}
	return sizes, nil
}

func TestAModelFillsWhatIsLeftOpen(t *testing.T) {
	const files = "energyplus.file = 'a.idf'\nweather.file = 'a.epw'\n"
	describe := func(s *Scenario) (text string) {
		for _, zone := range s.ControlZones() {
			night := zone.Outlook(s.Run.StartDate()).Now
			text += fmt.Sprintln(zone.Name, zone.MaxFlow, zone.MaxHeat, zone.Comfort.MinTemp, zone.Comfort.MaxTemp, night)
		}
		return strings.ReplaceAll(strings.TrimSpace(text), "\n", "; ")
	}
	for _, c := range []struct{ text, set, want string }{
		{files, "", "East 0.5 2000 20 26 {15 30}; West 0.5 2000 20 26 {15 30}"},
		{
			"", "zones.West.min_temp_c=22 energyplus.file=a.idf weather.file=a.epw",
			"East 0.5 2000 20 26 {15 30}; West 0.5 2200 22 26 {22 26}",
		},
		{files, "zones.*.setback_k=2 zones.1.max_heat_w=0", "East 0.5 0 20 26 {18 28}; West 0.5 2000 20 26 {18 28}"},
		{
			files + "[[zones]]\nname = 'west'\nMAX_FLOW_KG_S = 0.35\n[[zones]]\nname = 'Attic'", "",
			"west 0.35 2000 20 26 {15 30}; Attic 0.5 2200 22 25 {22 25}",
		},
		{files, "zones=[{name='East',max_heat_w=7}]", "East 0.5 7 20 26 {15 30}"},
	} {
		document, _ := settings.Parse("a.toml", ".", c.text)
		s, err := resolve(document, "a", ".", nil, strings.Fields(c.set))
		if err == nil {
			err = s.surveyBy(t.Context(), twoZoneModel{})
		}
		if err != nil {
			t.Fatal(err)
		}
		// What a record stores means the same without EnergyPlus.
		stored, _ := s.TOML()
		again, err := Parse("record.toml", string(stored))
		if err != nil {
			t.Fatal(err)
		}
		if describe(s) != c.want || describe(again) != c.want {
			t.Errorf("%s %s:\ngot  %s\nthen %s\nwant %s", c.text, c.set, describe(s), describe(again), c.want)
		}
	}
}

func TestDescribingAModelStartsNothing(t *testing.T) {
	s, err := Describe(".", "../examples/energyplus/two-rooms.idf", nil, "energyplus.home="+t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := s.Survey(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if err := s.surveyBy(t.Context(), twoZoneModel{}); err != nil || s.Zones[1].Name != "West" {
		t.Errorf("a second try gave %v", err)
	}
}
