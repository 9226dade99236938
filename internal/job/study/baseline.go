package study

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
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
	{energyRatio, "Energy over the baseline's", against(metrics.Energy, over), false},
	{costRatio, "Cost over the baseline's", against(metrics.Cost, over), true},
	{dearRatio, "Electricity in dear hours over the baseline's", against(metrics.DearHours, over), true},
	{peakRatio, "Peak electricity over the baseline's", against(metrics.PeakElectric, over), true},
}

func against(key string, compare func(own, base float64) float64) func(result) float64 {
	return func(r result) float64 { return r.against(key, compare) }
}

func over(own, base float64) float64 { return own / base }

func minus(own, base float64) float64 { return own - base }

func (r result) against(key string, compare func(own, base float64) float64) float64 {
	if r.yardstick == nil {
		return math.NaN()
	}
	figure := metrics.Find(key).Of
	if compared := compare(figure(r.Summary), figure(r.yardstick.Summary)); !math.IsInf(compared, 0) {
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

// Standing is how a group of runs did against their baselines. Its figures are medians, but for the worst ones.
type Standing struct {
	Name string `json:"name"`
	Runs int    `json:"runs"`
	// Close counts the runs with at most 0.1 points more temperature violation and 0.5
	// more CO2 violation, and Within those with at most 1 point more of each.
	Close       int    `json:"close"`
	Within      int    `json:"within_1_point"`
	Extra       figure `json:"extra_temp_violation_pct"`
	Worst       figure `json:"worst_extra_temp_violation_pct"`
	RatePct     figure `json:"communication_rate_pct"`
	SendsPerDay figure `json:"sends_per_day"`
	EnergyRatio figure `json:"energy_ratio"`
	WorstEnergy figure `json:"worst_energy_ratio"`
	// Violation is the runs' own temperature violation, since a baseline may itself hold the band badly.
	Violation      figure `json:"temp_violation_pct"`
	WorstViolation figure `json:"worst_temp_violation_pct"`
	// These are over the baseline's, and need a tariff or a meter.
	Cost      figure `json:"cost_ratio"`
	DearHours figure `json:"dear_hours_ratio"`
	Peak      figure `json:"peak_electric_ratio"`
}

// figure is null in JSON where it was not measured.
type figure float64

func (f figure) MarshalJSON() ([]byte, error) {
	if !num.Finite(float64(f)) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(f))
}

// standings groups each point's seeds or, in a series with one seed, all its points.
func standings(points []point) (all []Standing) {
	var groups []point
	for _, p := range points {
		last := len(groups) - 1
		switch {
		case p[0].yardstick == nil:
		case len(p) == 1 && last >= 0 && groups[last][0].series == p[0].series:
			groups[last] = append(groups[last], p...)
		default:
			groups = append(groups, slices.Clone(p))
		}
	}
	for _, group := range groups {
		median := func(column string) figure { return figure(group.median(column)) }
		worst := func(column string) figure {
			values := group.known(column)
			return figure(values[len(values)-1])
		}
		s := Standing{
			Name: group[0].series, Runs: len(group), RatePct: median(metrics.Rate), SendsPerDay: median(sendsPerDay),
			Extra: median(extraTemp), Worst: worst(extraTemp), EnergyRatio: median(energyRatio), WorstEnergy: worst(energyRatio),
			Violation: median(metrics.TempViolation), WorstViolation: worst(metrics.TempViolation),
			Cost: median(costRatio), DearHours: median(dearRatio), Peak: median(peakRatio),
		}
		if group[0].point == group[len(group)-1].point {
			s.Name += group[0].place(", ")
		}
		for _, r := range group {
			temp, co2 := r.value(extraTemp), r.value(extraCO2)
			if temp <= 0.1 && !(co2 > 0.5) {
				s.Close++
			}
			if temp <= 1 && !(co2 > 1) {
				s.Within++
			}
		}
		all = append(all, s)
	}
	return all
}

// known returns a column's values in rising order, without the runs that have none. With no value it holds NaN.
func (p point) known(column string) (values []float64) {
	for _, r := range p {
		if value := r.value(column); !math.IsNaN(value) {
			values = append(values, value)
		}
	}
	if len(values) == 0 {
		return []float64{math.NaN()}
	}
	slices.Sort(values)
	return values
}

func (p point) has(column string) bool { return !math.IsNaN(p.known(column)[0]) }

func (p point) median(column string) float64 {
	values := p.known(column)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

// standingTable returns the headings and the rows. The last three columns are left out where no standing has a meter.
func standingTable(all []Standing) (headings []string, rows [][]string) {
	headings = []string{
		"Against the baseline", "Runs", "Close", "Within 1 point", "Extra violation", "At worst", "Violation (%)", "At worst",
		"Rate (%)", "Sends a day", "Energy", "At worst", "Cost", "Dear hours", "Peak",
	}
	if !slices.ContainsFunc(all, func(s Standing) bool { return num.Finite(float64(s.Peak)) }) {
		headings = headings[:len(headings)-3]
	}
	for _, s := range all {
		rows = append(rows, s.cells()[:len(headings)])
	}
	return headings, rows
}

// Format gives a dash for what was not measured.
func (f figure) Format(out fmt.State, verb rune) {
	if num.Finite(float64(f)) {
		fmt.Fprintf(out, fmt.FormatString(out, verb), float64(f))
	} else {
		fmt.Fprint(out, metrics.Absent)
	}
}

func (s Standing) cells() []string {
	return strings.Split(fmt.Sprintf("%s\n%d\n%d\n%d\n%+.2f\n%+.2f\n%.2f\n%.2f\n%.2f\n%.1f\n%.3f\n%.2f\n%.3f\n%.3f\n%.3f",
		strings.Join(strings.Fields(s.Name), " "), s.Runs, s.Close, s.Within, s.Extra, s.Worst, s.Violation, s.WorstViolation,
		s.RatePct, s.SendsPerDay, s.EnergyRatio, s.WorstEnergy, s.Cost, s.DearHours, s.Peak), "\n")
}

// PrintStandings writes the standings as a table, or nothing if there are none.
func PrintStandings(output io.Writer, all []Standing) error {
	if len(all) == 0 {
		return nil
	}
	table := tabwriter.NewWriter(output, 0, 0, 2, ' ', 0)
	headings, rows := standingTable(all)
	fmt.Fprintln(table, "\n"+strings.Join(headings, "\t"))
	for _, row := range rows {
		fmt.Fprintln(table, strings.Join(row, "\t"))
	}
	fmt.Fprint(table, "\nClose: at most 0.1 points more temperature violation, and 0.5 more CO2 violation. Figures are medians.\n\n")
	return table.Flush()
}
