// Package report writes the page that shows a recorded run. The page is one file,
// with no scripts and nothing from the network.
package report

import (
	"bytes"
	_ "embed"
	"html/template"
	"path/filepath"

	"github.com/hvacbridge/hvacbridge/internal/base/atomicfile"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
)

var (
	//go:embed report.html
	pageSource string
	//go:embed report.css
	styleSheet string

	pageTemplate = template.Must(template.New("report").Parse(pageSource))
)

// Style returns the style sheet, for other pages that should look the same.
func Style() template.CSS { return template.CSS(styleSheet) }

// Write makes report.html from the record in a folder, reading its trace once.
func Write(folder string) error {
	run, err := record.Open(folder)
	if err != nil {
		return err
	}
	trace, err := readDigest(run)
	if err != nil {
		return err
	}
	var html bytes.Buffer
	if err := pageTemplate.Execute(&html, newPage(run, trace)); err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(folder, record.ReportFile), html.Bytes())
}

// page is what the template shows.
type page struct {
	Style                   template.CSS
	Name, Description, Lead string
	Alerts                  []string
	Cards                   []card
	Settings                [][2]string
	Zones                   []zoneRow
	// ZonesLeftOut counts the zones that are in the table and have no charts.
	ZonesLeftOut int

	DayTitle, DayNote, RunNote, TrafficNote string
	DayOutdoor, RunOutdoor                  template.HTML
	Day, Run                                []panel
	Traffic                                 []template.HTML
}

// panel is the charts of one zone, or of all together.
type panel struct {
	Name   string
	Open   bool
	Charts []template.HTML
}

// Up to this many zones are all shown at once. More get an overview, and fold away.
const fewZones = 6

func newPage(run *record.Record, d *digest) page {
	p := page{
		Style: Style(), Name: run.Scenario.Name, Description: run.Scenario.Description,
		Lead: lead(run, d), Alerts: alerts(run), Settings: settings(run),
	}
	if run.Summary.Steps > 0 {
		p.Cards, p.Zones = cards(run), zoneRows(d)
	}
	if d.whole.steps == 0 {
		return p
	}
	charted := d.orderedZones()[:min(len(d.zones), maxChartedZones)]
	p.ZonesLeftOut = len(d.zones) - len(charted)
	p.DayTitle, p.DayNote = dayTexts(d)
	p.RunNote, p.TrafficNote = runNote(d), trafficNote(run, d)
	p.DayOutdoor, p.RunOutdoor = d.dayView(fullWidth).outdoorChart(), d.wholeView(fullWidth).outdoorChart()
	dayWidth := halfWidth
	if len(charted) == 1 {
		dayWidth = fullWidth
	}
	p.Day, p.Run = d.panels(d.dayView(dayWidth), charted), d.panels(d.wholeView(fullWidth), charted)
	if run.Summary.Steps > 0 {
		p.Traffic = []template.HTML{d.bytesChart(), d.hoursChart()}
	}
	return p
}

func (d *digest) panels(v view, charted []int) (panels []panel) {
	if all := d.allZones(); len(all) > fewZones {
		panels = append(panels, panel{"All zones, from the lowest to the highest", true, d.zoneCharts(v, all, d.scales(v, all))})
	}
	axes := d.scales(v, charted)
	for i, zone := range charted {
		panels = append(panels, panel{d.zones[zone].Name, len(d.zones) <= fewZones || i == 0, d.zoneCharts(v, []int{zone}, axes)})
	}
	return panels
}
