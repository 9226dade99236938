package study

import (
	"bytes"
	_ "embed"
	"fmt"
	"html/template"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/atomicfile"
	"github.com/hvacbridge/hvacbridge/internal/base/version"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/internal/output/report"
)

//go:embed page.html
var pageText string

var pageTemplate = template.Must(template.New("page").Parse(pageText))

// The measures of the page's table.
var tabled = slices.DeleteFunc(metrics.Shown(), func(m metrics.Measure) bool {
	return m.Has(metrics.Timed) || m.Headline == 0 && !m.Has(metrics.Worst) && m.Key != metrics.PeakElectric
})

type pageFigure struct {
	Caption, File string
	SVG           template.HTML
}

type pageRow struct {
	Series, Place, Circuit, Report string
	Seeds                          int
	Cells                          []pageCell
}

type pageCell struct{ Mean, Range string }

// writePage writes each figure as a file, and a page that holds them all.
func (p *Plan) writePage(folder store, points []point) error {
	if err := os.MkdirAll(folder.path(figuresFolder), 0o777); err != nil {
		return err
	}
	var figures []pageFigure
	for _, figure := range p.figures {
		drawn, err := figure.draw(folder, points)
		if err == nil {
			err = atomicfile.Write(folder.path(figuresFolder, figure.Name+".svg"), []byte(drawn.Document()))
		}
		if err != nil {
			return fmt.Errorf("figure %s: %w", figure.Name, err)
		}
		figures = append(figures, pageFigure{
			figure.Caption, path.Join(figuresFolder, figure.Name+".svg"), template.HTML(drawn.SVG()),
		})
	}
	measures := slices.DeleteFunc(slices.Clone(tabled), func(m metrics.Measure) bool {
		return m.Has(metrics.Metered) && !slices.ContainsFunc(points, func(p point) bool { return p.has(m.Key) })
	})
	standingHeadings, standingRows := standingTable(standings(points))
	var headings []string
	for _, m := range measures {
		headings = append(headings, m.Title())
	}
	var rows []pageRow
	for _, point := range points {
		rows = append(rows, point.row(measures))
	}
	var page bytes.Buffer
	if err := pageTemplate.Execute(&page, map[string]any{
		"Study": p.study, "Runs": len(p.runs), "Version": version.Version, "Style": report.Style(), "Figures": figures,
		"Headings": headings, "Rows": rows,
		"Standings": standingRows, "StandingHeadings": standingHeadings,
	}); err != nil {
		return err
	}
	return atomicfile.Write(folder.path(PageFile), page.Bytes())
}

func (p point) row(measures []metrics.Measure) pageRow {
	row := pageRow{
		Series: p[0].series, Place: strings.TrimSpace(p[0].place("\n")), Circuit: assemble.Circuit(p[0].scenario),
		Seeds: len(p),
	}
	if row.Circuit == "none" {
		row.Circuit = "plaintext"
	}
	if p[0].recorded {
		row.Report = path.Join(recordsFolder, p[0].id, record.ReportFile)
	}
	for _, m := range measures {
		low, mean, high := p.spread(m.Key)
		cell := pageCell{Mean: m.Number(mean)}
		if low < high {
			cell.Range = m.Number(low) + "–" + m.Number(high)
		}
		row.Cells = append(row.Cells, cell)
	}
	return row
}
