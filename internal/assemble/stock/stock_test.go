package stock

import (
	"reflect"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/scenarios"
)

func TestBuildingsAreValidRepeatableAndVaried(t *testing.T) {
	mixes, steps := map[mix]bool{}, map[int]bool{}
	for number := range uint64(400) {
		climate := Climate(number)
		design := DesignIn(climate, climate.Series(time.Date(2017, 1, int(7*number), 0, 0, 0, 0, time.UTC), 2, number))
		s, again := scenarios.Default(), scenarios.Default()
		Build(s, number, design)
		Build(again, number, design)
		if !reflect.DeepEqual(s, again) || s.Check() != nil {
			t.Fatalf("building %d differs from itself, or %v", number, s.Check())
		}
		zone := s.Zones[0]
		if Light(number) != (zone.CapacityFactor <= 1.4) {
			t.Errorf("building %d has a capacity factor of %g", number, zone.CapacityFactor)
		}
		mixes[mix{zone.MaxFlowKgS > 0, zone.MaxHeatW > 0, zone.MaxCoolW > 0}], steps[s.Run.StepS] = true, true
		if number < 8 {
			text, err := s.TOML()
			if read, readErr := scenarios.Parse("stock.toml", string(text)); err != nil || readErr != nil ||
				!reflect.DeepEqual(read.ControlZones(), s.ControlZones()) {
				t.Fatalf("building %d does not read back: %v, %v", number, err, readErr)
			}
		}
	}
	if len(mixes) != 7 || len(steps) != 4 {
		t.Errorf("it has the mixes %v and the steps %v", mixes, steps)
	}
}
