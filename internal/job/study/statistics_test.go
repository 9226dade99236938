package study

import (
	"math"
	"strings"
	"testing"
)

func TestIntervalsFollowStudentsTable(t *testing.T) {
	// With one and two degrees of freedom the quantile has a closed form.
	for want, values := range map[float64][]float64{
		math.Tan(0.475 * math.Pi):                        {1, math.NaN(), 3},
		0.95 * math.Sqrt(2/(1-0.95*0.95)) / math.Sqrt(3): {1, 2, 3},
		0: {2, 2, 2},
	} {
		if got := estimateOf(values); got.mean != 2 || math.Abs(got.margin-want) > 1e-9 {
			t.Errorf("got %+v, want 2 ± %v", got, want)
		}
	}
	if one, none := estimateOf([]float64{4}), estimateOf([]float64{math.NaN()}); one.mean != 4 || !math.IsNaN(one.margin) || none.runs != 0 {
		t.Errorf("got %+v and %+v", one, none)
	}
}

func TestUnlikeBaselinesAreWarnedOf(t *testing.T) {
	for keys, want := range map[string]string{
		`set.tariff.file = "builtin:flat"`: "tariff", `set.tariff.fuel_per_kwh = 1`: "tariff", "set.weather.climate = 3": "weather",
		"set.run.days = 3": "period", `set.run.start = "2016-08-01"`: "period", `set.trigger.kind = "always"`: "",
	} {
		got := mustPlan(t, "baseline = 'a'\nset.tariff.file = 'builtin:peak'\n[[series]]\nname = 'a'\n[[series]]\nname = 'b'\n"+keys).warnings
		if len(got) != min(len(want), 1) || want != "" && !strings.Contains(got[0], "differ in their "+want) {
			t.Errorf("%s: got %q", keys, got)
		}
	}
}
