package report

import (
	"fmt"
	"html/template"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/output/chart"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

const outageColour, lateColour = "#c92a2a26", "#7a4bb8"

// linkFigures is what became of some steps' sends on a simulated network.
type linkFigures struct {
	lost, down bool
	// inTime and late are the longest round trips of each kind, in s.
	inTime, late float32
	hasInTime    bool
}

func (d *digest) linkFiguresOf(step *bridge.Step) linkFigures {
	f := linkFigures{lost: step.Lost, down: d.network.IsDown(step.Start.Time, 0)}
	if seconds := float32(step.RoundTrip.Seconds()); metrics.IsLate(step, d.step) {
		f.late = seconds
	} else if step.Sent && !step.Lost {
		f.inTime, f.hasInTime = seconds, true
	}
	return f
}

func (f *linkFigures) absorb(next linkFigures) {
	f.lost, f.down, f.hasInTime = f.lost || next.lost, f.down || next.down, f.hasInTime || next.hasInTime
	f.inTime, f.late = max(f.inTime, next.inTime), max(f.late, next.late)
}

// networkChart draws each send at the time of its round trip, the lost ones above them, and the outages behind.
func (v view) networkChart() template.HTML {
	longest := 1.0
	for i := range v.buckets {
		longest = max(longest, float64(v.buckets[i].link.inTime), float64(v.buckets[i].link.late))
	}
	axis := chart.Linear("Round trip (s)", -0.1*longest, 1.3*longest, 4)
	axis.Min, axis.Max = -0.1*longest, 1.3*longest
	axis.Ticks = slices.DeleteFunc(axis.Ticks, func(tick chart.Tick) bool { return tick.At < 0 || tick.At > 1.1*longest })
	inTime, late := chart.Series{Style: chart.Dots, Colour: tempColour}, chart.Series{Style: chart.Dots, Colour: lateColour}
	lost := chart.Series{Style: chart.Dots, Colour: chart.LimitColour, Unread: true}
	add := func(series *chart.Series, name string, happened bool, x, y float64) {
		if happened {
			series.Name, series.X, series.Y = name, append(series.X, x), append(series.Y, y)
		}
	}
	for i := range v.buckets {
		at, link := v.buckets[i].start, v.buckets[i].link
		add(&inTime, "answered", link.hasInTime, at, float64(link.inTime))
		add(&late, "late", link.late > 0, at, float64(link.late))
		add(&lost, "lost", link.lost, at, 1.2*longest)
	}
	down := v.curve(func(b *bucket) extent {
		if b.link.down {
			return extent{axis.Min, axis.Max}
		}
		return noExtent
	})
	outages := chart.Series{Style: chart.Shade, Colour: outageColour, X: down.times, Y: down.low, High: down.high}
	if down.extent.known() {
		outages.Name = "outage"
	}
	return inline(chart.Chart{Width: v.width, Height: 125, X: v.time, Y: axis, Series: []chart.Series{outages, inTime, late, lost}})
}

// conditions words a scenario's network and faults.
func conditions(s *scenarios.Scenario) (rows [][2]string) {
	if keys := s.Network; s.HasNetwork() {
		var parts []string
		add := func(format string, value float64) {
			if value > 0 {
				parts = append(parts, fmt.Sprintf(format, value))
			}
		}
		add("a delay of %g s", keys.DelayS)
		add("jitter of up to %g s", keys.JitterS)
		add("%g%% loss", keys.LossPct)
		add("%g losses in a row on average", keys.LossBurst)
		add("%g kbit/s", keys.KbitS)
		add("a time-out of %g s", keys.TimeoutS)
		for _, outage := range keys.Outages {
			parts = append(parts, "an outage "+during(outage.Start, outage.Hours))
		}
		rows = append(rows, [2]string{"Network", strings.Join(parts, ", ") + "; on failure: " + s.Cloud.OnFailure})
	}
	for _, fault := range s.Faults {
		what := fault.Kind
		if fault.Value != nil {
			what += fmt.Sprintf(" (%g)", *fault.Value)
		}
		rows = append(rows, [2]string{"Fault", fmt.Sprintf("%s.%s: %s %s", fault.Zone, fault.Signal, what,
			during(fault.Start, fault.Hours))})
	}
	return rows
}

func during(start string, hours float64) string {
	if hours == 0 {
		return "from " + start + " on"
	}
	return fmt.Sprintf("from %s for %g h", start, hours)
}
