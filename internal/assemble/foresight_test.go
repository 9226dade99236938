package assemble_test

import (
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

func TestAForecastPastTheRunsEndIsTheNextDaysWeather(t *testing.T) {
	foreseen := func(days string) float64 {
		s, err := scenarios.Load("fresno-july", "controller.kind=thermostat", "run.warmup_days=0", "run.days="+days)
		if err != nil {
			t.Fatal(err)
		}
		loop, err := assemble.Loop(t.Context(), s, nil, assemble.Options{})
		if err != nil {
			t.Fatal(err)
		}
		defer loop.Close()
		now := time.Date(2016, 7, 1, 23, 0, 0, 0, time.FixedZone("", -8*3600))
		return loop.Ahead.OutdoorTemp(now, now.Add(40*time.Hour))
	}
	if short, long := foreseen("1"), foreseen("5"); short != long {
		t.Errorf("a run of one day foresees %g °C, and a longer one %g", short, long)
	}
}
