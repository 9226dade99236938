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
	"github.com/hvacbridge/hvacbridge/internal/output/chart"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// traceColumn is a quantity that a day figure can show.
type traceColumn struct {
	label  string
	style  chart.Style
	limits []float64
	of     func(*bridge.Step) float64
}

func traceColumns(s *scenarios.Scenario) map[string]traceColumn {
	columns, zones := map[string]traceColumn{}, s.ControlZones()
	for _, c := range record.Columns(s) {
		column := traceColumn{label: c.Title(), of: func(s *bridge.Step) float64 { return c.Value(record.Frame(s), c.Zone) }}
		if !c.Building {
			column.label = c.Label + ", " + zones[c.Zone].Name + " (" + c.Unit + ")"
		}
		switch {
		case c.Role == signal.State:
			low, high := c.Limits(zones[c.Zone])
			column.limits = slices.DeleteFunc([]float64{low, high}, func(limit float64) bool { return math.IsInf(limit, 0) })
		case c.Role == signal.Command || c.Role == signal.Meter:
			column.style = chart.Steps
		case c.ID == signal.Occupants:
			column.style = chart.Area
		}
		columns[c.Header] = column
	}
	return columns
}

func (p *Plan) checkTraceFigure(prefix string, figure Figure) error {
	for _, r := range p.runs {
		if !figure.shows(r.series) {
			continue
		}
		if !r.recorded {
			return settings.Errorf(prefix+"kind", "a %s figure is drawn from traces, so the series %q needs record = true",
				figure.Kind, r.series)
		}
		known := slices.Sorted(maps.Keys(traceColumns(r.scenario)))
		if figure.Kind == "day" && !slices.Contains(known, figure.Y) {
			return settings.Errorf(prefix+"y", "%q is not one of the trace's columns, such as %s%s",
				figure.Y, strings.Join(known[:4], ", "), fault.Suggest(figure.Y, known))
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

func (f Figure) drawDay(folder store, points []point) (chart.Chart, error) {
	from, err := folder.hottestWeekday(points[0])
	if err != nil {
		return chart.Chart{}, err
	}
	to, y := from.AddDate(0, 0, 1), &scale{low: math.Inf(1), high: math.Inf(-1)}
	var series []chart.Series
	var column traceColumn
	for i, p := range points {
		column = traceColumns(p[0].scenario)[f.Y]
		line, sends := chart.Series{Style: column.style, Colour: colour(i)},
			chart.Series{Style: chart.Dots, Colour: "#24292f"}
		if len(points) > 1 {
			line.Name, sends.Colour = p.label(), colour(i)
		}
		if err := folder.scoredSteps(p, func(step *bridge.Step) {
			if at := step.Start.Time; !at.Before(from) && !at.After(to) {
				line.X, line.Y = append(line.X, float64(at.Unix())), append(line.Y, y.place(column.of(step)))
				if f.Sends && step.Sent {
					sends.Name, sends.X, sends.Y = "sent", append(sends.X, float64(at.Unix())), append(sends.Y, column.of(step))
				}
			}
		}); err != nil {
			return chart.Chart{}, err
		}
		series = append(series, line, sends)
	}
	for _, limit := range column.limits {
		y.place(limit)
	}
	yAxis := y.axis(column.label)
	yAxis.Limits = column.limits
	return chart.Chart{
		Width: figureWidth, Height: 240, X: chart.Time(from.Format("Monday 2 January 2006"), from, to, 9),
		Y: yAxis, Series: series,
	}, nil
}

// drawBytes draws the traffic in both directions as it adds up, without the keys.
func (f Figure) drawBytes(folder store, points []point) (chart.Chart, error) {
	const pointsPerLine = 300
	x, y := newScale(false), newScale(f.LogY)
	var series []chart.Series
	for i, p := range points {
		line := chart.Series{Name: p.label(), Colour: colour(i)}
		steps, total, stride := 0, 0, max(1, p[0].Steps/pointsPerLine)
		if err := folder.scoredSteps(p, func(step *bridge.Step) {
			steps, total = steps+1, total+step.Reply.BytesUp+step.Reply.BytesDown
			if steps%stride == 0 || steps == p[0].Steps {
				line.X = append(line.X, x.place(float64(steps)/float64(p[0].scenario.Run.StepsPerDay())))
				line.Y = append(line.Y, y.place(float64(total)/1e6))
			}
		}); err != nil {
			return chart.Chart{}, err
		}
		series = append(series, line)
	}
	return chart.Chart{
		Width: figureWidth, Height: 320, X: x.axis("Scored time (days)"), Y: y.axis("Traffic (MB)"), Series: series,
	}, nil
}
