package report

import (
	"fmt"
	"html/template"
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/bytesize"
	"github.com/hvacbridge/hvacbridge/internal/output/chart"
	"github.com/hvacbridge/hvacbridge/sim"
)

const (
	fullWidth, halfWidth = 1080, 530

	comfortColour = "#e9f6ec"
	warmupColour  = "#0000000f"
	outdoorColour = "#d9730d"
	sendColour    = "#1b1f24"
)

var quantityStyles = [quantityCount]struct {
	label, colour     string
	height, intervals int
}{
	temp:   {"Temperature (°C)", "#1c64b4", 150, 5},
	co2:    {"CO₂ (ppm)", "#7a4bb8", 125, 4},
	flow:   {"Supply air (kg/s)", "#0b8589", 105, 3},
	people: {"Occupants (people)", "#6e7781", 85, 2},
}

func inline(c chart.Chart) template.HTML {
	return template.HTML(c.SVG()) // The chart escapes all its text.
}

// view is a stretch of the run, drawn at one width.
type view struct {
	*tracks
	width int
	time  chart.Axis
	// markSends puts a dot on the first curve at every send.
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

func (d *digest) dayView(width int) view {
	midnight := d.hottest.midnight
	return view{&d.hottest.tracks, width, chart.Time("", midnight, midnight.Add(24*time.Hour), width/65), true}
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

// dots marks the points for which at gives a number.
func (c curve) dots(name, colour string, at func(i int) float64) chart.Series {
	series := chart.Series{Style: chart.Dots, Colour: colour}
	for i := range c.low {
		if value := at(i); !math.IsNaN(value) {
			series.Name, series.X, series.Y = name, append(series.X, c.times[i]), append(series.Y, value)
		}
	}
	return series
}

func (v view) sendDots(c curve) chart.Series {
	return c.dots("sent", sendColour, func(i int) float64 {
		if !v.markSends || v.buckets[i].sends == 0 {
			return math.NaN()
		}
		return (c.low[i] + c.high[i]) / 2
	})
}

// beyond marks where a curve is outside its limits.
func (c curve) beyond(limits extent) chart.Series {
	return c.dots("out of range", chart.LimitColour, func(i int) float64 {
		switch {
		case c.high[i] > limits.high:
			return c.high[i]
		case c.low[i] < limits.low:
			return c.low[i]
		default:
			return math.NaN()
		}
	})
}

// limitsOf returns the range that a zone's quantity should keep.
func limitsOf(zone sim.Zone, quantity int) extent {
	switch quantity {
	case temp:
		return extent{zone.Comfort.MinTemp, zone.Comfort.MaxTemp}
	case co2:
		return extent{math.Inf(-1), zone.Comfort.MaxCO2}
	case flow:
		return extent{math.Inf(-1), zone.MaxFlow}
	default:
		return noExtent
	}
}

// scales returns one axis for each quantity, which all the zones share so that they
// can be compared by eye.
func (d *digest) scales(v view, zones []int) (axes [quantityCount]chart.Axis) {
	for q, style := range quantityStyles {
		shown := v.across(zones, q).extent
		for _, zone := range zones {
			switch limits := limitsOf(d.zones[zone].Zone, q); q {
			case temp:
				shown = shown.join(limits)
			case co2:
				shown = shown.with(limits.high)
			case flow:
				shown = shown.with(0).with(limits.high / 10)
			default:
				shown = shown.with(0).with(2)
			}
		}
		axes[q] = chart.Linear(style.label, shown.low, shown.high, style.intervals)
	}
	return axes
}

// zoneCharts draws each quantity that the zones have. For several zones it draws the
// range between them, and only the limits that they share.
func (d *digest) zoneCharts(v view, zones []int, axes [quantityCount]chart.Axis) (charts []template.HTML) {
	for q, style := range quantityStyles {
		c := v.across(zones, q)
		if !c.extent.known() {
			continue
		}
		limits := limitsOf(d.zones[zones[0]].Zone, q)
		if slices.ContainsFunc(zones, func(zone int) bool { return limitsOf(d.zones[zone].Zone, q) != limits }) {
			limits = noExtent
		}
		plot := chart.Chart{Width: v.width, Height: style.height, X: v.time, Y: axes[q], Series: []chart.Series{c.line(style.colour, q == flow)}}
		plot.Y.Limits = []float64{limits.low, limits.high}
		switch {
		case q == people:
			plot.Series[0] = chart.Series{Style: chart.Area, Colour: style.colour, X: c.times, Y: c.high}
		case q != flow && limits.known():
			plot.Y.Bands = []chart.Band{{From: limits.low, To: limits.high, Colour: comfortColour}}
			plot.Series = append(plot.Series, c.beyond(limits))
		}
		if q == temp && len(zones) == 1 {
			plot.Series = append(plot.Series, v.sendDots(c))
		}
		charts = append(charts, inline(plot))
	}
	return charts
}

// outdoorChart returns "" for a plant that does not give the outdoor temperature.
func (v view) outdoorChart() template.HTML {
	c := v.curve(func(b *bucket) extent { return b.outdoor })
	if !c.extent.known() {
		return ""
	}
	return inline(chart.Chart{
		Width: v.width, Height: 150, X: v.time, Y: chart.Linear("Outdoor temperature (°C)", c.extent.low, c.extent.high, 5),
		Series: []chart.Series{c.line(outdoorColour, false), v.sendDots(c)},
	})
}

func (d *digest) bytesChart() template.HTML {
	v := d.wholeView(halfWidth)
	last := v.buckets[len(v.buckets)-1]
	scale, unit := bytesize.Unit(max(last.bytesUp, last.bytesDown))
	times, up, down := []float64{v.time.Min}, []float64{0}, []float64{0}
	for i := range v.buckets {
		end := v.end
		if i+1 < len(v.buckets) {
			end = v.buckets[i+1].start
		}
		times, up, down = append(times, end), append(up, v.buckets[i].bytesUp/scale), append(down, v.buckets[i].bytesDown/scale)
	}
	return inline(chart.Chart{
		Width: halfWidth, Height: 220, X: v.time,
		Y: chart.Linear(fmt.Sprintf("Cumulative bytes (%s)", unit), 0, max(last.bytesUp, last.bytesDown)/scale, 6),
		Series: []chart.Series{
			{Name: "from the cloud", Colour: quantityStyles[temp].colour, X: times, Y: down},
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
