// Package window describes stretches of a building's standard time, which come once or every day.
package window

import (
	"fmt"
	"math"
	"strings"
	"time"
)

const day = 24 * time.Hour

// Window goes by what the clock reads, since a simulator's clock may have no time zone.
type Window struct {
	// start is that reading, in UTC. Of a daily window only the time of day counts.
	start  time.Time
	length time.Duration
	daily  bool
}

// Parse takes a date with or without a time, for a window that comes once, or a time of day alone, for a
// daily one. With 0 hours, one that comes once has no end.
func Parse(start string, hours float64) (Window, error) {
	w := Window{length: math.MaxInt64}
	if hours > 0 && hours < w.length.Hours() {
		w.length = max(time.Duration(math.Round(hours*float64(time.Hour))), 1)
	}
	text := strings.Replace(strings.TrimSpace(start), " ", "T", 1)
	for _, layout := range []string{"2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly, time.TimeOnly, "15:04"} {
		var err error
		if w.start, err = time.Parse(layout, text); err != nil {
			continue
		}
		if w.daily = !strings.HasPrefix(layout, "2006"); w.daily && w.length >= day {
			return w, fmt.Errorf("%q is a time of every day, so hours must be above 0 and below 24", start)
		}
		return w, nil
	}
	if _, err := time.Parse(time.RFC3339, text); err == nil {
		return w, fmt.Errorf("%q has a time zone; leave that out, since the time is the building's standard time", start)
	}
	return w, fmt.Errorf("%q is not a time; write 2016-07-10T12:00:00, or 12:00 for every day", start)
}

// Since returns how long ago the window's latest start was. It is negative before the only one.
func (w Window) Since(at time.Time) time.Duration {
	_, offset := at.Zone()
	clock := at.UTC().Add(time.Duration(offset) * time.Second)
	if !w.daily {
		return clock.Sub(w.start)
	}
	return (clock.Sub(clock.Truncate(day)) - w.start.Sub(w.start.Truncate(day)) + day) % day
}

// Contains includes the start and leaves out the end.
func (w Window) Contains(at time.Time) bool { return w.Touches(at, 0) }

// Touches reports whether the window holds an instant, or starts within some time after it.
func (w Window) Touches(from time.Time, length time.Duration) bool {
	since := w.Since(from)
	if since < 0 {
		return since+length > 0
	}
	return since < w.length || w.daily && since+length > day
}
