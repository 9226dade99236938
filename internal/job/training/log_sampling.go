package training

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/internal/input/timetable"
)

// logSampler brings a log's rows to control steps. A logger polls, with a clock that may
// drift, or writes a value only when it changes.
type logSampler struct {
	path string
	step time.Duration
	// longest is the longest time without any row that is bridged.
	longest  time.Duration
	columns  []logColumn
	warnings []string
}

const (
	// A value that was not logged for a day comes from a sensor that is gone.
	longestHold = 24 * time.Hour
	mostSteps   = 3_000_000
)

// point is a value of a column.
type point struct {
	time  time.Time
	value float64
}

func (s *logSampler) warnf(format string, args ...any) {
	s.warnings = append(s.warnings, s.path+": "+fmt.Sprintf(format, args...))
}

// resample returns the start of each step, and each column's values then, with NaN for
// the unknown.
func (s *logSampler) resample(stamps []textfile.Stamp) (times []time.Time, values [][]float64, err error) {
	order := s.order(stamps)
	var rows []time.Time
	for _, row := range order {
		rows = append(rows, stamps[row].Time)
	}
	rows = slices.CompactFunc(rows, time.Time.Equal)
	line := timetable.NewTimeline(len(rows), func(i int) time.Time { return rows[i] })
	spacing, polled := line.Spacing, line.Polled
	tracks, sparse := make([][]point, len(s.columns)), make([]bool, len(s.columns))
	for k, column := range s.columns {
		for _, row := range order {
			if !math.IsNaN(column.Values[row]) {
				tracks[k] = append(tracks[k], point{stamps[row].Time, column.Values[row]})
			}
		}
		sparse[k] = !polled || isSparse(tracks[k], rows)
	}
	onSteps := polled && (spacing-s.step).Abs() <= s.step/20
	times = rows
	switch {
	case len(rows) < 2:
	case polled && !onSteps && !slices.Contains(sparse, true):
		return nil, nil, s.refuseSpacing(spacing)
	case !onSteps || !slices.Contains(sparse, false):
		if times, err = s.stepsOver(rows, onSteps); err != nil {
			return nil, nil, err
		}
	}
	var filled []string
	for k, track := range tracks {
		if len(rows) < 2 || onSteps && !sparse[k] {
			values = append(values, asLogged(track, times))
			continue
		}
		column, method := s.fill(track, times, s.columns[k].commanded(), onSteps)
		values, filled = append(values, column), append(filled, s.columns[k].Name+" is "+method)
	}
	if len(filled) > 0 {
		s.warnf("not every step has a value, so %s", strings.Join(filled[:min(len(filled), 6)], ", "))
	}
	return times, values, nil
}

// order returns the rows by time. Of two rows that give one time different values, as when
// clocks go back, neither can be placed, so both are left out.
func (s *logSampler) order(stamps []textfile.Stamp) []int {
	line := timetable.NewTimeline(len(stamps), func(row int) time.Time { return stamps[row].Time })
	clashing, example := map[int64]bool{}, 0
	for _, pair := range line.Repeats {
		a, b := pair[0], pair[1]
		if slices.ContainsFunc(s.columns, func(c logColumn) bool { return math.Abs(c.Values[a]-c.Values[b]) > 0 }) {
			clashing[stamps[a].Time.Unix()], example = true, b
		}
	}
	if len(clashing) > 0 {
		s.warnf("%d times, such as %s, have several rows, which are left out; %s",
			len(clashing), stamps[example].Time.Format("2 Jan 2006 15:04"), timetable.ExplainRepeat(stamps, example, logKeys))
	}
	return slices.DeleteFunc(line.Order, func(row int) bool { return clashing[stamps[row].Time.Unix()] })
}

// isSparse tells a column that is logged on change or less often than the others, which
// has many short gaps, from one whose sensor failed now and then.
func isSparse(track []point, rows []time.Time) bool {
	gaps, row := 0, 0
	for i, p := range track {
		from := row
		for rows[row].Before(p.time) {
			row++
		}
		if i > 0 && row > from+1 {
			gaps++
		}
	}
	return gaps >= 3 && 20*gaps >= len(track)
}

