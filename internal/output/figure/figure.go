// Package figure draws a study's figures for print: as wide as a journal's column, and readable in grey.
// Package chart draws those of a run's report, which must stay small and quick at a year of points.
package figure

import (
	"bytes"
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/output/record"
)

// Figure is one picture.
type Figure struct {
	X, Y   Axis
	Series []Series
	// Bars draws the one point of each series as a bar along Y, with the names beside them.
	Bars bool
}

// Axis is a quantity.
type Axis struct {
	// Column names it in the data, and Label in the picture.
	Column, Label string
	// Log gives 0 a place of its own below the lowest tick, and leaves out what is negative.
	Log bool
	// Time tells that values are Unix seconds.
	Time bool
	// Shows holds values that a linear axis includes. Limits are included too, and drawn as lines.
	Shows, Limits []float64
}

// Style is how a series is drawn.
type Style int

// The styles. A curve has a line, markers and intervals.
const (
	Curve Style = iota
	Line
	Steps
	Dots
)

// Series is one line. Those with the same Look share a colour, dashes and a marker.
type Series struct {
	Name   string
	Style  Style
	Look   int
	Points []Point
	// Swept, if not empty, names the key whose values are the points' labels.
	Swept string
}

// Point is a value, or the mean of so many Runs. Margin is half of its confidence interval, or NaN.
type Point struct {
	X, Y, Margin float64
	Runs         int
	Label        string
}

// At returns a point of one run.
func At(x, y float64) Point { return Point{X: x, Y: y, Margin: math.NaN(), Runs: 1} }

// Number spells a value for a CSV file, in which NaN is empty.
func Number(value float64) string {
	if math.IsNaN(value) {
		return ""
	}
	return strconv.FormatFloat(value, 'g', 12, 64)
}

// CSV returns the figure's data, a row for each point.
func (f Figure) CSV() []byte {
	rows := [][]string{{"series", record.SpreadsheetText(f.X.Column), record.SpreadsheetText(f.Y.Column), "ci95_low", "ci95_high", "runs"}}
	for _, series := range f.Series {
		for _, p := range series.Points {
			x := Number(p.X)
			if f.X.Time {
				x = time.Unix(int64(p.X), 0).UTC().Format("2006-01-02T15:04:05")
			}
			rows = append(rows, []string{
				record.SpreadsheetText(series.Name), x, Number(p.Y), Number(p.Y - p.Margin), Number(p.Y + p.Margin), strconv.Itoa(p.Runs),
			})
		}
	}
	for i := 0; f.Bars && i < len(rows); i++ {
		rows[i] = slices.Delete(rows[i], 1, 2)
	}
	var text bytes.Buffer
	_ = csv.NewWriter(&text).WriteAll(rows) // A buffer cannot fail.
	return text.Bytes()
}
