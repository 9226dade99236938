package study

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
)

// Standing is how a group of runs did against their baselines. Its figures are medians, but for the worst ones.
type Standing struct {
	Name string `json:"name"`
	Runs int    `json:"runs"`
	// Close counts the runs with at most 0.1 points more temperature violation and 0.5
	// more CO2 violation, and Within those with at most 1 point more of each.
	Close       int   `json:"close"`
	Within      int   `json:"within_1_point"`
	Extra       score `json:"extra_temp_violation_pct"`
	Worst       score `json:"worst_extra_temp_violation_pct"`
	RatePct     score `json:"communication_rate_pct"`
	SendsPerDay score `json:"sends_per_day"`
	EnergyRatio score `json:"energy_ratio"`
	WorstEnergy score `json:"worst_energy_ratio"`
	// Violation is the runs' own temperature violation, since a baseline may itself hold the band badly.
	Violation      score `json:"temp_violation_pct"`
	WorstViolation score `json:"worst_temp_violation_pct"`
	// These are over the baseline's, and need a tariff or a meter.
	Cost      score `json:"cost_ratio"`
	DearHours score `json:"dear_hours_ratio"`
	Peak      score `json:"peak_electric_ratio"`
}

// score is null in JSON where it was not measured.
type score float64

func (f score) MarshalJSON() ([]byte, error) {
	if !num.Finite(float64(f)) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(f))
}

// standings groups each point's seeds or, in a series with one seed, all its points.
func standings(points []point) (all []Standing) {
	var groups []point
	for _, seeds := range points {
		last, p := len(groups)-1, slices.DeleteFunc(slices.Clone(seeds), func(r result) bool { return r.paired == nil })
		switch {
		case len(p) == 0:
		case len(seeds) == 1 && last >= 0 && groups[last][0].series == p[0].series:
			groups[last] = append(groups[last], p...)
		default:
			groups = append(groups, p)
		}
	}
	for _, group := range groups {
		median := func(column string) score { return score(group.median(column)) }
		worst := func(column string) score {
			values := group.known(column)
			return score(values[len(values)-1])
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

// standingTable returns the headings and the rows. The last three columns are left out where no standing has a meter.
func standingTable(all []Standing) (headings []string, rows [][]string) {
	headings = []string{
		"Against the baseline", "Runs", "As comfortable", "Within 1 point", "Extra violation", "At worst", "Violation (%)", "At worst",
		"Rate (%)", "Sends a day", "Energy", "At worst", "Cost", "Peak-price kWh", "Peak",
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
func (f score) Format(out fmt.State, verb rune) {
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
	fmt.Fprint(table, "\nAs comfortable: at most 0.1 points more temperature violation, and 0.5 more CO2 violation.\n"+
		"Figures are medians. Energy, cost and peak are ratios to the baseline's.\n\n")
	return table.Flush()
}
