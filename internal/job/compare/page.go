package compare

import (
	"bytes"
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/atomicfile"
	"github.com/hvacbridge/hvacbridge/internal/output/chart"
	"github.com/hvacbridge/hvacbridge/internal/output/report"
	"github.com/hvacbridge/hvacbridge/internal/signal"
)

//go:embed page.html
var pageSource string

var pageTemplate = template.Must(template.New("compare").Parse(pageSource))

// colours has one for each run that a comparison may have.
var colours = []string{
	"#1c64b4", "#d9730d", "#1a7f37", "#bf3989", "#1b1f24", "#17becf", "#7a4bb8", "#8c564b", "#a8a800", "#8c959f",
	"#c92a2a", "#7fb2f0",
}

const (
	fullWidth, halfWidth = 1080, 530
	maxChartedZones      = 6
)

type page struct {
	*Comparison
	Head     template.HTML
	Policy   string
	Bills    []panel
	Colours  []string
	Notes    []string
	Totals   []template.HTML
	Sections []section
}

type section struct {
	Title, Note string
	Building    []template.HTML
	Zones       []panel
}

type panel struct {
	Name   string
	Charts []template.HTML
}

// WritePage writes the comparison as one file that loads nothing.
func (c *Comparison) WritePage(path string) error {
	p := page{Comparison: c, Head: report.Head(), Policy: report.Policy(), Colours: colours}
	for _, run := range c.Runs {
		if bill, err := report.Bill(run.Summary); err != nil {
			return err
		} else if bill != "" {
			p.Bills = append(p.Bills, panel{run.Label, []template.HTML{bill}})
		}
	}
	if err := p.draw(); err != nil {
		return err
	}
	var html bytes.Buffer
	if err := pageTemplate.Execute(&html, p); err != nil {
		return err
	}
	return atomicfile.Write(path, html.Bytes())
}

// align returns the stretch that the runs cover together, with the extreme days of the first,
// and how far each run's clock is moved: one that shares no time with the first starts with it.
func (p *page) align() (all span, shifts []int64, err error) {
	shifts = make([]int64, len(p.Runs))
	var first span
	for i, run := range p.Runs {
		s, err := spanOf(run)
		switch {
		case err != nil:
			return all, nil, err
		case s.from == s.to:
			continue
		case first.from == first.to:
			first, all = s, s
		case s.from >= first.to || s.to <= first.from:
			shifts[i] = int64(math.Round(float64(first.from-s.from)/day)) * day
			p.Notes = append(p.Notes, fmt.Sprintf("%s ran at another time, and is moved by %d days.", run.Label, shifts[i]/day))
		}
		all.from, all.to = min(all.from, s.from+shifts[i]), max(all.to, s.to+shifts[i])
	}
	return all, shifts, nil
}

