// Package report writes the page that shows a recorded run. The page is one file,
// and loads nothing. It also holds what the other pages share.
package report

import (
	"bytes"
	"cmp"
	_ "embed"
	"html/template"
	"path/filepath"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/base/atomicfile"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

var (
	//go:embed report.html
	pageSource string

	pageTemplate = template.Must(template.New("report").Parse(pageSource))
)

// Write makes report.html from the record in a folder, complete or not. It also shows these days, given as YYYY-MM-DD.
func Write(folder string, days ...string) error {
	run, err := record.Open(folder)
	if err != nil {
		return err
	}
	if run.Summary, err = Summary(run); err != nil {
		return err
	}
	draft, err := readDraft(run, days)
	if err != nil {
		return err
	}
	return draft.Write(run)
}

func readDraft(run *record.Record, days []string) (Draft, error) {
	draft := NewDraft(run.Scenario, run.Manifest, run.Scorer().Prices())
	for _, date := range days {
		if _, err := time.Parse(time.DateOnly, date); err != nil {
			return draft, fault.Inputf("--day %q is not a date; write it as 2016-07-04", date)
		}
		draft.digest.asked[date] = nil
	}
	return draft, run.Steps(func(step *bridge.Step) error { draft.Add(step); return nil })
}

// Draft is a report that takes a run's steps as they come, which spares it reading the trace.
type Draft struct{ digest *digest }

// NewDraft begins the report of a record.
func NewDraft(s *scenarios.Scenario, manifest record.Manifest, prices metrics.Prices) Draft {
	d := newDigest(s, manifest.Local)
	d.prices, d.sends.keys, d.asked = prices, s.Trigger, map[string]*day{}
	if rate := prices.Tariff; rate != nil && rate.DemandWindow() > 0 {
		d.peak.bill = rate.NewBill()
	}
	// A simulator sets its own period.
	d.monthly = time.Duration(s.Run.Days)*24*time.Hour > longRun || manifest.Plant == record.PlantSocket ||
		manifest.Plant == record.PlantOwn
	return Draft{d}
}

// Add takes a step as the trace has it.
func (r Draft) Add(row *bridge.Step) { r.digest.add(row) }

// Write makes report.html in the record's folder.
func (r Draft) Write(run *record.Record) error {
	d := r.digest
	d.closeDay()
	for date, day := range d.asked {
		if day == nil {
			return fault.Inputf("--day %s: the run goes from %s to %s", date, d.first.Format(time.DateOnly),
				d.end().Add(-time.Second).Format(time.DateOnly))
		}
	}
	var html bytes.Buffer
	if err := pageTemplate.Execute(&html, newPage(run, d)); err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(run.Folder, record.ReportFile), html.Bytes())
}

// Summary returns a record's scores. Where the stored ones are of an older format, or
// lag behind the trace of a killed run, it works them out from the trace.
func Summary(run *record.Record) (metrics.Summary, error) {
	stored := run.Summary
	if !run.Release().LacksMainScores && run.Manifest.SHA256[record.TraceFile] != "" {
		return stored, nil
	}
	scorer := run.Scorer()
	err := run.Steps(func(step *bridge.Step) error { scorer.Add(step); return nil })
	s := scorer.Summary()
	s.Complete, s.StoppedBecause = stored.Complete, stored.StoppedBecause
	s.TakeUntraced(stored)
	return s, err
}

// page is what the template shows.
type page struct {
	Head                       template.HTML
	Policy                     string
	Name, Description, Lead    string
	Alerts, Why                []string
	Cards                      []card
	Settings                   [][2]string
	Zones, Months, Sends, Bill *table
	// ZonesLeftOut counts the zones that are in the table and have no charts.
	ZonesLeftOut int

	Sections    []section
	TrafficNote string
	Traffic     []template.HTML
}

// section is the charts of one stretch of time.
type section struct {
	ID, Title, Note string
	// Building holds the charts of the whole building, and then its maps.
	Building []template.HTML
	Panels   []panel
	// Paired sets the panels side by side.
	Paired bool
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
		Head: Head(), Policy: Policy(), Name: cmp.Or(run.Scenario.Label, run.Scenario.Name), Description: run.Scenario.Description,
		Lead: lead(run, d), Alerts: alerts(run.Manifest, run.Summary), Settings: settings(run),
	}
	if run.Summary.Steps > 0 && !d.firstScored.IsZero() {
		p.Cards, p.Why = cards(run.Summary, run.Manifest.Local), metrics.Explain(run.Summary.Violations)
		p.Zones, p.Months, p.Bill = d.zoneTable(run.Summary.Violations), d.monthTable(), billTable(run.Summary)
	}
	if d.whole.steps == 0 {
		return p
	}
	charted := d.orderedZones()[:min(len(d.zones), maxChartedZones)]
	p.ZonesLeftOut = len(d.zones) - len(charted)
	for _, chosen := range d.chosenDays() {
		p.Sections = append(p.Sections, d.section(chosen.section, charted, func(width int) view {
			return d.dayView(chosen.day, width)
		}))
	}
	p.Sections = append(p.Sections,
		d.section(section{ID: "run", Title: "The whole run", Note: runNote(d)}, charted, d.wholeView))
	if p.Cards != nil && !d.local {
		p.Sends = d.sendTable()
		p.TrafficNote, p.Traffic = trafficNote(run, d), []template.HTML{d.bytesChart(), d.hoursChart()}
	}
	return p
}

// section adds the charts to a section that has its words.
func (d *digest) section(s section, charted []int, viewAt func(width int) view) section {
	v := viewAt(fullWidth)
	s.Building = v.buildingCharts()
	if d.network != nil {
		s.Building = append(s.Building, v.networkChart())
	}
	long := v.end-v.buckets[0].start > longRun.Seconds()
	if long || len(d.zones) > fewZones {
		s.Building = append(s.Building, d.maps(v)...)
	}
	if s.Paired && len(d.zones) > 1 {
		v = viewAt(halfWidth)
	}
	if all := d.allZones(); len(all) > fewZones {
		s.Panels = append(s.Panels, panel{
			"All zones, from the lowest to the highest", !long, d.zoneCharts(v, all, d.scales(v, all)),
		})
	}
	axes := d.scales(v, charted)
	for i, zone := range charted {
		s.Panels = append(s.Panels, panel{
			d.zones[zone].Name, !long && (len(d.zones) <= fewZones || i == 0), d.zoneCharts(v, []int{zone}, axes),
		})
	}
	return s
}
