// Package chart draws line charts as compact SVG.
//
// A report holds up to two hundred charts in one page of limited size. So paths are
// written as small relative integers, and text uses the reader's own fonts.
package chart

import (
	"fmt"
	"html"
	"math"
	"strings"
)

// Style is how a series is drawn.
type Style int

// The styles of a series.
const (
	Line   Style = iota
	Dashed       // a dashed line
	Steps        // each value holds until the next X
	Area         // Steps, filled down to the axis
	Dots
	Range // filled between Y and High, which keeps the peaks of thinned data
	Shade // Steps, filled between Y and High with no outline: a background
	Marks // a short stroke on the X axis at each X, clear of the curves
)

// Series is one set of points. A NaN breaks its line.
type Series struct {
	// Name, if not empty, puts the series in the legend.
	Name   string
	Style  Style
	Colour string
	X, Y   []float64
	High   []float64 // for Range and Shade only
	// Unread leaves it out of the values under the pointer, where its Y means nothing or repeats another's.
	Unread bool
}

// Band shades a stretch of one axis. An infinite end reaches the chart's edge.
type Band struct {
	From, To float64
	Colour   string
}

// Axis is a linear scale.
type Axis struct {
	// Label names the quantity and its unit.
	Label    string
	Min, Max float64
	Ticks    []Tick
	Bands    []Band
	// Limits are drawn as dashed red lines across the chart.
	Limits []float64
	// offset is that of a time axis's clock from UTC, in s.
	offset int
}

// Tick is a grid line and its text.
type Tick struct {
	At    float64
	Label string
}

// Chart is one plot. Its Y label stands above it, as its title.
type Chart struct {
	Width, Height int // CSS pixels
	X, Y          Axis
	Series        []Series
	// NoLegend is for a page that has one for all its charts.
	NoLegend bool
}

// LimitColour marks limits, and what breaks them.
const LimitColour = "#c92a2a"

const (
	marginLeft, marginRight, marginTop = 46.0, 18.0, 24.0
	rowHeight                          = 17.0
)

// SVG returns the chart as an element for an HTML page. All its text is escaped.
func (c Chart) SVG() string {
	p := plot{Chart: c, bottom: float64(c.Height) - rowHeight - 3, right: float64(c.Width) - marginRight}
	if c.X.Label != "" {
		p.bottom -= rowHeight
	}
	p.printf(`<svg viewBox="0 0 %d %d" role="img" aria-label="%s" %s font-family="system-ui,sans-serif" font-size="11" fill="#57606a">`,
		c.Width, c.Height, html.EscapeString(c.Y.Label), frame(marginLeft, p.right, p.bottom, c.X))
	p.drawBands()
	p.drawAxes()
	p.printf(`<g transform="scale(%g)" fill="none" stroke-width="%d" stroke-linejoin="round" stroke-linecap="round">`,
		1.0/subpixels, 13*subpixels/10)
	for _, series := range c.Series {
		p.drawSeries(series)
	}
	p.printf("</g>")
	p.drawLegend()
	p.printf("</svg>")
	return p.out.String()
}

type plot struct {
	Chart
	bottom, right float64
	out           strings.Builder
}

func (p *plot) printf(format string, args ...any) { fmt.Fprintf(&p.out, format, args...) }

// fraction keeps every value on the axis, so that nothing is drawn outside the frame.
func (a *Axis) fraction(value float64) float64 {
	if fraction := (value - a.Min) / (a.Max - a.Min); !math.IsNaN(fraction) {
		return min(max(fraction, 0), 1)
	}
	return 0
}

func (a *Axis) holds(value float64) bool { return value >= a.Min && value <= a.Max }

func (p *plot) x(value float64) float64 { return marginLeft + (p.right-marginLeft)*p.X.fraction(value) }
func (p *plot) y(value float64) float64 { return p.bottom - (p.bottom-marginTop)*p.Y.fraction(value) }

func (p *plot) text(x, y float64, attributes, text string) {
	p.printf(`<text x="%.0f" y="%.0f"%s>%s</text>`, x, y, attributes, html.EscapeString(text))
}

func (p *plot) drawBands() {
	box := func(left, right, top, bottom float64, colour string) {
		p.printf(`<path d="M%.1f %.1fH%.1fV%.1fH%.1fz" fill="%s"/>`,
			left, top, right, bottom, left, html.EscapeString(colour))
	}
	for _, band := range p.Y.Bands {
		box(marginLeft, p.right, p.y(band.To), p.y(band.From), band.Colour)
	}
	for _, band := range p.X.Bands {
		box(p.x(band.From), p.x(band.To), marginTop, p.bottom, band.Colour)
	}
}

func (p *plot) drawAxes() {
	across := func(value float64) string { return fmt.Sprintf("M%g %.1fH%g", marginLeft, p.y(value), p.right) }
	down := func(value float64) string { return fmt.Sprintf("M%.1f %gV%g", p.x(value), marginTop, p.bottom) }
	var grid, limits strings.Builder
	p.printf(`<g text-anchor="end">`)
	for _, tick := range p.Y.Ticks {
		grid.WriteString(across(tick.At))
		p.text(marginLeft-6, p.y(tick.At)+4, "", tick.Label)
	}
	p.printf(`</g><g text-anchor="middle">`)
	for _, tick := range p.X.Ticks {
		grid.WriteString(down(tick.At))
		p.text(p.x(tick.At), p.bottom+rowHeight-2, "", tick.Label)
	}
	if p.X.Label != "" {
		p.text((marginLeft+p.right)/2, p.bottom+2*rowHeight-1, "", p.X.Label)
	}
	p.printf(`</g><path d="%s" stroke="#000" stroke-opacity=".09"/>`, grid.String())
	p.printf(`<path d="%s" stroke="#8c959f"/>`, across(p.Y.Min))
	for _, limit := range p.Y.Limits {
		if p.Y.holds(limit) {
			limits.WriteString(across(limit))
		}
	}
	for _, limit := range p.X.Limits {
		if p.X.holds(limit) {
			limits.WriteString(down(limit))
		}
	}
	p.printf(`<path d="%s" stroke="%s" stroke-opacity=".7" stroke-dasharray="4 3"/>`, limits.String(), LimitColour)
	p.text(marginLeft, marginTop-9, ` font-size="12" font-weight="600" fill="#24292f"`, p.Y.Label)
}

// drawLegend sets the names flush right on the title's line.
func (p *plot) drawLegend() {
	marks := map[Style]string{Line: "━", Dashed: "╍", Steps: "━", Area: "■", Dots: "●", Range: "■", Shade: "■", Marks: "❙"}
	var entries strings.Builder
	for i, series := range p.Series {
		if series.Name != "" && (i == 0 || series.Name != p.Series[i-1].Name) {
			fmt.Fprintf(&entries, `<tspan dx="12" fill="%s">%s</tspan> %s`,
				html.EscapeString(series.Colour), marks[series.Style], html.EscapeString(series.Name))
		}
	}
	if entries.Len() > 0 && !p.NoLegend {
		p.printf(`<text x="%g" y="%g" text-anchor="end">%s</text>`, p.right, marginTop-9, entries.String())
	}
}
