package chart

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html"
	"math"
	"strconv"
)

// Script shows the values under the pointer, and saves a chart as a file. A page has it once.
//
//go:embed pointer.js
var Script string

// ScriptSource allows [Script], and no other, in a Content-Security-Policy.
func ScriptSource() string {
	hash := sha256.Sum256([]byte(Script))
	return "'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'"
}

// frame returns the attribute by which the script turns a pixel into a time on the building's clock.
func frame(left, right, bottom float64, x Axis) string {
	return fmt.Sprintf(`data-frame="%g %g %g %g %.0f %.0f %d"`, left, right, marginTop, bottom, x.Min, x.Max, x.offset)
}

// values returns the attributes that hold a series' numbers, since its path has only their pixels.
func (p *plot) values(s Series) string {
	if s.Style == Shade || s.Style == Marks || s.Unread {
		return ""
	}
	// That is four digits, and 0.01 K for a temperature.
	decimals := min(max(3-int(math.Floor(math.Log10(max(-p.Y.Min, p.Y.Max, 1e-9)))), 0), 9)
	text := fmt.Sprintf(` data-decimals="%d" data-x="%s" data-y="%s"`, decimals, pack(s.X, 1), pack(s.Y, math.Pow10(decimals)))
	if s.Style == Range {
		text += fmt.Sprintf(` data-high="%s"`, pack(s.High, math.Pow10(decimals)))
	}
	if s.Style == Dots {
		text += ` data-dots=""`
	}
	if s.Name != "" {
		text += ` data-name="` + html.EscapeString(s.Name) + `"`
	}
	return text
}

// pack writes scaled values as whole differences. "n" is a NaN, and "3*5" is five times 3.
func pack(values []float64, scale float64) (text []byte) {
	const missing = math.MinInt64
	steps, last := make([]int64, len(values)), int64(0)
	for i, value := range values {
		if steps[i] = missing; math.Abs(value*scale) < 1e15 {
			steps[i] = int64(math.Round(value*scale)) - last
			last += steps[i]
		}
	}
	for from, to := 0, 1; from < len(steps); from, to = to, to+1 {
		for to < len(steps) && steps[to] == steps[from] {
			to++
		}
		if from > 0 {
			text = append(text, ' ')
		}
		if steps[from] == missing {
			text = append(text, 'n')
		} else {
			text = strconv.AppendInt(text, steps[from], 10)
		}
		if to-from > 1 {
			text = strconv.AppendInt(append(text, '*'), int64(to-from), 10)
		}
	}
	return text
}
