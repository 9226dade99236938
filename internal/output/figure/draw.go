package figure

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	// width is that of a column in the journals of IEEE and Elsevier.
	width, plotHeight = 3.5 * vg.Inch, 2.1 * vg.Inch
	margin            = vg.Length(3)
)

// The colours stay apart for readers with the common kinds of colour blindness (Okabe and Ito). In grey, the
// dashes and the markers tell the series apart. The three counts share no factor, so no two looks are alike.
var (
	colours = []color.RGBA{
		{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {0, 0, 0, 255}, {204, 121, 167, 255}, {200, 135, 0, 255},
		{60, 150, 210, 255},
	}
	dashes  = [][]vg.Length{nil, {4, 2}, {1, 1.5}, {6, 1.5, 1, 1.5}, {2.5, 2.5}}
	markers = []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.SquareGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{}, draw.RingGlyph{}, draw.BoxGlyph{},
		draw.TriangleGlyph{}, draw.PlusGlyph{},
	}
	grid = draw.LineStyle{Color: color.Gray{Y: 225}, Width: 0.4}
)

func (s Series) line() draw.LineStyle {
	return draw.LineStyle{Color: colours[s.Look%len(colours)], Width: 0.9, Dashes: dashes[s.Look%len(dashes)]}
}

func (s Series) marker() draw.GlyphStyle {
	if s.Style == Dots {
		return draw.GlyphStyle{Color: s.line().Color, Radius: 1.2, Shape: draw.CircleGlyph{}}
	}
	return draw.GlyphStyle{Color: s.line().Color, Radius: 2.2, Shape: markers[s.Look%len(markers)]}
}

// painter is a [plot.Plotter] that works in the places of two scales.
type painter func(c draw.Canvas, at func(x, y float64) vg.Point)

func (paint painter) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	paint(c, func(atX, atY float64) vg.Point { return vg.Point{X: x(atX), Y: y(atY)} })
}

// layout is a figure whose size is known.
type layout struct {
	plot   *plot.Plot
	legend legend
	height vg.Length
	// spots is filled by drawing. It is nil for bars.
	spots *[]spot
}

func (l layout) draw(c draw.Canvas) {
	c.SetColor(color.White)
	c.Fill(c.Path())
	l.plot.Draw(draw.Crop(c, margin, -margin, margin+l.legend.height(), -margin))
	l.legend.draw(draw.Crop(c, margin, -margin, margin, 0))
}

func (f Figure) layout() layout {
	var xs, ys, ends []float64
	for _, series := range f.Series {
		for _, p := range series.Points {
			xs, ys, ends = append(xs, p.X), append(ys, p.Y), append(ends, p.Y-p.Margin, p.Y+p.Margin)
		}
	}
	p, y := plot.New(), newScale(f.Y, ys, ends)
	p.BackgroundColor = nil
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = lettering.Font, lettering.Font
		axis.Label.Padding, axis.Tick.Length, axis.Padding = 2, 3, 4
	}
	if f.Bars {
		return f.layoutBars(p, y)
	}
	x, spots := newScale(f.X, xs, nil), new([]spot)
	p.Add(&plotter.Grid{Horizontal: grid}, painter(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for _, limit := range f.Y.Limits {
			c.StrokeLines(draw.LineStyle{Color: color.Gray{Y: 110}, Width: 0.6},
				[]vg.Point{at(x.Min, y.place(limit)), at(x.Max, y.place(limit))})
		}
		for _, series := range f.Series {
			series.draw(c, at, x, y)
		}
		*spots = f.spots(at, x, y)
		drawLabels(c, *spots)
	}))
	x.thinned(0.75 * width).apply(&p.X)
	y.apply(&p.Y)
	p.X.Label.Text, p.Y.Label.Text = wrap(x.Label, 0.8*width), wrap(y.Label, 0.85*plotHeight)
	key := newLegend(f.Series, width-2*margin)
	return layout{p, key, plotHeight + key.height() + 2*margin, spots}
}

