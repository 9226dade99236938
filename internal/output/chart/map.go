package chart

import (
	"fmt"
	"html"
	"strings"
)

// Map is rows of coloured cells over one axis.
type Map struct {
	Width int // CSS pixels
	Title string
	X     Axis
	// Edges has the start of each column, and the end of the last.
	Edges  []float64
	Rows   []Row
	Shades []Swatch
}

// Row holds a place in the map's shades for each column, or -1 for none.
type Row struct {
	Name  string
	Cells []int
}

// Swatch is a colour. Its name is in the legend, unless it is Unlisted.
type Swatch struct {
	Name, Colour string
	Unlisted     bool
}

// SVG returns the map as an element for an HTML page. All its text is escaped.
func (m Map) SVG() string {
	const longestName, perLetter = 32, 7.6
	names, left := make([]string, len(m.Rows)), marginLeft
	for i, row := range m.Rows {
		letters := []rune(row.Name)
		if len(letters) > longestName {
			letters = append(append(letters[:longestName/2-1:longestName/2-1], '…'), letters[len(letters)-longestName/2:]...)
		}
		names[i], left = string(letters), max(left, 10+perLetter*float64(len(letters)))
	}
	tall := max(13, min(26, 160/len(m.Rows)))
	right, bottom := float64(m.Width)-marginRight, marginTop+float64(tall*len(m.Rows))
	x := func(value float64) float64 { return left + (right-left)*m.X.fraction(value) }
	p := plot{right: right}
	p.printf(`<svg viewBox="0 0 %d %.0f" role="img" aria-label="%s" %s data-edges="%s" `+
		`font-family="system-ui,sans-serif" font-size="11" fill="#57606a">`,
		m.Width, bottom+rowHeight+3, html.EscapeString(m.Title), frame(left, right, bottom, m.X), pack(m.Edges, 1))
	p.text(0, marginTop-9, ` font-size="12" font-weight="600" fill="#24292f"`, m.Title)
	p.printf(`<g transform="translate(0 %g)" shape-rendering="crispEdges">`, marginTop)
	p.printf(`<path d="M%.0f 0H%.0fV%.0fH%.0fz" fill="#fff"/>`, left, right, bottom-marginTop, left)
	paths := make([]strings.Builder, len(m.Shades))
	for i, row := range m.Rows {
		for from, to := 0, 1; from < len(row.Cells); from, to = to, to+1 {
			for to < len(row.Cells) && row.Cells[to] == row.Cells[from] {
				to++
			}
			if shade := row.Cells[from]; shade >= 0 {
				start, end := int(x(m.Edges[from])), int(x(m.Edges[to]))
				fmt.Fprintf(&paths[shade], "M%d %dh%dv%dH%dz", start, i*tall, end-start, tall-1, start)
			}
		}
	}
	for i, shade := range m.Shades {
		p.printf(`<path d="%s" fill="%s" data-shade="%s"/>`, paths[i].String(), shade.Colour, html.EscapeString(shade.Name))
		if !shade.Unlisted {
			p.Series = append(p.Series, Series{Name: shade.Name, Colour: shade.Colour, Style: Area})
		}
	}
	p.printf(`</g><g class="rows" text-anchor="end">`)
	for i, name := range names {
		p.text(left-6, marginTop+float64(i*tall+tall/2+3), "", name)
	}
	p.printf(`</g><g text-anchor="middle">`)
	for _, tick := range m.X.Ticks {
		p.text(x(tick.At), bottom+rowHeight-2, "", tick.Label)
	}
	p.printf("</g>")
	p.drawLegend()
	p.printf("</svg>")
	return p.out.String()
}
