package stage

import (
	"math"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/sim"
)

// evening has its peak price from 16 to 20 h, unless that is the usual one.
type evening struct {
	sim.Foresight
	peak float64
}

func (e evening) Price(_, at time.Time) float64 {
	if at.Hour() >= 16 && at.Hour() < 20 {
		return e.peak
	}
	return 0.1
}

func TestPositionsAreMeansOverThePeakPriceHours(t *testing.T) {
	// Through the peak the rooms stand at the upper limit, 0.75 K above the lower one, and with no reading.
	run := func(ahead evening, days int, tempOnDay func(day int) float64) []float64 {
		estimator, known := NewPriceEstimator(3), Known{}
		bands := []sim.Outlook{{Now: comfort}, {Now: comfort}, {Now: comfort}}
		for hour := range 24 * days {
			now := time.Date(2017, 7, 1, hour, 0, 0, 0, time.UTC)
			air := []sim.Air{{Temp: 20}, {Temp: 25}, {Temp: 25}}
			if now.Hour() >= 16 && now.Hour() < 20 {
				air = []sim.Air{{Temp: tempOnDay(hour / 24)}, {Temp: 20.75}, {Temp: 25}}
			}
			estimator.Update(&Sensed{
				Time: now, Interval: time.Hour, Readings: air, Faulty: []bool{false, false, true}, Bands: bands,
				Price: new(ahead.Price(now, now)), Ahead: ahead,
			}, &known)
		}
		return known.PeakPositions
	}
	warm := func(int) float64 { return 25 }
	if got := run(evening{peak: 0.3}, 1, warm); got[0] != 1 || got[1] != -0.5 || got[2] != 0 {
		t.Errorf("after a day: %v", got)
	}
	if got := run(evening{peak: 0.1}, 1, warm); got[0] != 0 {
		t.Errorf("at a flat price: %v", got)
	}
	if got := run(evening{peak: 0.1 + 1e-9}, 1, warm); got[0] != 0 {
		t.Errorf("at a price that is flat but for rounding: %v", got)
	}
	if got := run(evening{peak: 0.3}, 1, func(int) float64 { return 24.25 }); got[0] != 0.5 {
		t.Errorf("0.75 K below the upper limit: %v", got)
	}
	// After eight hours the mean fades by an eighth an hour.
	thenMiddling := func(day int) float64 { return map[bool]float64{true: 25, false: 22.5}[day < 2] }
	if got := run(evening{peak: 0.3}, 3, thenMiddling); math.Abs(got[0]-math.Pow(7.0/8, 4)) > 1e-12 {
		t.Errorf("after a third day in the middle of the band: %v", got)
	}
}

func TestFuelShareFollowsTheMeters(t *testing.T) {
	estimator, known := NewPriceEstimator(2), Known{}
	for i, c := range []struct{ fuel, heat, want float64 }{
		{0, 100, 0}, {100, 200, 100 / (200/math.E + 400)}, {math.NaN(), 900, 100 / (200/math.E + 400)}, {9000, 0, 1},
		{0, 5000, (100/math.E + 9000) / math.E / ((200/math.E+400)/math.E/math.E + 10000)},
	} {
		estimator.Update(&Sensed{
			Interval: 48 * time.Hour, Price: new(0.1), Ahead: evening{peak: 0.1},
			Used: sim.Meters{Fuel: &c.fuel, Heat: []float64{c.heat, c.heat}},
		}, &known)
		if math.Abs(known.FuelShare-c.want) > 1e-12 {
			t.Errorf("step %d: got %g, want %g", i, known.FuelShare, c.want)
		}
	}
}
