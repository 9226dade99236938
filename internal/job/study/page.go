package study

import (
	"bytes"
	"cmp"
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
	// File has no ending.
	Caption, File string
	SVG           template.HTML
}

type pageTable struct {
	Name string
	// Parts share out the columns, so that each fits a screen and a sheet of paper.
	Parts []tablePart
}

type tablePart struct {
	Headings []string
	Rows     []pageRow
}

type pageRow struct {
	Series, Baseline, Place, Circuit, Report, Seeds string
	Cells                                           []pageCell
}

type pageCell struct{ Mean, Margin string }

// writeFigures writes each as SVG, as PDF and as its data. It removes one whose runs have no result.
func (p *Plan) writeFigures(folder store, points []point) (figures []pageFigure, err error) {
	for _, f := range p.figures {
		drawn, err := f.draw(folder, points)
		svg := drawn.SVG()
		pdf, pdfErr := drawn.PDF()
		for ending, data := range map[string][]byte{".svg": []byte(svg), ".pdf": pdf, ".csv": drawn.CSV()} {
			if file := folder.path(figuresFolder, f.Name+ending); len(drawn.Series) == 0 {
				_ = os.Remove(file) // There may be none.
			} else if err = cmp.Or(err, pdfErr); err == nil {
				err = write(file, data)
			}
		}
		if err != nil {
			return nil, fmt.Errorf("figure %s: %w", f.Name, err)
		} else if len(drawn.Series) > 0 {
			figures = append(figures, pageFigure{f.Caption, path.Join(figuresFolder, f.Name), template.HTML(svg)})
		}
	}
	return figures, nil
}

// writePage writes the figures, and a page that holds them and the tables.
func (p *Plan) writePage(folder store, points []point, caveats []string) error {
	figures, err := p.writeFigures(folder, points)
	if err != nil {
		return err
	}
	all := slices.Concat(points...)
	var columns []string
	for _, m := range tabled {
		if !m.Has(metrics.Metered) || all.has(m.Key) {
			columns = append(columns, m.Key)
		}
	}
	var tables []pageTable
	for _, t := range p.summaryTables(points) {
		tables = append(tables, pageTable{t.name, t.pageParts(columns)})
	}
	warnings := slices.Clone(p.warnings)
	if failed := slices.DeleteFunc(slices.Clone(all), func(r result) bool { return r.failure == "" }); len(failed) > 0 {
		warnings = append(warnings, fmt.Sprintf("%d of %d runs failed, and every mean leaves them out. The first is %s: %s",
			len(failed), len(all), failed[0].run, failed[0].failure))
	}
	if len(all) < len(p.runs) {
		warnings = append(warnings, fmt.Sprintf("This is part of the study: %d of its %d runs.", len(all), len(p.runs)))
	}
	standingHeadings, standingRows := standingTable(standings(points))
	var page bytes.Buffer
	if err := pageTemplate.Execute(&page, map[string]any{
		"Study": p.study, "Runs": len(all), "Version": version.Version, "Build": record.Build(),
		"Head": report.Head(), "Policy": report.Policy(), "Caveats": caveats,
		"Figures": figures,
		"Tables":  tables, "Warnings": warnings,
		"Standings": standingRows, "StandingHeadings": standingHeadings,
	}); err != nil {
		return err
	}
	return atomicfile.Write(folder.path(PageFile), page.Bytes())
}

func (t summaryTable) pageParts(columns []string) (parts []tablePart) {
	const mostColumns = 10
	count := (len(columns)-1)/mostColumns + 1
	for some := range slices.Chunk(columns, (len(columns)-1)/count+1) {
		part := tablePart{Rows: t.pageRows(some)}
		for _, column := range some {
			part.Headings = append(part.Headings, columnTitle(column))
		}
		parts = append(parts, part)
	}
	return parts
}

func (t summaryTable) pageRows(columns []string) (rows []pageRow) {
	for _, p := range t.points {
		row := pageRow{
			Series: p[0].series, Place: strings.TrimSpace(p[0].place("\n")), Circuit: assemble.Circuit(p[0].scenario), Seeds: t.seeds(p),
		}
		if row.Circuit == "none" {
			row.Circuit = "plaintext"
		} else if p[0].scenario.Crypto.AllowUnsafe {
			row.Circuit += ", unsafe"
		}
		if t.isPaired() {
			row.Baseline = p[0].baselineSeries
		} else if p[0].recorded && p[0].failure == "" {
			row.Report = path.Join(recordsFolder, p[0].id, record.ReportFile)
		}
		for _, column := range columns {
			mean, margin := t.cell(p, column)
			row.Cells = append(row.Cells, pageCell{mean, margin})
		}
		rows = append(rows, row)
	}
	return rows
}
