package report

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/signal"
)

// table has a row for each zone or month, and its columns in groups.
type table struct {
	Corner, Note string
	Groups       []group
	Rows         []row
}

// group is some columns under one title, or a single column if it has no heads.
type group struct {
	Title string
	Heads []string
}

type row struct {
	// Note, if not empty, gets a line beneath the cells.
	Name, Note string
	Cells      []cell
}

type cell struct{ Text, Class string }

// add appends a group, whose cells in each row come from cells.
func (t *table) add(title string, heads []string, cells func(row int) []cell) {
	t.Groups = append(t.Groups, group{title, heads})
	for i := range t.Rows {
		t.Rows[i].Cells = append(t.Rows[i].Cells, cells(i)...)
	}
}

func number(decimals int, value float64) cell {
	if math.IsNaN(value) {
		return cell{Text: "–"}
	}
	return cell{Text: fmt.Sprintf("%.*f", decimals, value)}
}

func violation(share float64) cell {
	if share > 0 {
		return cell{metrics.Find(metrics.TempViolation).Number(share), "bad"}
	}
	return number(0, share)
}

func (z *zoneFigures) mean(id signal.ID) float64 { return z.sums[id] / float64(z.counts[id]) }

// share returns a count in percent of the scored steps, or NaN for a signal that has no value.
func (z *zoneFigures) share(of signal.ID, count int) float64 {
	if z.counts[of] == 0 {
		return math.NaN()
	}
	return 100 * float64(count) / float64(z.counts[signal.MinTemp])
}

func (d *digest) zoneTable(violations []metrics.Violation) *table {
	const mostRows = 200
	t, order := &table{Corner: "Zone"}, d.orderedZones()[:min(len(d.zones), mostRows)]
	why := map[string][]string{}
	for _, v := range violations {
		why[v.Zone] = append(why[v.Zone], v.Trouble()+": "+causeWords[v.Cause])
	}
	for _, zone := range order {
		name := d.zones[zone].Name
		t.Rows = append(t.Rows, row{Name: name, Note: strings.Join(why[name], "; ")})
	}
	add := func(id signal.ID, title string, heads []string, cells func(z *zoneFigures) []cell) {
		if id == signal.Temp || d.shows(id) {
			t.add(title, heads, func(row int) []cell { return cells(&d.zones[order[row]]) })
		}
	}
	add(signal.Temp, signal.Temp.Row().Title(), []string{"band", "lowest", "mean", "highest", "cold (%)", "warm (%)"},
		func(z *zoneFigures) []cell {
			band, temps := z.limits(signal.Temp), z.extents[signal.Temp]
			text := fmt.Sprintf("%.4g to %.4g", band.low, band.high)
			if z.Schedule != nil {
				text, t.Note = text+"*", "* The band follows a schedule, and this is that of the comfort hours."
			}
			return []cell{
				{Text: text}, number(2, temps.low), number(2, z.mean(signal.Temp)), number(2, temps.high),
				violation(z.share(signal.Temp, z.counts[tooCold])), violation(z.share(signal.Temp, z.counts[tooWarm])),
			}
		})
	add(signal.CO2, signal.CO2.Row().Title(), []string{"limit", "mean", "highest", "above (%)"},
		func(z *zoneFigures) []cell {
			return []cell{
				number(0, z.limits(signal.CO2).high), number(0, z.mean(signal.CO2)), number(0, z.extents[signal.CO2].high),
				violation(z.share(signal.CO2, z.counts[stuffy])),
			}
		})
	for _, id := range []signal.ID{signal.Flow, signal.DeliveredFlow} {
		add(id, id.Row().Title(), []string{"mean", "highest"}, func(z *zoneFigures) []cell {
			return []cell{number(3, z.mean(id)), number(3, z.extents[id].high)}
		})
	}
	kWh := d.step.Hours() / 1000
	addAny := func(title string, heads []string, total func(*zoneFigures) float64, cells func(*zoneFigures) []cell) {
		if slices.ContainsFunc(d.zones, func(z zoneFigures) bool { return total(&z) > 0 }) {
			add(signal.Temp, title, heads, cells)
		}
	}
	addAny("Heating", []string{"kWh", "peak W"}, func(z *zoneFigures) float64 { return z.heating }, func(z *zoneFigures) []cell {
		return []cell{number(0, z.heating*kWh), number(0, max(z.extents[load].high, 0))}
	})
	addAny("Cooling", []string{"kWh", "peak W"}, func(z *zoneFigures) float64 { return z.cooling }, func(z *zoneFigures) []cell {
		return []cell{number(0, z.cooling*kWh), number(0, max(-z.extents[load].low, 0))}
	})
	addAny("Sends", nil, func(z *zoneFigures) float64 { return float64(z.sends) }, func(z *zoneFigures) []cell {
		return []cell{number(0, float64(z.sends))}
	})
	add(signal.Occupants, "Occupied (%)", nil, func(z *zoneFigures) []cell {
		return []cell{number(0, z.share(signal.Occupants, z.occupied))}
	})
	if len(d.zones) > mostRows {
		t.Note = strings.TrimSpace(fmt.Sprintf("These are the worst %d of %d zones. %s", mostRows, len(d.zones), t.Note))
	}
	return t
}

var causeWords = map[metrics.Cause]string{
	metrics.AtLimit: "an actuator at its limit", metrics.Missing: "a missing actuator", metrics.Control: "the controller",
	metrics.Unheated: "too little heating", metrics.Untracked: "its own HVAC", metrics.Sensor: "a failed sensor",
	metrics.Stuck: "a stuck actuator", metrics.Network: "the network",
}

// A run that is longer than this is also shown month by month.
const longRun = 45 * 24 * time.Hour

// monthTable returns nil for a short run.
func (d *digest) monthTable() *table {
	if d.end().Sub(d.firstScored) <= longRun || !d.monthly {
		return nil
	}
	t, scores := &table{Corner: "Month"}, make([]metrics.Summary, len(d.months))
	for i, m := range d.months {
		t.Rows, scores[i] = append(t.Rows, row{Name: m.start.Format("January 2006")}), m.scorer.Summary()
	}
	t.add("Days", nil, func(i int) []cell { return []cell{number(0, float64(scores[i].Steps)*d.step.Hours()/24)} })
	t.add("Outdoors (°C)", []string{"lowest", "highest"}, func(i int) []cell {
		return []cell{number(1, d.months[i].outdoor.low), number(1, d.months[i].outdoor.high)}
	})
	add := func(title string, heads []string, keys ...string) {
		t.add(title, heads, func(i int) (cells []cell) {
			for _, key := range keys {
				m := metrics.Find(key)
				if m.Has(metrics.Fault | metrics.Part) {
					cells = append(cells, violation(m.Of(scores[i])))
				} else {
					cells = append(cells, cell{Text: m.Number(m.Of(scores[i]))})
				}
			}
			return cells
		})
	}
	if !d.local {
		add("Sent (%)", nil, metrics.Rate)
	}
	add("Steps with a zone out of range (%)",
		[]string{"too cold", "too warm", "high CO₂"}, "too_cold_pct", "too_warm_pct", metrics.CO2Violation)
	add("Heating", []string{"kWh", "peak kW"}, metrics.Heating, "peak_heating_w")
	add("Cooling", []string{"kWh", "peak kW"}, metrics.Cooling, "peak_cooling_w")
	if scores[0].ElectricityKWH != nil {
		add("Electricity", []string{"kWh", "peak kW"}, metrics.Electricity, metrics.PeakElectric)
	}
	if scores[0].Cost != nil {
		add("Cost", nil, metrics.Cost)
	}
	return t
}
