package report

import (
	"cmp"
	"html/template"
	"math"
	"slices"

	"github.com/hvacbridge/hvacbridge/internal/output/chart"
	"github.com/hvacbridge/hvacbridge/internal/signal"
)

// A map has at most so many rows and columns.
const maxMappedZones, maxMapColumns = 60, 366

var (
	comfortShades = []chart.Swatch{
		{Name: "over 1 K too cold", Colour: "#0b4fa8"}, {Name: "too cold", Colour: "#7fb2f0"},
		{Name: "in range", Colour: "#dff2e4"}, {Name: "too warm", Colour: "#f4a08c"},
		{Name: "over 1 K too warm", Colour: "#b4231f"}, {Name: "CO₂ too high", Colour: "#a884d8"},
		{Name: "out by under 0.05 K", Colour: "#f0d264"},
	}
	loadShades = []chart.Swatch{
		{Name: "cooling", Colour: "#1c64b4"}, {Name: "cooling at under 2/3", Colour: "#6aa5e6", Unlisted: true},
		{Name: "cooling at under 1/3", Colour: "#c4dcf6", Unlisted: true}, {Name: "neither", Colour: "#f3f4f6"},
		{Name: "heating at under 1/3", Colour: "#fbd9bd", Unlisted: true},
		{Name: "heating at under 2/3", Colour: "#ee9a55", Unlisted: true}, {Name: "heating", Colour: "#bc4c00"},
	}
)

// maps draws zone against time, the worst zones first: how comfortable each was, and what it was given.
func (d *digest) maps(v view) (drawn []template.HTML) {
	zones := d.orderedZones()[:min(len(d.zones), maxMappedZones)]
	comfort := chart.Map{Width: v.width, X: v.time, Title: "Comfort (worst of each interval)", Shades: comfortShades}
	loads := chart.Map{Width: v.width, X: v.time, Title: "Heating and cooling (darkest at each zone's own peak)", Shades: loadShades}
	anyLoad := false
	for _, zone := range zones {
		track := func(id signal.ID) curve { return v.across([]int{zone}, id).merged(maxMapColumns) }
		temps, power := track(signal.Temp), track(load)
		outside, stale := track(beyond), track(stuffy)
		comfort.Edges, loads.Edges = temps.times, temps.times
		peak := max(-power.extent.low, power.extent.high)
		anyLoad = anyLoad || peak > 0
		feels, gets := make([]int, len(temps.low)), make([]int, len(temps.low))
		for i := range feels {
			feels[i], gets[i] = comfortShade(temps.low[i], -outside.low[i], outside.high[i], stale.high[i]), 3
			if share := slices.MaxFunc([]float64{power.low[i], power.high[i]}, byMagnitude) / peak; math.Abs(share) > 0.02 {
				gets[i] += int(math.Copysign(math.Ceil(3*math.Abs(share)), share))
			}
		}
		name := d.zones[zone].Name
		comfort.Rows, loads.Rows = append(comfort.Rows, chart.Row{Name: name, Cells: feels}),
			append(loads.Rows, chart.Row{Name: name, Cells: gets})
	}
	drawn = append(drawn, template.HTML(comfort.SVG())) // The map escapes all its text.
	if anyLoad {
		drawn = append(drawn, template.HTML(loads.SVG()))
	}
	return drawn
}

func byMagnitude(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) }

// comfortShade is -1 where the temperature is unknown. The hundredths of a kelvin by which a loop
// misses its set point have a shade of their own, so that they do not hide the rest.
func comfortShade(temp, cold, warm, stale float64) int {
	const slight, marked = 0.05, 1
	switch {
	case math.IsNaN(temp):
		return -1
	case cold > marked && !(warm > cold):
		return 0
	case warm > marked:
		return 4
	case cold > slight && !(warm > cold):
		return 1
	case warm > slight:
		return 3
	case !math.IsNaN(stale):
		return 5
	case cold > 0 || warm > 0:
		return 6
	}
	return 2
}

// merged joins neighbours until there are no more than so many.
func (c curve) merged(most int) curve {
	each, joined := (len(c.low)+most-1)/most, curve{extent: c.extent}
	for from := 0; from < len(c.low); from += each {
		e := noExtent
		for i := from; i < min(from+each, len(c.low)); i++ {
			e = e.join(extent{c.low[i], c.high[i]})
		}
		joined.times = append(joined.times, c.times[from])
		joined.low, joined.high = append(joined.low, e.low), append(joined.high, e.high)
	}
	joined.times = append(joined.times, c.times[len(c.low)])
	return joined
}
