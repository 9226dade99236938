package runs

import (
	"fmt"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
)

func TestTheDefaultCopesWithANetwork(t *testing.T) {
	for _, c := range []struct {
		keys             []string
		tempPct, ratePct float64
	}{
		{[]string{"network.loss_pct=20"}, 0.05, 5}, {[]string{"network.delay_s=300"}, 0.1, 5},
		{[]string{"network.outages=[{start=12:00:00, hours=4}]", "cloud.on_failure=actor"}, 0.1, 8},
	} {
		checkGoals(t, score(t, "fresno-july", c.keys...), c.tempPct, c.ratePct)
	}
}

func TestANetworkLeavesTheOccupantsAlone(t *testing.T) {
	var people [2]string
	for i, loss := range []string{"0", "30"} {
		scoreObserved(t, "fresno-july", []string{"run.days=1", plaintext, "network.loss_pct=" + loss}, func(step *bridge.Step) {
			people[i] += fmt.Sprint(step.Start.Occupants)
		})
	}
	if people[0] != people[1] {
		t.Error("they differ")
	}
}

// With no more than the held command, these zones had 45 to 122 K·h.
func TestAFrozenSensorIsNoticedAndItsZoneIsHeld(t *testing.T) {
	from := time.Date(2016, 7, 10, 12, 0, 0, 0, time.FixedZone("", -8*3600))
	for i, zone := range []string{"living", "office", "dining", "bedroom"} {
		discomfort, lastFaulty := 0.0, time.Time{}
		fault := `faults=[{zone="` + zone + `", kind="frozen", start=2016-07-10T12:00:00, hours=86.4}]`
		got := scoreObserved(t, "fresno-july", []string{"run.days=14", plaintext, fault}, func(step *bridge.Step) {
			band, temp := step.Bands[i].Now, step.Start.Actual[i].Temp
			discomfort += max(0, band.Min-temp, temp-band.Max) / 12
			if step.Faulty[i] {
				lastFaulty = step.Start.Time
			}
		})
		want := metrics.Warning{Zone: zone, Kind: metrics.FrozenTemp, Since: "2016-07-10 12:00", Noticed: "2016-07-10 13:00"}
		if discomfort > 5 || len(got.Warnings) != 1 || got.Warnings[0] != want || lastFaulty.Sub(from) != 86*time.Hour+20*time.Minute {
			t.Errorf("%s: %.1f K·h, out until %v, with %+v", zone, discomfort, lastFaulty, got.Warnings)
		}
	}
}

func TestAZoneIsVentilatedByItsUsualDayWhileCO2IsOut(t *testing.T) {
	for _, kind := range []string{"dropout", "frozen"} {
		got := score(t, "fresno-year", "run.start=2016-01-04", "run.days=14", plaintext,
			`faults=[{zone="bedroom", signal="co2", kind="`+kind+`", start=2016-01-12T15:00:00, hours=72}]`)
		if *got.CO2MaxDeviationPPM > 150 || got.SensorFaultSteps < 800 {
			t.Errorf("%s: %.0f ppm too much, and %d steps with a fault", kind, *got.CO2MaxDeviationPPM, got.SensorFaultSteps)
		}
	}
}

func TestFaultsAreBlamedForWhatTheyCause(t *testing.T) {
	for fault, want := range map[string]metrics.Cause{
		`kind="bias", value=-3`: metrics.Sensor, `kind="stuck", signal="flow", value=0`: metrics.Stuck,
	} {
		got := score(t, "fresno-july", "run.days=2", plaintext, `faults=[{zone="office", start=2016-07-02T12:00:00, `+fault+`}]`)
		if len(got.Violations) == 0 || got.Violations[0].Zone != "office" || got.Violations[0].Cause != want {
			t.Errorf("%s: got %+v", fault, got.Violations)
		}
	}
}
