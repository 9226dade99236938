package report

import (
	"cmp"
	"fmt"
	"html/template"
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/words"
	"github.com/hvacbridge/hvacbridge/internal/output/chart"
	"github.com/hvacbridge/hvacbridge/internal/signal"
)

const (
	fullWidth, halfWidth = 1080, 530

	// The first is for a fixed band, and the second adds up to it where two overlap.
	comfortColour, bandColour = "#e9f6ec", "#2da44e17"
	warmupColour              = "#0000000f"
	outdoorColour             = "#d9730d"
	tempColour                = "#1c64b4"
	sendColour                = "#1b1f24"
)

// look is how a signal's chart is drawn.
type look struct {
	colour            string
	height, intervals int
}

var ownLooks = map[signal.ID]look{
	signal.Temp: {tempColour, 160, 7}, signal.CO2: {"#7a4bb8", 125, 4}, signal.Occupants: {"#6e7781", 85, 2},
	signal.Flow: {"#0b8589", 105, 3}, signal.Heat: {"#bc4c00", 105, 3}, signal.Cool: {"#218bff", 105, 3},
	signal.DeliveredFlow: {"#0b8589", 105, 3}, signal.DeliveredHeat: {"#bc4c00", 105, 3}, signal.DeliveredCool: {"#218bff", 105, 3},
	signal.OutdoorTemp: {outdoorColour, 150, 5}, signal.Electric: {"#9a6700", 125, 4}, signal.Price: {"#1b1f24", 105, 3},
}

func lookOf(row *signal.Row) look { return cmp.Or(ownLooks[row.ID], look{"#57606a", 105, 3}) }

func inline(c chart.Chart) template.HTML {
	return template.HTML(c.SVG()) // The chart escapes all its text.
}

// view is a stretch of the run, drawn at one width.
type view struct {
	*tracks
	width int
	time  chart.Axis
	// markSends puts a stroke under the first curve at every send.
	markSends bool
}

func (d *digest) wholeView(width int) view {
	axis := chart.Time("", d.first, d.end(), width/65)
	if scored := d.firstScored; scored.IsZero() || scored.After(d.first) {
		warmup := chart.Band{From: math.Inf(-1), To: math.Inf(1), Colour: warmupColour}
		if !scored.IsZero() {
			warmup.To = float64(scored.Unix())
		}
		axis.Bands = []chart.Band{warmup}
	}
	return view{tracks: &d.whole, width: width, time: axis}
}

func (d *digest) dayView(day *day, width int) view {
	return view{&day.tracks, width, chart.Time("", day.Midnight, day.Midnight.Add(24*time.Hour), width/65), !d.local}
}

// line draws single values as a line, and thinned or merged ones as their range.
func (c curve) line(colour string, held bool) chart.Series {
	series := chart.Series{Colour: colour, X: c.times, Y: c.low}
	switch same := func(a, b float64) bool { return a == b || math.IsNaN(a) }; {
	case !slices.EqualFunc(c.low, c.high, same):
		series.Style, series.High = chart.Range, c.high
	case held:
		series.Style = chart.Steps
	}
	return series
}

// sendMarks stay on the axis, where they cannot hide a violation.
func (v view) sendMarks() chart.Series {
	series := chart.Series{Style: chart.Marks, Colour: sendColour}
	for i := range v.buckets {
		if v.markSends && v.buckets[i].sends > 0 {
			series.Name, series.X, series.Y = "sent", append(series.X, v.buckets[i].start), append(series.Y, 0)
		}
	}
	return series
}

// violations puts a dot on the worst value of each bucket that is out of range.
func (v view) violations(zones []int, ids ...signal.ID) chart.Series {
	series := chart.Series{Style: chart.Dots, Colour: chart.LimitColour, Unread: true}
	for _, id := range ids {
		c := v.across(zones, id)
		worst := c.high
		if id == tooCold {
			worst = c.low
		}
		for i, value := range worst {
			if !math.IsNaN(value) {
				series.Name, series.X, series.Y = "out of range", append(series.X, c.times[i]), append(series.Y, value)
			}
		}
	}
	return series
}

