package study

import (
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/output/figure"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// traceColumn is a quantity that a day figure can show.
type traceColumn struct {
	label  string
	style  figure.Style
	limits []float64
	of     func(*bridge.Step) float64
}

func traceColumns(s *scenarios.Scenario) map[string]traceColumn {
	columns, zones := map[string]traceColumn{}, s.ControlZones()
	for _, c := range record.Columns(s) {
		column := traceColumn{label: c.Title(), style: figure.Line,
			of: func(s *bridge.Step) float64 { return c.Value(record.Frame(s), c.Zone) }}
		if !c.Building {
			column.label = c.Label + ", " + zones[c.Zone].Name + " (" + c.Unit + ")"
		}
		switch {
		case c.Role == signal.State:
			low, high := c.Limits(zones[c.Zone])
			column.limits = slices.DeleteFunc([]float64{low, high}, func(limit float64) bool { return math.IsInf(limit, 0) })
		case c.Role == signal.Command || c.Role == signal.Meter || c.ID == signal.Occupants:
			column.style = figure.Steps
		}
		columns[c.Header] = column
	}
	return columns
}

func (p *Plan) checkTraceFigure(prefix string, f Figure) error {
	for _, r := range p.runs {
		if !f.shows(r.series) {
			continue
		}
		if !r.recorded {
			return settings.Errorf(prefix+"kind", "a %s figure is drawn from traces, so the series %q needs record = true",
				f.Kind, r.series)
		}
		known := slices.Sorted(maps.Keys(traceColumns(r.scenario)))
		if f.Kind == "day" && !slices.Contains(known, f.Y) {
			return settings.Errorf(prefix+"y", "%q is not one of the trace's columns, such as %s%s",
				f.Y, strings.Join(known[:4], ", "), fault.Suggest(f.Y, known))
		}
	}
	return nil
}

// scoredSteps streams the trace of a point's first seed.
func (s store) scoredSteps(p point, visit func(*bridge.Step)) error {
	opened, err := record.Open(s.recordPath(p[0].run))
	if err != nil {
		return err
	}
	return opened.Steps(func(step *bridge.Step) error {
		if step.Scored {
			visit(step)
		}
		return nil
	})
}

// hottestWeekday leaves out weekends where it can, since they may have nobody home.
func (s store) hottestWeekday(p point) (midnight time.Time, err error) {
	opened, err := record.Open(s.recordPath(p[0].run))
	if err != nil {
		return midnight, err
	}
	days, err := opened.ScoredDays()
	return metrics.Most(days, func(day, best *metrics.Day) bool {
		weekend := func(d *metrics.Day) bool {
			return d.Midnight.Weekday() == time.Saturday || d.Midnight.Weekday() == time.Sunday
		}
		return best.Midnight.IsZero() || !weekend(day) && (weekend(best) || day.Hotter(best))
	}), err
}

func (f Figure) drawDay(folder store, points []point) (drawn figure.Figure, err error) {
	from, err := folder.hottestWeekday(points[0])
	if err != nil {
		return drawn, err
	}
	to := from.AddDate(0, 0, 1)
	drawn.X = figure.Axis{
		Column: "time", Label: from.Format("Monday 2 January 2006"), Time: true, Shows: []float64{onTheClock(from), onTheClock(to)},
	}
	for i, p := range points {
		column := traceColumns(p[0].scenario)[f.Y]
		drawn.Y = figure.Axis{Column: f.Y, Label: column.label, Limits: column.limits}
		line, sends := figure.Series{Name: p.label(), Style: column.style, Look: i},
			figure.Series{Name: "sent", Style: figure.Dots, Look: i}
		if len(points) > 1 {
			sends.Name = p.label() + ", sent"
		}
		if err := folder.scoredSteps(p, func(step *bridge.Step) {
			if at := step.Start.Time; !at.Before(from) && !at.After(to) {
				line.Points = append(line.Points, figure.At(onTheClock(at), column.of(step)))
				if f.Sends && step.Sent {
					sends.Points = append(sends.Points, line.Points[len(line.Points)-1])
				}
			}
		}); err != nil {
			return drawn, err
		}
		drawn.Series = append(drawn.Series, line, sends)
	}
	return drawn, nil
}

// onTheClock returns the Unix seconds of the instant whose reading in UTC is the building's.
func onTheClock(at time.Time) float64 {
	_, offset := at.Zone()
	return float64(at.Unix() + int64(offset))
}

// drawBytes draws the traffic in both directions as it adds up, without the keys.
func (f Figure) drawBytes(folder store, points []point) (figure.Figure, error) {
	const pointsPerLine = 300
	drawn := figure.Figure{
		X: figure.Axis{Column: "days", Label: "Scored time (days)", Shows: []float64{0}},
		Y: figure.Axis{Column: "traffic_mb", Label: "Traffic (MB)", Log: f.LogY, Shows: []float64{0}},
	}
	for i, p := range points {
		line := figure.Series{Name: p.label(), Style: figure.Line, Look: i}
		steps, total, stride := 0, 0, max(1, p[0].Steps/pointsPerLine)
		if err := folder.scoredSteps(p, func(step *bridge.Step) {
			steps, total = steps+1, total+step.Reply.BytesUp+step.Reply.BytesDown
			if steps%stride == 0 || steps == p[0].Steps {
				line.Points = append(line.Points, figure.At(float64(steps)/float64(p[0].scenario.Run.StepsPerDay()), float64(total)/1e6))
			}
		}); err != nil {
			return drawn, err
		}
		drawn.Series = append(drawn.Series, line)
	}
	return drawn, nil
}
