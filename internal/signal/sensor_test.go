package signal

import (
	"math"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/sim"
)

func TestACO2SensorIsAwaitedForAnHour(t *testing.T) {
	var watch Watch
	for _, c := range []struct {
		minute    time.Duration
		temp, co2 float64
		wantCO2   float64 // 0 for no usable reading
	}{
		{0, 23, 0, 400}, {5, 300, 0, 0}, {10, 23, 900, 900}, {15, 23, math.NaN(), 0}, {70, 23, 0, 0}, {75, 23, 0, 400},
		{80, 23, 700, 700},
	} {
		air, usable := watch.Read(&sim.Zone{}, sim.Air{Temp: c.temp, CO2: c.co2}, time.Time{}.Add(c.minute*time.Minute))
		if usable != (c.wantCO2 > 0) || usable && air != (sim.Air{Temp: c.temp, CO2: c.wantCO2}) {
			t.Errorf("minute %d: got %v, %v", c.minute, air, usable)
		}
	}
}
