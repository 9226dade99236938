package plan_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/job/runs"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// result is a run on plaintext, with each scored step's total heat and its commands.
type result struct {
	metrics.Summary
	heat     []float64
	commands [][]float64
	warnings string
}

func run(t *testing.T, name string, assignments ...string) (r result) {
	t.Helper()
	s, err := scenarios.Load(name, append([]string{"crypto.circuit=none", "run.warmup_days=3", "run.days=7"}, assignments...)...)
	if err != nil {
		t.Fatal(err)
	}
	ctx, warnings := fault.Gather(t.Context())
	r.Summary, err = runs.Unrecorded(ctx, s, assemble.Options{}, func(step *bridge.Step) error {
		if step.Scored {
			r.heat = append(r.heat, floats.Sum(step.Heat))
			r.commands = append(r.commands, slices.Concat(step.Heat, step.Flows, step.HeatSetpoint, step.CoolSetpoint))
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	r.warnings = strings.Join(warnings.All(), "\n")
	return r
}

const thermostat, local = "controller.kind=thermostat", "controller.plan.local=true"

func (r result) sendsADay() float64 { return r.CommunicationRatePct / 100 * 288 }

func (r result) sameCommands(other result) bool {
	return slices.EqualFunc(r.commands, other.commands, slices.Equal)
}

func TestThePlanTakesAFifthOffAHeatPumpsBill(t *testing.T) {
	t.Parallel()
	planned, plain := run(t, "heat-pump"), run(t, "heat-pump", thermostat)
	if *planned.Cost > 0.8**plain.Cost || planned.ThermalDiscomfortKH > 0.2 || *planned.CO2ViolationPct > 0 || planned.sendsADay() > 6 {
		t.Errorf("%+v, against a cost of %v", planned.Summary, *plain.Cost)
	}
}

func TestThePlanMovesLoadOutOfPeakHours(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"heat-pump", "fresno-july"} {
		keys := []string{"tariff.file=builtin:peak", "controller.kind=plan"}
		planned, alone := run(t, name, keys...), run(t, name, append(keys, local)...)
		if *planned.DearHoursKWH > 0.9**alone.DearHoursKWH || *planned.Cost > 0.99**alone.Cost || alone.BytesUp != 0 {
			t.Errorf("%s: %v kWh and a cost of %v, and with no cloud %v and %v", name, *planned.DearHoursKWH, *planned.Cost, *alone.DearHoursKWH, *alone.Cost)
		}
	}
}

func TestMinimumTimesAreKeptAndStartsCounted(t *testing.T) {
	t.Parallel()
	// The first two days are the default controller's, and it keeps them too.
	r := run(t, "heat-pump", "run.warmup_days=0", "run.start=2017-03-20", "controller.plan.min_on_s=2400", "controller.plan.min_off_s=1500")
	starts, since := 0, math.MaxInt32
	for n, heat := range r.heat {
		if on := heat > 0; on != (n > 0 && r.heat[n-1] > 0) {
			if on && since < 5 || !on && since < 8 {
				t.Errorf("at step %d it switches after %d steps", n, since)
			}
			if since = 0; on {
				starts++
			}
		}
		since++
	}
	if starts < 10 || *r.Starts != starts || !strings.Contains(r.warnings, "learns for 2 days") {
		t.Errorf("%d starts, and the summary has %d; %s", starts, *r.Starts, r.warnings)
	}
}

func TestItModulatesWherePartLoadIsCheapest(t *testing.T) {
	t.Parallel()
	keys := []string{"tariff.file=builtin:flat", "equipment.full_load_loss_fraction=0.5"}
	modulating, bursting := run(t, "heat-pump", append(keys, "equipment.running_w=0")...), run(t, "heat-pump", keys...)
	runs := func(r result) float64 {
		return float64(floats.Count(func(heat float64) bool { return heat > 0 }, r.heat)) / float64(len(r.heat))
	}
	if runs(modulating) < 0.8 || runs(bursting) > 0.6 {
		t.Errorf("it runs for %.2f of the time, and with a running load for %.2f", runs(modulating), runs(bursting))
	}
}

func TestAZoneWithAPoorModelIsControlledAsByDefault(t *testing.T) {
	t.Parallel()
	first := []string{"run.warmup_days=0", "run.days=2", "controller.plan.min_on_s=0", "controller.plan.min_off_s=0"}
	if learning := run(t, "heat-pump", first...); *learning.ModelledPct != 0 ||
		!learning.sameCommands(run(t, "heat-pump", "run.warmup_days=0", "run.days=2", "controller.kind=grhdp")) {
		t.Error("the first days differ from the default's")
	}
	r := run(t, "heat-pump", `faults=[{zone="office", signal="temp", kind="dropout", start="2017-01-03T00:00:00", hours=24}]`)
	if want := 100 * (1 - 26.0/(4*7*24)); math.Abs(*r.ModelledPct-want) > 0.5 || r.ThermalDiscomfortKH > 1 ||
		!strings.Contains(r.warnings, "on 3 January, the model of office has been too poor") {
		t.Errorf("%v %% and %v K·h; %s", *r.ModelledPct, r.ThermalDiscomfortKH, r.warnings)
	}
}

func TestAPlanCarriesTheBuildingThroughOutages(t *testing.T) {
	t.Parallel()
	keys := []string{"tariff.file=builtin:peak", "trigger.kind=periodic", "trigger.period_steps=48"}
	up, down := run(t, "heat-pump", keys...), run(t, "heat-pump", append(keys, `network.outages=[{start="10:00", hours=12}]`)...)
	if *down.LostSends < 14 || down.ThermalDiscomfortKH > up.ThermalDiscomfortKH+0.2 || *down.DearHoursKWH > 0.92**run(t, "heat-pump", keys[0], local).DearHoursKWH {
		t.Errorf("%+v, and with no outage %+v", down.Summary, up.Summary)
	}
}

func TestTheTriggerSendsWhenTheForecastIsWrong(t *testing.T) {
	t.Parallel()
	exact, wrong := run(t, "heat-pump"), run(t, "heat-pump", "forecast.price_error_fraction=1")
	if wrong.sendsADay() < exact.sendsADay()+1 || wrong.sendsADay() > 6.2 || exact.sendsADay() < 2 {
		t.Errorf("%v sends a day, and %v with exact prices", wrong.sendsADay(), exact.sendsADay())
	}
}

func TestSetPointsMoveOnlyForAGain(t *testing.T) {
	t.Parallel()
	if flat := "tariff.file=builtin:flat"; !run(t, "fresno-tariff", flat).sameCommands(run(t, "fresno-tariff", flat, thermostat)) {
		t.Error("they move under a flat price")
	} else if old := run(t, "fresno-tariff", flat, "controller.kind=grhdp"); !strings.Contains(old.warnings, "never moved a set point") {
		t.Errorf("builtin:setpoints warns of %q", old.warnings)
	}
	const peak = "tariff.file=builtin:peak"
	planned, plain := run(t, "fresno-tariff", peak), run(t, "fresno-tariff", peak, thermostat)
	if *planned.Cost > 0.99**plain.Cost || planned.ThermalDiscomfortKH > plain.ThermalDiscomfortKH+0.1 {
		t.Errorf("%+v, against %+v", planned.Summary, plain.Summary)
	}
	if old := run(t, "fresno-tariff", "controller.model=builtin:setpoints"); old.ModelledPct != nil || strings.Contains(old.warnings, "never moved") {
		t.Errorf("a model does not choose the actor: %+v", old.Summary)
	}
}

func TestADemandChargeLowersThePeak(t *testing.T) {
	t.Parallel()
	charged, free := run(t, "heat-pump", "tariff.file=testdata/demand.json"), run(t, "heat-pump", "tariff.file=builtin:flat")
	if *charged.PeakElectricW > 0.8**free.PeakElectricW || charged.ThermalDiscomfortKH > 0.3 {
		t.Errorf("%v W and %v K·h, and with no charge %v W", *charged.PeakElectricW, charged.ThermalDiscomfortKH, *free.PeakElectricW)
	}
}

func TestAHeatPumpsElectricity(t *testing.T) {
	t.Parallel()
	s, err := scenarios.Load("heat-pump", "run.days=1", "controller.kind=constant", "controller.constant_flow_kg_s=0", "controller.constant_heat_w=1000")
	if err != nil {
		t.Fatal(err)
	}
	model, _ := assemble.Model(s)
	if _, err = runs.Score(t.Context(), s, model, assemble.Options{}, func(step *bridge.Step) {
		// It gives a quarter of its 16 kW.
		cop := 4.2 * math.Pow(1.025, step.Start.OutdoorTemp-7) * (1 - 0.15/4)
		if want := 400 + 4000/cop; math.Abs(*step.Used.Electric-want) > 0.3 {
			t.Fatalf("it takes %v W at %v °C, want %v", *step.Used.Electric, step.Start.OutdoorTemp, want)
		}
	}); err != nil {
		t.Fatal(err)
	}
}

func TestAirIsNotHeldBackWhileThePlanWaitsToPreheat(t *testing.T) {
	t.Parallel()
	for _, lag := range []string{"1800", "10800"} {
		keys := []string{"zones.*.setback_k=4", "zones.*.emitter_lag_s=" + lag}
		planned, plain := run(t, "heat-pump", keys...), run(t, "heat-pump", append(keys, thermostat)...)
		if *planned.CO2ViolationPct > *plain.CO2ViolationPct+0.5 {
			t.Errorf("with a lag of %s s: %v %%, against %v", lag, *planned.CO2ViolationPct, *plain.CO2ViolationPct)
		}
	}
}

func TestAPlanThatArrivesAfterItsEndIsDropped(t *testing.T) {
	t.Parallel()
	const slow = "network.delay_s=5000" // for each of 20 round trips
	if !run(t, "heat-pump", slow, "crypto.circuit=expanded").sameCommands(run(t, "heat-pump", local)) {
		t.Error("it is followed")
	}
}

func TestAZoneIsNeverHeatedAndCooledAtOnce(t *testing.T) {
	t.Parallel()
	s, err := scenarios.Load("heat-pump", "run.start=2016-04-01", "run.days=4", "zones.*.max_cool_w=3000", "zones.*.max_temp_c=23",
		"controller.plan.min_on_s=7200", "crypto.circuit=none")
	if err != nil {
		t.Fatal(err)
	}
	if _, err = runs.Unrecorded(t.Context(), s, assemble.Options{}, func(step *bridge.Step) error {
		if floats.Dot(step.Heat, step.Cool) > 0 {
			t.Fatalf("step %d: %v and %v W", step.Index, step.Heat, step.Cool)
		}
		return nil
	}); err != nil {
		t.Fatal(err)
	}
}
