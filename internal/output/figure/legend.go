package figure

import (
	"image/color"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// lettering is as small as journals allow.
var lettering = text.Style{
	Color: color.Black, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: 8}, YAlign: draw.YCenter,
	Handler: plot.DefaultTextHandler,
}

// wrap breaks text into lines of at most this width, between words where it can.
func wrap(text string, most vg.Length) string {
	var lines []string
	line := ""
	for _, word := range strings.Fields(text) {
		if joined := strings.TrimSpace(line + " " + word); lettering.Width(joined) <= most {
			line = joined
			continue
		}
		if line != "" {
			lines, line = append(lines, line), ""
		}
		for _, char := range word {
			if lettering.Width(line+string(char)) > most {
				lines, line = append(lines, line), ""
			}
			line += string(char)
		}
	}
	return strings.Join(append(lines, line), "\n")
}

// legend stands beneath the plot, in as many columns as fit. That of package plot has one column, and lies over the data.
type legend struct {
	entries     []Series
	columns     int
	columnWidth vg.Length
}

const sampleWidth, legendGap = vg.Length(22), vg.Length(4)

func newLegend(all []Series, room vg.Length) (l legend) {
	for _, series := range all {
		if series.Swept != "" {
			series.Name += ", by " + series.Swept
		}
		series.Name = wrap(series.Name, room-sampleWidth-3*legendGap)
		if series.Name != "" && len(series.Points) > 0 {
			l.entries = append(l.entries, series)
			l.columnWidth = max(l.columnWidth, sampleWidth+lettering.Width(series.Name)+3*legendGap)
		}
	}
	l.columns = max(1, min(len(l.entries), int(room/max(1, l.columnWidth))))
	return l
}

func rowHeight(row []Series) (height vg.Length) {
	for _, series := range row {
		height = max(height, lettering.Height(series.Name)+2)
	}
	return height
}

func (l legend) height() (height vg.Length) {
	if len(l.entries) == 0 {
		return 0
	}
	for row := range slices.Chunk(l.entries, l.columns) {
		height += rowHeight(row)
	}
	return height + legendGap
}

func (l legend) draw(c draw.Canvas) {
	top, left := c.Min.Y+l.height()-legendGap, c.Center().X-l.columnWidth*vg.Length(l.columns)/2+legendGap
	for row := range slices.Chunk(l.entries, max(1, l.columns)) {
		y := top - rowHeight(row)/2
		for i, series := range row {
			x := left + vg.Length(i)*l.columnWidth
			if series.Style != Dots {
				c.StrokeLine2(series.line(), x, y, x+sampleWidth, y)
			}
			if series.Style == Dots || series.Style == Curve {
				c.DrawGlyphNoClip(series.marker(), vg.Point{X: x + sampleWidth/2, Y: y})
			}
			c.FillText(lettering, vg.Point{X: x + sampleWidth + legendGap, Y: y}, series.Name)
		}
		top -= rowHeight(row)
	}
}