func (p *page) draw() error {
	all, shifts, err := p.align()
	if err != nil || all.from == all.to {
		return err
	}
	var longestStep int64
	var zoneNames []string
	for _, run := range p.Runs {
		longestStep = max(longestStep, int64(run.record.Scenario.Run.StepS))
		for _, zone := range run.record.Scenario.Zones {
			if !slices.Contains(zoneNames, zone.Name) {
				zoneNames = append(zoneNames, zone.Name)
			}
		}
	}
	gaps, err := measureGaps(p.Runs, shifts, all, longestStep)
	if err != nil {
		return err
	}
	if len(zoneNames) > maxChartedZones {
		slices.SortStableFunc(zoneNames, func(a, b string) int { return cmp.Compare(gaps.byZone[b], gaps.byZone[a]) })
		p.Notes = append(p.Notes, fmt.Sprintf("The charts show the %d of %d zones whose temperature and CO₂ differ most. The scores cover all.",
			maxChartedZones, len(zoneNames)))
		zoneNames = zoneNames[:maxChartedZones]
	}
	var windows []window
	add := func(title string, from, to int64) {
		w, note := newWindow(from, to, longestStep), "Green is the comfort range of the first run."
		if w.point > longestStep {
			note = fmt.Sprintf("Each point is the mean of %.3g h, which hides short peaks. %s", float64(w.point)/3600, note)
		}
		windows, p.Sections = append(windows, w), append(p.Sections, section{Title: title, Note: note})
	}
	date := func(midnight int64) string { return time.Unix(midnight, 0).UTC().Format("Monday 2 January 2006") }
	widest, differs := gaps.widestDay()
	days, names := []int64{all.hottest, all.coldest}, []string{"the hottest day", "the coldest day"}
	if differs {
		days, names = slices.Insert(days, 0, widest), slices.Insert(names, 0, "the day that differs most")
	}
	for i, midnight := range days {
		if earlier := slices.Index(days, midnight); earlier < i {
			title := &p.Sections[slices.IndexFunc(windows, func(w window) bool { return w.from == midnight })].Title
			*title = strings.Replace(*title, ":", ", and "+names[i]+":", 1)
		} else {
			add("T"+names[i][1:]+": "+date(midnight), midnight, midnight+day)
		}
	}
	add("The whole run", all.from, all.to)

	overlays := make([]*overlay, len(p.Runs))
	for i, run := range p.Runs {
		if overlays[i], err = readOverlay(run, shifts[i], windows, zoneNames); err != nil {
			return err
		}
	}
	for i, total := range totals {
		drawn := plot(windows[len(windows)-1], total.title, halfWidth, overlays, nil, func(o *overlay) (_, _ []float64) {
			return o.totalTimes, o.totals[i]
		})
		p.Totals = append(p.Totals, drawn...)
	}
	for i, w := range windows {
		p.Sections[i].draw(w, i, overlays, zoneNames)
	}
	return nil
}

func (s *section) draw(w window, index int, overlays []*overlay, zoneNames []string) {
	for _, row := range signal.OfBuilding {
		s.Building = append(s.Building, plot(w, row.Title(), fullWidth, overlays, nil, func(o *overlay) (_, _ []float64) {
			return o.byWindow[index].building[row.ID].means(w)
		})...)
	}
	width := halfWidth
	if len(zoneNames) == 1 {
		width = fullWidth
	}
	for place, name := range zoneNames {
		zone, first := panel{Name: name}, &overlays[0].byWindow[index].zones[place]
		band := chart.Series{Style: chart.Shade, Colour: "#2da44e1c"}
		band.X, band.Y = first[signal.MinTemp].means(w)
		_, band.High = first[signal.MaxTemp].means(w)
		for _, row := range charted {
			behind := map[signal.ID][]chart.Series{signal.Temp: {band}}[row.ID]
			zone.Charts = append(zone.Charts, plot(w, row.Title(), width, overlays, behind, func(o *overlay) (_, _ []float64) {
				return o.byWindow[index].zones[place][row.ID].means(w)
			})...)
		}
		s.Zones = append(s.Zones, zone)
	}
}

// plot returns a chart with a line for each run, or none if no run has a value but 0. Every
// second line is dashed, so that one that lies on another leaves it visible.
func plot(
	w window, title string, width int, overlays []*overlay, series []chart.Series,
	pick func(*overlay) (times, values []float64),
) []template.HTML {
	for i, o := range overlays {
		times, values := pick(o)
		series = append(series, chart.Series{
			Name: o.label, Style: []chart.Style{chart.Line, chart.Dashed}[i%2], Colour: colours[i], X: times, Y: values,
		})
	}
	low, high := math.Inf(1), math.Inf(-1)
	for _, s := range series {
		for _, value := range slices.Concat(s.Y, s.High) {
			if !math.IsNaN(value) {
				low, high = min(low, value), max(high, value)
			}
		}
	}
	if low > high || low == 0 && high == 0 {
		return nil
	}
	drawn := chart.Chart{
		Width: width, Height: 150, Series: series, NoLegend: true,
		X: chart.Time("", time.Unix(w.from, 0).UTC(), time.Unix(w.to, 0).UTC(), width/65),
		Y: chart.Linear(title, low, high, 5),
	}
	return []template.HTML{template.HTML(drawn.SVG())} // The chart escapes all its text.
}