func (s *logSampler) refuseSpacing(spacing time.Duration) error {
	nearest := time.Hour
	for step := time.Second; step < time.Hour; step += time.Second {
		// A round step is likelier than its neighbours, such as 300 s beside 288 s.
		round := step < time.Minute || step%(30*time.Second) == 0
		if round && 24*time.Hour%step == 0 && (step-spacing).Abs() < (nearest-spacing).Abs() {
			nearest = step
		}
	}
	advice := fmt.Sprintf("set run.step_s = %g", nearest.Seconds())
	if (spacing - nearest).Abs() > nearest/20 {
		advice = "no control step is that long, so resample the log to one that divides a day, of at most 3600 s"
	}
	return fault.Inputf("%s: its rows are %g s apart and run.step_s is %g; %s",
		s.path, spacing.Seconds(), s.step.Seconds(), advice)
}

// stepsOver returns the steps from the first row to the last, without those in holes.
// With onSteps the rows are steps themselves, and only the gaps between them get new ones.
func (s *logSampler) stepsOver(rows []time.Time, onSteps bool) (times []time.Time, err error) {
	holes, next := 0, rows[0]
	for i, row := range rows {
		if i > 0 && row.Sub(rows[i-1]) > max(s.longest, s.step+s.step/4) {
			holes, next = holes+1, row
		}
		limit := row
		if onSteps {
			limit = row.Add(-s.step / 2)
		}
		for ; !next.After(limit); next = next.Add(s.step) {
			times = append(times, next)
			if len(times) > mostSteps {
				return nil, fault.Inputf("%s: it spans more than the limit of %d steps of %v; cut it, or raise run.step_s",
					s.path, mostSteps, s.step)
			}
		}
		if onSteps {
			times, next = append(times, row), row.Add(s.step)
		}
	}
	if holes > 0 {
		s.warnf("%d times of over %g h without a row are left out; if nothing changed in them, raise %s.longest_gap_h",
			holes, s.longest.Hours(), logKeys)
	}
	return times, nil
}

// asLogged returns the values that have exactly these times.
func asLogged(track []point, times []time.Time) []float64 {
	values := slices.Repeat([]float64{math.NaN()}, len(times))
	for _, p := range track {
		if i, found := slices.BinarySearchFunc(times, p.time, time.Time.Compare); found {
			values[i] = p.value
		}
	}
	return values
}

// fill gives every step a value, and says how. A reading that is polled lies on the line
// between two polls. Anything else holds until it is next logged, and a command that
// changes within a step counts by its mean.
func (s *logSampler) fill(track []point, times []time.Time, commanded, onSteps bool) (values []float64, method string) {
	line := timetable.NewTimeline(len(track), func(i int) time.Time { return track[i].time })
	// A reading that is logged on change never repeats, and may still change at most steps.
	onChange := line.Spacing <= s.step+s.step/4 && !repeats(track)
	interpolate, method := line.Polled && !commanded && !onChange, "held"
	if interpolate {
		method = "interpolated"
	}
	values = slices.Repeat([]float64{math.NaN()}, len(times))
	next := 0
	for i, at := range times {
		for next < len(track) && !track[next].time.After(at) {
			next++
		}
		if next == 0 {
			continue
		}
		last, until := track[next-1], times[len(times)-1]
		if next < len(track) {
			until = track[next].time
		}
		switch gap := until.Sub(last.time); {
		case commanded && !onSteps && gap <= max(longestHold, s.longest):
			values[i] = meanFrom(track[next-1:], at, s.step)
		case last.time.Equal(at):
			values[i] = last.value
		case interpolate && next < len(track) && gap <= max(s.longest, line.Spacing+line.Spacing/4):
			values[i] = last.value + (track[next].value-last.value)*float64(at.Sub(last.time))/float64(gap)
		case !interpolate && gap <= max(longestHold, s.longest):
			values[i] = last.value
		}
	}
	return values, method
}

func repeats(track []point) bool {
	for i := 1; i < len(track); i++ {
		if track[i].value == track[i-1].value {
			return true
		}
	}
	return false
}

// meanFrom returns the mean over a step of values that hold. The first is from before it.
func meanFrom(track []point, start time.Time, step time.Duration) float64 {
	mean := track[0].value
	for i := 1; i < len(track) && track[i].time.Sub(start) < step; i++ {
		mean += (track[i].value - track[i-1].value) * (1 - float64(track[i].time.Sub(start))/float64(step))
	}
	return mean
}
