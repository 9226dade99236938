package study

import (
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
)

// relative is a figure of a run that needs more than its summary.
type relative struct {
	name, label string
	of          func(result) float64
	// metered marks one that is a column only where some run has it.
	metered bool
}

const (
	extraTemp   = "extra_temp_violation_pct"
	extraCO2    = "extra_co2_violation_pct"
	energyRatio = "energy_ratio"
	sendsPerDay = "sends_per_day"
	costRatio   = "cost_ratio"
	dearRatio   = "dear_hours_ratio"
	peakRatio   = "peak_electric_ratio"
)

// relatives are the columns that a study with a baseline adds to its results.
var relatives = []relative{
	{name: "zones", label: "Zones", of: func(r result) float64 { return float64(len(r.scenario.Zones)) }},
	{name: "step_s", label: "Control step (s)", of: func(r result) float64 { return float64(r.scenario.Run.StepS) }},
	{name: sendsPerDay, label: "Sends a day", of: func(r result) float64 {
		return r.CommunicationRatePct / 100 * float64(r.scenario.Run.StepsPerDay())
	}},
	{extraTemp, "Temperature violation above the baseline's (points)", against(metrics.TempViolation, minus), false},
	{extraCO2, "CO₂ violation above the baseline's (points)", against(metrics.CO2Violation, minus), false},
	{energyRatio, "Energy over the baseline's", against(metrics.Energy, metrics.Ratio), false},
	{costRatio, "Cost over the baseline's", against(metrics.Cost, metrics.Ratio), true},
	{dearRatio, "Electricity in peak-price hours over the baseline's", against(metrics.DearHours, metrics.Ratio), true},
	{peakRatio, "Peak electricity over the baseline's", against(metrics.PeakElectric, metrics.Ratio), true},
}

func against(key string, compare func(own, base float64) float64) func(result) float64 {
	return func(r result) float64 { return r.against(key, compare) }
}

func minus(own, base float64) float64 { return own - base }

func (r result) against(key string, compare func(own, base float64) float64) float64 {
	if r.paired == nil || r.inOtherCurrency(key) {
		return math.NaN()
	}
	of := metrics.Find(key).Of
	if compared := compare(of(r.Summary), of(r.paired.Summary)); !math.IsInf(compared, 0) {
		return compared
	}
	return math.NaN()
}

// pairBaselines gives each run of a series with a baseline the run to compare it with:
// the one that has its seed, and its value for each of the baseline's grid keys.
func (p *Plan) pairBaselines() error {
	bySeries := map[string][]*run{}
	for _, r := range p.runs {
		bySeries[r.series] = append(bySeries[r.series], r)
	}
	for _, r := range p.runs {
		if r.baselineSeries == "" || r.baselineSeries == r.series {
			continue
		}
		candidates := bySeries[r.baselineSeries]
		i := slices.IndexFunc(candidates, func(base *run) bool {
			for key, value := range base.values {
				if r.values[key] != value {
					return false
				}
			}
			return base.scenario.Run.Seed == r.scenario.Run.Seed
		})
		if i < 0 {
			var names []string
			for _, series := range p.study.Series {
				names = append(names, series.Name)
			}
			if candidates == nil {
				return settings.Errorf("baseline", "there is no series %q%s", r.baselineSeries,
					fault.Suggest(r.baselineSeries, names))
			}
			return settings.Errorf("baseline", "series %q has no run with the seed and the grid values of %s",
				r.baselineSeries, r)
		}
		r.baseline = candidates[i]
	}
	return nil
}

func (p *Plan) hasBaseline() bool {
	return slices.ContainsFunc(p.runs, func(r *run) bool { return r.baseline != nil })
}

// warnOfUnlikeBaselines tells of each series whose comparison shows more than its method.
func (p *Plan) warnOfUnlikeBaselines() {
	for _, r := range p.chosen() {
		if r.baseline == nil {
			continue
		}
		own, base := r.conditions(), r.baseline.conditions()
		for _, name := range slices.Sorted(maps.Keys(own)) {
			if !reflect.DeepEqual(own[name], base[name]) {
				p.warn(fmt.Sprintf("the series %q and its baseline %q differ in their %s, so their ratios and differences show that too",
					r.series, r.baselineSeries, name))
			}
		}
	}
}

// conditions returns what must be the same for a fair comparison. A file counts by its content.
func (r *run) conditions() map[string]any {
	s := r.scenario.WithFiles(func(key, _ string) string { return r.hashes[key] })
	return map[string]any{"tariff": s.Tariff, "weather": s.Weather, "period": [...]any{s.Run.Start, s.Run.WarmupDays, s.Run.Days}}
}