func (s Series) draw(c draw.Canvas, at func(x, y float64) vg.Point, x, y scale) {
	var line, marks []vg.Point
	for _, p := range s.Points {
		atX, atY := x.place(p.X), y.place(p.Y)
		if math.IsNaN(atX + atY) {
			c.StrokeLines(s.line(), line)
			line = nil
			continue
		}
		if s.Style == Steps && len(line) > 0 {
			line = append(line, vg.Point{X: at(atX, atY).X, Y: line[len(line)-1].Y})
		}
		if s.Style != Dots {
			line = append(line, at(atX, atY))
		}
		if s.Style == Dots || s.Style == Curve {
			marks = append(marks, at(atX, atY))
		}
		if p.Margin > 0 {
			drawInterval(c, s.line().Color, at(atX, y.placeEnd(p.Y-p.Margin)), at(atX, y.placeEnd(p.Y+p.Margin)), vg.Point{X: 1.5})
		}
	}
	c.StrokeLines(s.line(), line)
	for _, mark := range marks {
		c.DrawGlyphNoClip(s.marker(), mark)
	}
}

// drawInterval has a cap that reaches across from each end.
func drawInterval(c draw.Canvas, colour color.Color, low, high, across vg.Point) {
	c.StrokeLines(draw.LineStyle{Color: colour, Width: 0.5},
		[]vg.Point{low, high}, []vg.Point{low.Sub(across), low.Add(across)}, []vg.Point{high.Sub(across), high.Add(across)})
}

// layoutBars lays them on their side, so that any number of long names has room.
func (f Figure) layoutBars(p *plot.Plot, values scale) layout {
	var names plot.ConstantTicks
	var rowHeight, nameWidth, valueWidth vg.Length
	spell := func(s Series) string { return fmt.Sprintf("%.3g", s.Points[0].Y) }
	for i, series := range f.Series {
		name := wrap(series.Name, 0.42*width)
		names = append(names, plot.Tick{Value: float64(-i), Label: name})
		nameWidth = max(nameWidth, lettering.Width(name))
		rowHeight, valueWidth = max(rowHeight, lettering.Height(name)+3), max(valueWidth, lettering.Width(spell(series))+4)
	}
	base := values.placeEnd(0)
	p.Add(&plotter.Grid{Vertical: grid}, painter(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for i, series := range f.Series {
			point, row := series.Points[0], float64(-i)
			if end := values.place(point.Y); !math.IsNaN(end) {
				c.FillPolygon(color.RGBA{140, 185, 220, 255},
					[]vg.Point{at(base, row-0.3), at(end, row-0.3), at(end, row+0.3), at(base, row+0.3)})
			}
			if point.Margin > 0 {
				low, high := values.placeEnd(point.Y-point.Margin), values.placeEnd(point.Y+point.Margin)
				drawInterval(c, color.Black, at(low, row), at(high, row), vg.Point{Y: 1.5})
			}
			if !math.IsNaN(point.Y) {
				c.FillText(lettering, at(values.Max, row).Add(vg.Point{X: 4}), spell(series))
			}
		}
	}), rightMargin(valueWidth))
	values.thinned(width - nameWidth - valueWidth - 20).apply(&p.X)
	p.X.Label.Text = wrap(values.Label, 0.5*width)
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker, p.Y.Tick.Length = 0.5-float64(max(1, len(names))), 0.5, names, 0
	return layout{plot: p, height: rowHeight*vg.Length(len(names)) + lettering.Height(p.X.Label.Text) + 26 + 2*margin}
}

// rightMargin keeps room beside the data.
type rightMargin vg.Length

func (rightMargin) Plot(draw.Canvas, *plot.Plot) {}

func (m rightMargin) GlyphBoxes(*plot.Plot) []plot.GlyphBox {
	return []plot.GlyphBox{{X: 1, Y: 0.5, Rectangle: vg.Rectangle{Max: vg.Point{X: vg.Length(m), Y: 1}}}}
}
