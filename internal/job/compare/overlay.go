package compare

import (
	"math"
	"slices"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

const (
	day = 24 * 3600
	// maxPoints is the most that a line has. A day of five-minute steps is drawn whole.
	maxPoints = 360
)

// span is a run's scored stretch of the building's clock, and the midnights before its extreme days.
type span struct {
	from, to, hottest, coldest int64
}

func spanOf(run Run) (span, error) {
	days, err := run.record.ScoredDays()
	if len(days) == 0 {
		return span{}, err
	}
	return span{
		clock(days[0].First), clock(days[len(days)-1].Last) + int64(run.record.Scenario.Run.StepS),
		clock(metrics.Most(days, (*metrics.Day).Hotter)), clock(metrics.Most(days, (*metrics.Day).Colder)),
	}, err
}

// window is a stretch of time, cut into points of equal length.
type window struct {
	from, to, point int64
}

func newWindow(from, to, longestStep int64) window {
	point := longestStep * ((to - from + maxPoints*longestStep - 1) / (maxPoints * longestStep))
	if point > day/3 {
		point = (point + day - 1) / day * day // Parts of days would beat against the daily swing.
	}
	return window{from, to, point}
}

func (w window) points() int { return int((w.to - w.from + w.point - 1) / w.point) }

// line is the mean of some value at each point of a window.
type line struct{ sums, counts []float64 }

func (l *line) add(w window, now int64, value float64) {
	if now < w.from || now >= w.to || math.IsNaN(value) {
		return
	}
	if l.sums == nil {
		l.sums, l.counts = make([]float64, w.points()), make([]float64, w.points())
	}
	point := (now - w.from) / w.point
	l.sums[point] += value
	l.counts[point]++
}

func (l *line) means(w window) (times, means []float64) {
	for i, sum := range l.sums {
		times, means = append(times, float64(w.from+int64(i)*w.point)), append(means, sum/l.counts[i])
	}
	return times, means
}

// lines is what one run shows in one window.
type lines struct {
	building [signal.Count]line
	// zones follows the order of the page, which need not be the run's.
	zones [][signal.Count]line
}

// The running totals of a run.
var totals = [...]struct {
	title string
	of    func(metrics.Summary) float64
}{
	{"Heating and cooling so far (kWh)", metrics.Summary.EnergyKWH},
	{"Thermal discomfort so far (K·h)", metrics.Find("thermal_discomfort_kh").Of},
	{"CO₂ discomfort so far (ppm·h)", metrics.Find("co2_discomfort_ppmh").Of},
	{"Cost so far (each run's currency)", metrics.Find(metrics.Cost).Of},
	{"Sends so far (count)", func(s metrics.Summary) float64 { return s.CommunicationRatePct * float64(s.Steps) / 100 }},
}

// overlay is all that the page draws of one run.
type overlay struct {
	label      string
	byWindow   []lines
	totalTimes []float64
	totals     [len(totals)][]float64
}

// readOverlay moves the run's clock by shift. The last window is the whole run.
func readOverlay(run Run, shift int64, windows []window, zoneNames []string) (*overlay, error) {
	o := &overlay{label: run.Label, byWindow: make([]lines, len(windows))}
	for i := range windows {
		o.byWindow[i].zones = make([][signal.Count]line, len(zoneNames))
	}
	zones := run.record.Scenario.ControlZones()
	indices, signals := make([]int, len(zoneNames)), make([][]*signal.Row, len(zoneNames))
	for place, name := range zoneNames {
		indices[place] = slices.IndexFunc(zones, func(zone sim.Zone) bool { return zone.Name == name })
		if indices[place] >= 0 {
			signals[place] = drawnSignals(zones[indices[place]])
		}
	}
	scorer, whole := run.record.Scorer(), windows[len(windows)-1]
	var end int64
	noteTotals := func(now int64) {
		summary := scorer.Summary()
		o.totalTimes = append(o.totalTimes, float64(now))
		for i, total := range totals {
			o.totals[i] = append(o.totals[i], total.of(summary))
		}
	}
	err := run.record.Steps(func(step *bridge.Step) error {
		if !step.Scored {
			return nil
		}
		now := clock(step.Start.Time) + shift
		if last := len(o.totalTimes) - 1; last < 0 || float64(now-whole.point) >= o.totalTimes[last] {
			noteTotals(now)
		}
		scorer.Add(step)
		frame := record.Frame(step)
		end = now + int64(run.record.Scenario.Run.StepS)
		for i, w := range windows {
			shown := &o.byWindow[i]
			for _, row := range signal.OfBuilding {
				shown.building[row.ID].add(w, now, row.Value(frame, 0))
			}
			for place, rows := range signals {
				for _, row := range rows {
					shown.zones[place][row.ID].add(w, now, row.Value(frame, indices[place]))
				}
			}
		}
		return nil
	})
	if len(o.totalTimes) > 0 {
		noteTotals(end)
	}
	return o, err
}

// drawnSignals returns the zone's charted signals, and its band.
func drawnSignals(zone sim.Zone) []*signal.Row {
	return signal.Where(func(r *signal.Row) bool {
		return r.Role == signal.Given && !r.Building || slices.Contains(charted, r) && r.Serves(zone)
	})
}

// The runs should meet the same people, and a warning tells if they do not.
var charted = slices.DeleteFunc(slices.Concat(signal.Charted, signal.Where((*signal.Row).IsSetpoint)), func(r *signal.Row) bool {
	return r.ID == signal.Occupants
})
