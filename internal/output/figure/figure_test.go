package figure

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"
)

func crowded(count int, bars bool) Figure {
	f := Figure{
		X: Axis{Column: "x", Label: "Round trips lost (%)"}, Bars: bars,
		Y: Axis{Column: "y", Label: "CO₂ violation above the baseline's (points), less the baseline's"},
	}
	for i := range count {
		series := Series{Name: fmt.Sprint("series ", i, strings.Repeat(" with β and a long name", i%5)), Look: i}
		for x := range map[bool]int{true: 1, false: 4}[bars] {
			series.Points = append(series.Points, Point{X: float64(x), Y: float64(1000 * i * (x + 1)), Margin: 300, Runs: 5})
		}
		f.Series = append(f.Series, series)
	}
	return f
}

func TestNoTextCoversAnotherOrLeavesThePage(t *testing.T) {
	for _, f := range []Figure{crowded(1, false), crowded(5, false), crowded(14, false), crowded(2, true), crowded(22, true)} {
		l, canvas := f.layout(), &recorder.Canvas{}
		l.draw(draw.NewCanvas(canvas, width, l.height))
		boxes, rotated, all := map[vg.Rectangle]string{}, false, ""
		for _, action := range canvas.Actions {
			switch a := action.(type) {
			case *recorder.Rotate:
				rotated = true
			case *recorder.Pop:
				rotated = false
			case *recorder.FillString:
				box := vg.Rectangle{Min: a.Point, Max: a.Point.Add(vg.Point{X: lettering.Width(a.String), Y: 0.8 * a.Size})}
				if all += a.String + " "; rotated {
					box = vg.Rectangle{Min: vg.Point{X: -box.Max.Y, Y: box.Min.X}, Max: vg.Point{X: -box.Min.Y, Y: box.Max.X}}
				}
				if box.Min.X < 0 || box.Min.Y < 0 || box.Max.X > width || box.Max.Y > l.height {
					t.Errorf("%d series: %q leaves the page", len(f.Series), a.String)
				}
				for other, text := range boxes {
					if box.Min.X < other.Max.X && other.Min.X < box.Max.X && box.Min.Y < other.Max.Y && other.Min.Y < box.Max.Y {
						t.Errorf("%d series: %q covers %q", len(f.Series), a.String, text)
					}
				}
				boxes[box] = a.String
			}
		}
		for _, series := range f.Series {
			if !strings.Contains(all, series.Name) {
				t.Errorf("%q is missing", series.Name)
			}
		}
	}
}

func TestSeriesDifferWithoutColour(t *testing.T) {
	seen := map[string]bool{}
	for look := range 40 {
		series := Series{Look: look}
		seen[fmt.Sprintf("%v %T", series.line().Dashes, series.marker().Shape)] = true
	}
	if len(seen) != 40 {
		t.Errorf("%d looks", len(seen))
	}
}

func TestALogarithmicAxisKeepsItsZeros(t *testing.T) {
	s := newScale(Axis{Log: true}, []float64{0, 0.02, 30, -1}, []float64{-5, 200})
	if s.place(0) != s.Min || s.Min >= -2 || s.Max != 3 || s.place(10) != 1 || !math.IsNaN(s.place(-1)) || s.placeEnd(-5) != s.Min {
		t.Errorf("got %+v", s)
	}
	for _, values := range [][]float64{nil, {0}, {1}, {1e-300, 1e300}, {math.Inf(1), math.NaN()}} {
		if s := newScale(Axis{Log: true}, values, nil); !(s.Min < s.Max) || len(s.Ticks) > 12 {
			t.Errorf("%v: got %+v", values, s)
		}
	}
}

func TestTheFilesRepeatAndHoldTheData(t *testing.T) {
	f := crowded(2, false)
	f.Series[0].Name = `=</svg>&"`
	first, err := f.PDF()
	if second, _ := f.PDF(); err != nil || !bytes.Equal(first, second) || !bytes.Contains(first, []byte("/MediaBox [0 0 252.00 ")) ||
		!bytes.Contains(first, []byte("D:19700101")) {
		t.Errorf("the PDF does not repeat, or is not a column wide: %v", err)
	}
	if err := xml.Unmarshal([]byte(f.SVG()), new(struct{})); err != nil || strings.Count(f.SVG(), "</svg>") != 1 {
		t.Errorf("the SVG is broken: %v", err)
	}
	if got := string(f.CSV()); !strings.HasPrefix(got, "series,x,y,ci95_low,ci95_high,runs\n\"'=") || !strings.HasSuffix(got, ",3,4000,3700,4300,5\n") {
		t.Errorf("got\n%s", got)
	}
}
