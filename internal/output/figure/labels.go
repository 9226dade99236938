package figure

import (
	"fmt"
	"html"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// spot is a point at its place in the picture.
type spot struct {
	Point
	series *Series
	at     vg.Point
}

func (f Figure) spots(at func(x, y float64) vg.Point, x, y scale) (spots []spot) {
	for i := range f.Series {
		for _, p := range f.Series[i].Points {
			if atX, atY := x.place(p.X), y.place(p.Y); !math.IsNaN(atX + atY) {
				spots = append(spots, spot{p, &f.Series[i], at(atX, atY)})
			}
		}
	}
	return spots
}

// drawLabels sets each swept value at a corner of its point. It leaves out one that would cover another, or a point.
// A crowded figure has labels only at the ends of its curves.
func drawLabels(c draw.Canvas, spots []spot) {
	const gap, radius, crowd = 2.5, 2, 20
	style := lettering
	style.Font.Size, style.XAlign, style.YAlign = 6, draw.XLeft, draw.YBottom
	var taken []vg.Rectangle
	for _, s := range spots {
		reach := vg.Point{X: radius, Y: radius}
		taken = append(taken, vg.Rectangle{Min: s.at.Sub(reach), Max: s.at.Add(reach)})
	}
	for i, s := range spots {
		isInner := i > 0 && i+1 < len(spots) && spots[i-1].series == spots[i+1].series
		if s.series.Swept == "" || isInner && len(spots) > crowd {
			continue
		}
		size := vg.Point{X: style.Width(s.Label), Y: style.Height(s.Label)}
		for _, corner := range []vg.Point{
			{X: gap, Y: gap}, {X: -gap - size.X, Y: gap}, {X: gap, Y: -gap - size.Y}, {X: -gap - size.X, Y: -gap - size.Y},
		} {
			box := vg.Rectangle{Min: s.at.Add(corner), Max: s.at.Add(corner).Add(size)}
			if c.Contains(box.Min) && c.Contains(box.Max) && !slices.ContainsFunc(taken, func(other vg.Rectangle) bool {
				return box.Min.X < other.Max.X && other.Min.X < box.Max.X && box.Min.Y < other.Max.Y && other.Min.Y < box.Max.Y
			}) {
				style.Color, taken = s.series.line().Color, append(taken, box)
				c.FillText(style, box.Min, s.Label)
				break
			}
		}
	}
}

// tips returns an unseen circle on each point, whose title a browser shows under the pointer.
func (f Figure) tips(l layout) string {
	const mostSpots = 2000
	if l.spots == nil || len(*l.spots) > mostSpots {
		return ""
	}
	var svg strings.Builder
	for _, s := range *l.spots {
		name, x := s.series.Name, fmt.Sprintf("%s: %.5g", f.X.Label, s.X)
		if s.series.Swept != "" {
			name += ", " + s.series.Swept + " = " + s.Label
		}
		if f.X.Time {
			x = time.Unix(int64(s.X), 0).UTC().Format("2006-01-02 15:04")
		}
		text := fmt.Sprintf("%s\n%s\n%s: %.5g", name, x, f.Y.Label, s.Y)
		if s.Margin > 0 {
			text += fmt.Sprintf(" ± %.3g", s.Margin)
		}
		fmt.Fprintf(&svg, `<circle cx="%.1f" cy="%.1f" r="3" opacity="0"><title>%s</title></circle>`,
			s.at.X, l.height-s.at.Y, html.EscapeString(text))
	}
	return svg.String()
}
