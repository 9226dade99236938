package inject

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/window"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

var zones = make([]sim.Zone, 2)

// fault strikes the second zone from 3 to 6 h.
func fault(name string, kind Kind, value float64) []Fault {
	when, _ := window.Parse("2016-07-01T03:00:00", 3)
	return []Fault{{Zone: 1, Signal: signal.Named(name), Kind: kind, When: when, Value: value}}
}

func at(hour int) time.Time { return time.Date(2016, 7, 1, hour, 0, 0, 0, time.UTC) }

func TestEachSensorFault(t *testing.T) {
	for _, c := range []struct {
		kind  Kind
		value float64
		want  string
	}{
		{Frozen, 0, "[20 21 22 23 23 23 26]"}, {Bias, -2, "[20 21 22 21 22 23 26]"}, {Drift, 0.5, "[20 21 22 23 24.5 26 26]"},
		{Dropout, 0, "[20 21 22 NaN NaN NaN 26]"}, {Replay, 2, "[20 21 22 21 22 21 26]"}, {Replay, 24, "[20 21 22 20 21 22 26]"},
	} {
		injector := New(fault("temp", c.kind, c.value), zones)
		var got []float64
		for hour := range 7 {
			air := sim.Air{Temp: 20 + float64(hour), CO2: 500}
			plants := []sim.Air{air, air}
			sensed := injector.Sense(sim.Observation{Time: at(hour), Measured: plants})
			if got = append(got, sensed.Measured[1].Temp); sensed.Measured[0] != air || sensed.Measured[1].CO2 != 500 ||
				sensed.Actual[1] != air || plants[1] != air {
				t.Fatalf("%s at %d h touches more than one reading: %+v", c.kind, hour, sensed)
			}
		}
		if fmt.Sprint(got) != c.want {
			t.Errorf("%s: got %v, want %s", c.kind, got, c.want)
		}
	}
}

func TestAStuckActuator(t *testing.T) {
	for value, want := range map[float64]string{math.NaN(): "[0 1 2 2 2 2 6]", 50: "[0 1 2 50 50 50 6]"} {
		injector := New(fault("heat", Stuck, value), zones)
		var got []float64
		for hour := range 7 {
			command := sim.Command{Heat: []float64{float64(hour), float64(hour)}}
			applied := injector.Actuate(at(hour), command)
			if got = append(got, applied.Heat[1]); applied.Heat[0] != float64(hour) || command.Heat[1] != float64(hour) {
				t.Fatalf("at %d h it touches more than one actuator", hour)
			}
		}
		if fmt.Sprint(got) != want {
			t.Errorf("got %v, want %s", got, want)
		}
	}
	applied := New(fault("heat_setpoint", Stuck, 27), zones).Actuate(at(4), sim.Command{HeatSetpoint: []float64{20, 20}, CoolSetpoint: []float64{25, 25}})
	if got := fmt.Sprint(applied.HeatSetpoint, applied.CoolSetpoint); got != "[20 27] [25 27]" {
		t.Errorf("a stuck set point gave %s", got)
	}
}
