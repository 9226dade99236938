package chart

import (
	"html"
	"iter"
	"math"
	"strconv"
)

// Paths are drawn in whole tenths of a pixel.
const subpixels = 10

const markHeight = 6 // pixels

// pen writes path data in relative moves.
type pen struct {
	plot *plot
	data []byte
	x, y int
}

func (p *pen) to(command byte, x, y float64) {
	nextX, nextY := int(math.Round(p.plot.x(x)*subpixels)), int(math.Round(p.plot.y(y)*subpixels))
	switch dx, dy := int64(nextX-p.x), int64(nextY-p.y); {
	case command == 'l' && dy == 0:
		p.data = strconv.AppendInt(append(p.data, 'h'), dx, 10)
	case command == 'l' && dx == 0:
		p.data = strconv.AppendInt(append(p.data, 'v'), dy, 10)
	default:
		p.data = strconv.AppendInt(append(p.data, command), dx, 10)
		p.data = strconv.AppendInt(append(p.data, ' '), dy, 10)
	}
	p.x, p.y = nextX, nextY
}

// pieces yields the bounds of each run of points without a NaN.
func (s *Series) pieces() iter.Seq2[int, int] {
	return func(yield func(start, end int) bool) {
		for start, end := 0, 0; start < len(s.Y); start = end + 1 {
			end = start
			for end < len(s.Y) && !math.IsNaN(s.Y[end]) {
				end++
			}
			if end > start && !yield(start, end) {
				return
			}
		}
	}
}

func (p *plot) drawSeries(s Series) {
	pen := pen{plot: p}
	for start, end := range s.pieces() {
		switch s.Style {
		case Dots:
			for i := start; i < end; i++ {
				// A line of no length shows as its round cap.
				pen.to('m', s.X[i], s.Y[i])
				pen.to('l', s.X[i], s.Y[i])
			}
		case Marks:
			for i := start; i < end; i++ {
				pen.to('m', s.X[i], p.Y.Min)
				pen.to('l', s.X[i], p.Y.Min+(p.Y.Max-p.Y.Min)*markHeight/(p.bottom-marginTop))
			}
		case Shade:
			pen.shade(&s, start, end)
		case Steps, Area:
			pen.steps(&s, start, end)
		default:
			pen.to('m', s.X[start], s.Y[start])
			for i := start; i < end; i++ {
				pen.to('l', s.X[i], s.Y[i])
			}
			if s.Style == Range {
				for i := end - 1; i >= start; i-- {
					pen.to('l', s.X[i], s.High[i])
				}
			}
		}
	}
	if len(pen.data) == 0 {
		return
	}
	colour := html.EscapeString(s.Colour)
	attributes := map[Style]string{
		Dashed: ` stroke-dasharray="50 40"`,
		Dots:   ` stroke-width="` + strconv.Itoa(p.dotSize(len(s.Y))) + `"`,
		Area:   ` stroke-width="7" fill-opacity=".3" fill="` + colour + `"`,
		Shade:  ` stroke-width="0" fill="` + colour + `"`,
		Range:  ` stroke-width="8" fill-opacity=".6" fill="` + colour + `"`,
	}
	p.printf(`<path d="%s" stroke="%s"%s%s/>`, pen.data, colour, attributes[s.Style], p.values(s))
}

// dotSize shrinks crowded dots, so that they do not bury the line under them.
func (p *plot) dotSize(count int) int {
	const smallest, largest = 26, 55
	return min(max(p.Width*subpixels/(2*count), smallest), largest)
}

// shade goes forth along Y and back along High.
func (p *pen) shade(s *Series, start, end int) {
	p.steps(s, start, end)
	p.to('l', s.X[min(end, len(s.X)-1)], s.High[end-1])
	for i := end - 1; i > start; i-- {
		if s.High[i] != s.High[i-1] {
			p.to('l', s.X[i], s.High[i])
			p.to('l', s.X[i], s.High[i-1])
		}
	}
	p.to('l', s.X[start], s.High[start])
}

// steps holds the last value until the X after it, where the series has one.
func (p *pen) steps(s *Series, start, end int) {
	last := s.X[min(end, len(s.X)-1)]
	if s.Style == Area {
		p.to('m', s.X[start], p.plot.Y.Min)
		p.to('l', s.X[start], s.Y[start])
	} else {
		p.to('m', s.X[start], s.Y[start])
	}
	for i := start + 1; i < end; i++ {
		if s.Y[i] != s.Y[i-1] {
			p.to('l', s.X[i], s.Y[i-1])
			p.to('l', s.X[i], s.Y[i])
		}
	}
	p.to('l', last, s.Y[end-1])
	if s.Style == Area {
		p.to('l', last, p.plot.Y.Min)
	}
}