// shadeBand draws the comfort band. Where it moves within a bucket or differs between
// the zones, the widest one is pale, and the part that all share is darker.
func (v view) shadeBand(plot *chart.Chart, zones []int) {
	lower, upper := v.across(zones, signal.MinTemp), v.across(zones, signal.MaxTemp)
	if lower.extent.low == lower.extent.high && upper.extent.low == upper.extent.high {
		plot.Y.Bands = []chart.Band{{From: lower.extent.low, To: upper.extent.low, Colour: comfortColour}}
		plot.Y.Limits = []float64{lower.extent.low, upper.extent.low}
		return
	}
	for i := range upper.low {
		upper.low[i] = max(upper.low[i], lower.high[i])
	}
	plot.Series = slices.Insert(plot.Series, 0,
		chart.Series{Style: chart.Shade, Colour: bandColour, X: lower.times, Y: lower.low, High: upper.high},
		chart.Series{Style: chart.Shade, Colour: bandColour, X: lower.times, Y: lower.high, High: upper.low})
}

// scales returns one axis for each chart, which all the zones share so that they
// can be compared by eye.
func (d *digest) scales(v view, zones []int) (axes [signal.Count]chart.Axis) {
	for _, row := range signal.Charted {
		shown := v.across(zones, row.ID).extent
		switch row.ID {
		case signal.Temp:
			shown = shown.join(v.across(zones, signal.MinTemp).extent).join(v.across(zones, signal.MaxTemp).extent)
			shown = shown.join(v.across(zones, signal.HeatSetpoint).extent).join(v.across(zones, signal.CoolSetpoint).extent)
			shown = shown.join(v.across(zones, signal.MeasuredTemp).extent)
			// A band with no end must not flatten the curve.
			const furthest = 12 // K
			if temps := v.across(zones, signal.Temp).extent; temps.known() {
				shown = extent{max(shown.low, temps.low-furthest), min(shown.high, temps.high+furthest)}
			}
			if v.markSends {
				shown = shown.with(shown.low - (shown.high-shown.low)/12)
			}
		case signal.CO2:
			shown = shown.join(v.across(zones, signal.MeasuredCO2).extent)
		case signal.Occupants:
			shown = shown.with(0).with(2)
		case signal.DeliveredFlow, signal.DeliveredHeat, signal.DeliveredCool:
			shown = shown.with(0)
		default:
		}
		for _, zone := range zones {
			if most := d.zones[zone].limits(row.ID).high; row.Role == signal.Command {
				shown = shown.with(0).with(most / 10)
			} else if row.ID == signal.CO2 {
				shown = shown.with(most)
			}
		}
		axes[row.ID] = chart.Linear(row.Title(), shown.low, shown.high, lookOf(row).intervals)
	}
	return axes
}

// zoneCharts draws each signal that the zones have. For several zones it draws the
// range between them, and only the limits that they share.
func (d *digest) zoneCharts(v view, zones []int, axes [signal.Count]chart.Axis) (charts []template.HTML) {
	for _, row := range signal.Charted {
		c := v.across(zones, row.ID)
		// A plant may tell of what a zone does not have.
		if !c.extent.known() || row.Role == signal.Meter && d.whole.across(zones, row.ID).extent == (extent{}) {
			continue
		}
		most := d.zones[zones[0]].limits(row.ID).high
		if slices.ContainsFunc(zones, func(zone int) bool { return d.zones[zone].limits(row.ID).high != most }) {
			most = math.NaN()
		}
		plot := chart.Chart{
			Width: v.width, Height: lookOf(row).height, X: v.time, Y: axes[row.ID],
			Series: []chart.Series{c.line(lookOf(row).colour, row.Role == signal.Command || row.Role == signal.Meter)},
		}
		switch row.ID {
		case signal.Temp:
			v.shadeBand(&plot, zones)
			plot.Series = append(plot.Series, v.setpoints(zones)...)
			plot.Series = append(plot.Series, v.reading(zones, signal.MeasuredTemp)...)
			plot.Series = append(plot.Series, v.sendMarks(), v.violations(zones, tooCold, tooWarm))
		case signal.CO2:
			if !math.IsNaN(most) {
				plot.Y.Bands, plot.Y.Limits = []chart.Band{{From: math.Inf(-1), To: most, Colour: comfortColour}}, []float64{most}
			}
			plot.Series = append(append(plot.Series, v.reading(zones, signal.MeasuredCO2)...), v.violations(zones, stuffy))
		case signal.Occupants:
			plot.Series[0] = chart.Series{Style: chart.Area, Colour: lookOf(row).colour, X: c.times, Y: c.high}
		default:
			plot.Y.Limits = []float64{most}
		}
		charts = append(charts, inline(plot))
	}
	return charts
}

