package metrics

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/controllertest"
	"github.com/hvacbridge/hvacbridge/internal/tariff"
	"github.com/hvacbridge/hvacbridge/sim"
)

func calmStep(hour int) *bridge.Step {
	step := bridge.NewStep(1)
	step.Index, step.Scored, step.Bands = hour, true, bands[:1]
	step.Start = sim.Observation{Time: time.Date(2018, 1, 1, hour, 0, 0, 0, time.UTC), Actual: []sim.Air{{Temp: 23, CO2: 500}}}
	return step
}

func TestTheCostHasEnergyFuelAndDemand(t *testing.T) {
	schedule := "[" + strings.Repeat("["+strings.Repeat("0,", 23)+"0],", 11) + "[" + strings.Repeat("0,", 23) + "0]]"
	rate, err := tariff.Parse("rate.json", fmt.Sprintf(`{"energyratestructure": [[{"rate": 0.2}]], "energyweekdayschedule": %s,
		"energyweekendschedule": %[1]s, "flatdemandstructure": [[{"rate": 10}]], "flatdemandmonths": [0,0,0,0,0,0,0,0,0,0,0,0]}`,
		schedule), tariff.Options{})
	if err != nil {
		t.Fatal(err)
	}
	// Half-hour steps take 0.5, 1.5 and 1 kWh. Without the tariff, each has its traced price.
	for given, want := range map[*tariff.Tariff][2]float64{rate: {3*0.2 + 0.4, 30}, nil: {0.05 + 0.45 + 0.2 + 0.4, 0}} {
		scorer := NewScorer(controllertest.Zones(1), 30*time.Minute, ByActuators).Priced(Prices{Tariff: given, FuelPerKWH: 0.05})
		for i, row := range []struct {
			hour         int
			watts, price float64
		}{{0, 9000, 0.1}, {1, 1000, 0.1}, {2, 3000, 0.3}, {3, math.NaN(), 0.3}, {25, 2000, 0.2}} {
			step := calmStep(row.hour)
			step.Scored, step.Price, step.Used = i > 0, &row.price, sim.Meters{Electric: &row.watts, Fuel: new(4000.0)}
			scorer.Add(step)
		}
		got, totals := scorer.Summary(), scorer.Totals()
		for name, pair := range map[string][2]float64{
			"electricity": {*got.ElectricityKWH, 3}, "fuel": {*got.FuelKWH, 8}, "peak": {*got.PeakElectricW, 3000},
			"at the peak price": {*got.DearHoursKWH, 1.5}, "energy": {*got.EnergyCost, want[0]}, "demand": {*got.DemandCost, want[1]},
			"cost": {*got.Cost, want[0] + want[1]}, "cost so far": {totals[len(totals)-1], want[0] + want[1]},
		} {
			if !(math.Abs(pair[0]-pair[1]) < 1e-9) {
				t.Errorf("%s is %g, want %g", name, pair[0], pair[1])
			}
		}
	}
}

func TestWhatWasNotMeteredHasNoScore(t *testing.T) {
	scorer := NewScorer(controllertest.Zones(1), time.Hour, BySetpoints)
	step := calmStep(0)
	scorer.Add(step)
	if got := scorer.Summary(); !got.EnergyNotMeasured || got.ElectricityKWH != nil || got.FuelKWH != nil || *got.RefusedSetpoints != 0 {
		t.Errorf("with no meter: %+v", got)
	}
	step.Used, step.Amended.Refused = sim.Meters{Electric: new(1000.0), Cool: []float64{2000}}, 2
	scorer.Add(step)
	got, totals := scorer.Summary(), scorer.Totals()
	if got.EnergyNotMeasured || got.CoolingKWH != 2 || got.Cost != nil || !math.IsNaN(totals[len(totals)-1]) ||
		*got.RefusedSetpoints != 2 || len(got.CommandWarnings) != 1 {
		t.Errorf("with meters and no price: %+v", got)
	}
}

func TestTotalsAreTheSummarysFigures(t *testing.T) {
	scorer := NewScorer(controllertest.Zones(2), 15*time.Minute, ByActuators)
	for i := range 3 {
		scorer.Add(&bridge.Step{
			Scored: true, Sent: i == 0, Bands: bands, Heat: []float64{100, 0}, Cool: []float64{0, 300}, Price: new(0.1),
			Start: sim.Observation{Actual: []sim.Air{{Temp: 24.5 + float64(i), CO2: 900}, {Temp: 23, CO2: 500}}},
			Used:  sim.Meters{Electric: new(500.0 * float64(i)), Fuel: new(70.0)},
		})
	}
	for i, got := range scorer.Totals() {
		want := 1.0 // the sends
		if measure := Find(TotalKeys[i]); measure != nil {
			want = measure.Of(scorer.Summary())
		}
		if !(math.Abs(got-want) < 1e-12) || got == 0 {
			t.Errorf("%s is %g, and %g in the summary", TotalKeys[i], got, want)
		}
	}
}

func TestTheCloudsFailuresAndCutAnswersAreCounted(t *testing.T) {
	scorer := NewScorer(controllertest.Zones(1), time.Hour, ByActuators)
	for i, reply := range []controller.Reply{
		{WrongAnswer: true, Fallback: true}, {ProviderModel: "a", EncryptionError: 0.2}, {ProviderModel: "a", EncryptionError: 0.1},
		{Fallback: true}, {ProviderModel: "b"},
	} {
		step := calmStep(i)
		step.Scored, step.Sent, step.Reply = i > 0, true, reply
		step.Amended.Cut[sim.Fan], step.Amended.Absent[sim.Heater] = 3*(i%2), i/4
		scorer.Add(step)
	}
	s := scorer.Summary()
	got := fmt.Sprint(s.WrongAnswers, s.WrongAnswerSteps, s.FallbackSteps, s.MaxEncryptionError, s.ProviderModels, s.RefusedSetpoints)
	if got != "1 [0] 1 0.2 [{a 1} {b 4}] <nil>" || len(s.CommandWarnings) != 2 ||
		!strings.HasPrefix(s.CommandWarnings[0], "40 %") || !strings.HasPrefix(s.CommandWarnings[1], "20 %") {
		t.Errorf("got %s and %q", got, s.CommandWarnings)
	}
}

func TestBySetpointsTheControllerAnswersOnlyForItsSetpoints(t *testing.T) {
	for i, c := range []struct {
		temp, heatSetpoint, coolSetpoint float64
		delivered                        []float64
		want                             Cause
	}{
		{20, 21, 25, nil, Control}, {27, 22, 26, nil, Control}, {20, 22, 26, nil, Untracked}, {27, 21, 25, nil, Untracked},
		{20, 22, 25, []float64{100}, Untracked}, {20, 22, 25, []float64{900}, AtLimit},
	} {
		zones, step := controllertest.Zones(1), calmStep(0)
		zones[0].MaxHeat, step.Start.Actual[0].Temp, step.Used.Heat = 900, c.temp, c.delivered
		step.HeatSetpoint, step.CoolSetpoint = []float64{c.heatSetpoint}, []float64{c.coolSetpoint}
		scorer := NewScorer(zones, time.Hour, BySetpoints)
		scorer.Add(step)
		if got := scorer.Summary().Violations; len(got) != 1 || got[0].Cause != c.want {
			t.Errorf("case %d: got %+v, want %s", i, got, c.want)
		}
	}
}
