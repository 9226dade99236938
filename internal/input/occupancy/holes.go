package occupancy

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/timetable"
)

// hole is a long time without a count for a zone.
type hole struct {
	zone     string
	from, to int64
	people   float64
	// refused marks one that cannot pass for a time in which nothing changed.
	refused bool
}

// findHoles tells holes from the quiet times of a file that has a row only for each
// change. In such a file an empty zone is believed over a long weekend, and people over
// a day. A file with a row at every interval has no quiet times.
func (l *Log) findHoles(zone string, counts []change, line timetable.Timeline, keys timetable.Keys) {
	const longWeekend, week, shortHole = 4 * day, 7 * day, 6 * time.Hour
	const fewestPolls = 10 // A few rows may be evenly spaced by chance.
	spacing, polled := cmp.Or(line.Spacing, math.MaxInt64/4), line.Polled && len(counts) > fewestPolls
	longest := keys.LongestGap(day)
	previous := change{unix: l.Start.Unix()}
	for i, next := range append(slices.Clip(counts), change{unix: l.End.Unix()}) {
		gap, occupied := time.Duration(next.unix-previous.unix)*time.Second, previous.people > 0
		h := hole{zone, previous.unix, next.unix, previous.people, false}
		previous = next
		switch {
		case gap <= longest && (keys.LongestGapH > 0 || !polled || !occupied || gap <= max(shortHole, 3*spacing) ||
			i == len(counts)):
		case polled && gap <= 3*spacing:
		case gap <= longest:
			l.holes = append(l.holes, h)
		case polled || occupied || gap > longWeekend:
			// A few rows that are far apart are meant to hold.
			h.refused = keys.LongestGapH > 0 || occupied && gap > 3*spacing || polled && gap > week
			l.holes = append(l.holes, h)
		}
	}
}

func (l *Log) describe(h hole) string {
	const layout = "2 January 2006 15:04"
	at := func(unix int64) string { return time.Unix(unix, 0).In(l.Start.Location()).Format(layout) }
	return fmt.Sprintf("no rows for %s from %s to %s", h.zone, at(h.from), at(h.to))
}

func (l *Log) warnOfHoles() {
	if len(l.holes) == 0 {
		return
	}
	longest := slices.MaxFunc(l.holes, func(a, b hole) int { return int((a.to - a.from) - (b.to - b.from)) })
	l.warnf("long times without a row keep the count before them: %d; the longest has %s, and keeps %g",
		len(l.holes), l.describe(longest), longest.people)
}

// Check refuses scored days that lie in a hole or, unless the file repeats, beyond its ends.
func (l *Log) Check(start, end time.Time, repeat bool) error {
	if err := l.Covers(start, end); err != nil && !repeat {
		return err
	}
	for _, h := range l.holes {
		for unix := start.Unix(); h.refused && unix < end.Unix(); unix += 3600 {
			if at := l.within(unix); at > h.from && at < h.to {
				return fault.Inputf("%s: it has %s, and the run needs that time; add rows or run other days. If a count of %g really held so long, say so in the scenario:%s",
					l.name, l.describe(h), h.people,
					timetable.Paste(tableKeys, fmt.Sprintf("longest_gap_h = %d", (h.to-h.from+3599)/3600)))
			}
		}
	}
	return nil
}
