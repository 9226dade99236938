package stage

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/sim"
)

// firstAlarm shows a monitor a reading every five minutes, and returns the hour of its first fault, or -1.
func firstAlarm(hours float64, setpoint float64, read func(hour float64) sim.Air) float64 {
	sensors, sensed := NewMonitor(make([]sim.Zone, 1)), NewSensed(1)
	sensed.Interval, sensed.Bands[0].Now, sensed.Applied.HeatSetpoint = 5*time.Minute, comfort, []float64{setpoint}
	for step := 0.0; step < 12*hours; step++ {
		sensed.Measured = []sim.Air{read(step / 12)}
		if sensors.Read(&sensed); sensed.Faulty[0] {
			return step / 12
		}
	}
	return -1
}

func swing(hour float64) float64 { return 22.5 + 1.3*math.Sin(hour*math.Pi/12+0.4) }

func TestAFrozenSensorIsNoticedAndAWorkingOneIsNot(t *testing.T) {
	for _, c := range []struct{ noise, resolution, within float64 }{{0.05, 0.001, 1}, {0, 0.001, 1}, {0.08, 0.1, 3}, {0.03, 0.25, 24}} {
		for _, freezesAt := range []float64{240, math.Inf(1)} {
			random, last := rand.New(rand.NewPCG(1, 2)), 0.0
			got := firstAlarm(24*200, 20, func(hour float64) sim.Air {
				if hour <= freezesAt {
					last = math.Round((swing(hour)+c.noise*random.NormFloat64())/c.resolution) * c.resolution
				}
				return sim.Air{Temp: last, CO2: 400}
			})
			if math.IsInf(freezesAt, 1) && got >= 0 || freezesAt == 240 && (got < 240 || got > 240+c.within) {
				t.Errorf("%+v, frozen at %g h: an alarm at %g h", c, freezesAt, got)
			}
		}
	}
}

func TestAStillRoomIsNoFault(t *testing.T) {
	for name, temp := range map[string]func(hour float64) float64{
		"held at its set point":      func(hour float64) float64 { return max(swing(hour), 21.87) },
		"held at a limit":            func(hour float64) float64 { return min(swing(hour)+2, 24.987) },
		"held by the plant's own":    func(hour float64) float64 { return min(swing(hour), 23.3) },
		"settling to a steady state": func(hour float64) float64 { return 23.456 + 3*math.Exp(-hour/2) },
	} {
		if got := firstAlarm(100, 21.87, func(hour float64) sim.Air { return sim.Air{Temp: temp(hour), CO2: math.NaN()} }); got >= 0 {
			t.Errorf("a room %s: an alarm at %g h", name, got)
		}
	}
}

func TestCO2MayRestAtTheEndsOfItsScale(t *testing.T) {
	for rest, want := range map[float64]float64{400: -1, 2000: -1, 612.3: 49} {
		random := rand.New(rand.NewPCG(1, 2))
		if got := firstAlarm(100, 20, func(hour float64) sim.Air {
			if hour >= 48 {
				return sim.Air{Temp: swing(hour), CO2: rest}
			}
			return sim.Air{Temp: swing(hour), CO2: 600 + 10*random.NormFloat64()}
		}); got != want {
			t.Errorf("at %g ppm: an alarm at %g h, want %g", rest, got, want)
		}
	}
}

func TestARoomWithoutNoiseMayStopDead(t *testing.T) {
	// A loop that hunts, and then settles a thousandth below the band's end or a round number.
	for _, aim := range []float64{comfort.Max, 22.2} {
		if got := firstAlarm(100, 20, func(hour float64) sim.Air {
			step := math.Round(hour * 12)
			if step < 500 {
				return sim.Air{Temp: aim - 0.3 + 0.2*math.Sin(2.5*step), CO2: math.NaN()}
			}
			return sim.Air{Temp: aim - 0.001*min(step-500, 1), CO2: math.NaN()}
		}); got >= 0 {
			t.Errorf("settled at %g: an alarm at %g h", aim, got)
		}
	}
	// The fan is off, and the people leave.
	if got := firstAlarm(100, 20, func(hour float64) sim.Air {
		return sim.Air{Temp: swing(hour), CO2: 451.3 + 3*math.Pow(min(hour, 10), 2)}
	}); got >= 0 {
		t.Errorf("an empty room with no air: an alarm at %g h", got)
	}
}