// setpoints draws those of a single zone, where each step can be told apart.
func (v view) setpoints(zones []int) (series []chart.Series) {
	for _, id := range []signal.ID{signal.HeatSetpoint, signal.CoolSetpoint} {
		if c := v.across(zones, id); c.extent.known() && len(zones) == 1 && v.thinned == 0 {
			series = append(series, chart.Series{Style: chart.Steps, Colour: "#1a7f37", X: c.times, Y: c.low})
			series[len(series)-1].Name = "set points"
		}
	}
	return series
}

// reading draws that of a single zone whose sensor was given a fault.
func (v view) reading(zones []int, id signal.ID) []chart.Series {
	c := v.across(zones, id)
	if !c.extent.known() || len(zones) > 1 {
		return nil
	}
	series := c.line("#57606a99", false)
	series.Name = "the sensor's reading"
	return []chart.Series{series}
}

// buildingCharts draws what the run has of the outdoor temperature, the meters and the price.
func (v view) buildingCharts() (charts []template.HTML) {
	for i, row := range signal.OfBuilding {
		c := v.curve(func(b *bucket) extent { return b.building[i].extent() })
		shown, series := c.extent, []chart.Series{c.line(lookOf(row).colour, row.ID != signal.OutdoorTemp)}
		if !shown.known() || row.Optional && shown == (extent{}) {
			continue
		}
		if row.Optional {
			shown = shown.with(0)
		}
		if len(charts) == 0 {
			series = append(series, v.sendMarks())
		}
		charts = append(charts, inline(chart.Chart{
			Width: v.width, Height: lookOf(row).height, X: v.time, Series: series,
			Y: chart.Linear(row.Title(), shown.low, shown.high, lookOf(row).intervals),
		}))
	}
	return charts
}

func (d *digest) bytesChart() template.HTML {
	v := d.wholeView(halfWidth)
	last := v.buckets[len(v.buckets)-1]
	scale, unit := words.ByteUnit(max(last.bytesUp, last.bytesDown))
	times, up, down := []float64{v.time.Min}, []float64{0}, []float64{0}
	for i := range v.buckets {
		end := v.end
		if i+1 < len(v.buckets) {
			end = v.buckets[i+1].start
		}
		times, up, down = append(times, end), append(up, v.buckets[i].bytesUp/scale),
			append(down, v.buckets[i].bytesDown/scale)
	}
	return inline(chart.Chart{
		Width: halfWidth, Height: 220, X: v.time,
		Y: chart.Linear(fmt.Sprintf("Cumulative bytes (%s)", unit), 0, max(last.bytesUp, last.bytesDown)/scale, 6),
		Series: []chart.Series{
			{Name: "from the cloud", Colour: tempColour, X: times, Y: down},
			{Name: "to the cloud", Colour: outdoorColour, X: times, Y: up},
		},
	})
}

func (d *digest) hoursChart() template.HTML {
	midnight := time.Unix(0, 0).UTC()
	series := chart.Series{Style: chart.Area, Colour: sendColour}
	shown := extent{0, 1}
	for hour, steps := range d.stepsByHour {
		share := 100 * d.sendsByHour[hour] / steps
		series.X, series.Y, shown = append(series.X, float64(3600*hour)), append(series.Y, share), shown.with(share)
	}
	series.X = append(series.X, 24*3600)
	return inline(chart.Chart{
		Width: halfWidth, Height: 220, X: chart.Time("", midnight, midnight.Add(24*time.Hour), 8),
		Y: chart.Linear("Steps that sent, by time of day (%)", 0, shown.high, 6), Series: []chart.Series{series},
	})
}
