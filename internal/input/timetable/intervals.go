package timetable

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
)

var (
	hour24     = regexp.MustCompile(`(?:^|[ T])24(?::00(?::00)?)?$`)
	endingName = regexp.MustCompile(`(?i)\b((hour|interval|period|time)?end(ing|time)?|HE|SETTLEMENTDATE)\b`)
	startName  = regexp.MustCompile(`(?i)start|begin|from`)
)

// isHour24 reports whether the present row's stamp is midnight, and written as the 24th hour.
func (f *File) isHour24(stamp textfile.Stamp) bool {
	if f.clock == nil || f.clock.Counts != "" || stamp.Time.Hour() != 0 {
		return false
	}
	columns := f.clock.Columns
	return hour24.MatchString(f.Table.Cell(columns[min(len(columns)-1, 3)]))
}

// stampsAreEnds goes by the key, or else by the table's own signs.
func (f *File) stampsAreEnds() bool {
	if f.Keys.Stamps != "" || f.clock == nil {
		return f.Keys.Stamps == "end"
	}
	named := func(name *regexp.Regexp) bool {
		return slices.ContainsFunc(f.clock.Columns, func(column int) bool {
			return name.MatchString(strings.ReplaceAll(f.Table.Names[column], "_", " "))
		})
	}
	if named(endingName) || named(startName) || f.clock.Counts != "" {
		return named(endingName) && !named(startName)
	}
	line, stamps := f.data.Timeline(), f.data.Stamps
	sinceMidnight := func(row int) time.Duration {
		hour, minute, _ := stamps[line.Order[row]].Time.Clock()
		return time.Duration(hour)*time.Hour + time.Duration(minute)*time.Minute
	}
	// A table from 00:00 to 24:00 closes its last interval with a row of its own.
	switch first := sinceMidnight(0); {
	case f.hasHour24 && first != 0:
		return true
	case stamps[0].Zoned: // Whole days of UTC look so in the next zone.
	case line.Polled && line.Spacing <= time.Hour && first == line.Spacing && sinceMidnight(len(stamps)-1) == 0:
		f.warnf("its times run from %s to midnight, so each is taken for the end of its interval; confirm or correct that with %s.stamps",
			stamps[line.Order[0]].Time.Format("15:04"), f.Prefix)
		return true
	}
	return false
}

// applyZonesToEnds allows for both ways to write the end of the hour before a clock changes: by the old clock, or by the new one.
func (f *File) applyZonesToEnds(abbreviations []string) (string, error) {
	ends := slices.Clone(f.data.Stamps)
	f.moveToStarts()
	zone, err := f.applyZones(abbreviations)
	if err == nil && len(f.data.Timeline().Repeats) == 0 {
		return zone, nil
	}
	starts := slices.Clone(f.data.Stamps)
	copy(f.data.Stamps, ends)
	if other, otherErr := f.applyZones(abbreviations); otherErr == nil && len(f.data.Timeline().Repeats) == 0 {
		f.moveToStarts()
		return other, nil
	}
	copy(f.data.Stamps, starts)
	return zone, err
}

// moveToStarts takes each interval's length from the rows beside it, since that may change within a file.
func (f *File) moveToStarts() {
	line, ends := f.data.Timeline(), slices.Clone(f.data.Stamps)
	gapBefore := func(i int) time.Duration {
		if i = max(i, 1); i >= len(ends) {
			return 0
		}
		return ends[line.Order[i]].Time.Sub(ends[line.Order[i-1]].Time)
	}
	for i, row := range line.Order {
		length := line.Spacing
		if gap := gapBefore(i); gap > 0 && gap <= time.Hour && (gap == gapBefore(i-1) || gap == gapBefore(i+1)) {
			length = gap
		}
		f.data.Stamps[row].Time = ends[row].Time.Add(-length)
	}
}

// localClocks has the clock that a name of a standard time often stands for.
var localClocks = map[string]string{
	"CET": "Europe/Brussels", "MEZ": "Europe/Brussels", "EET": "Europe/Helsinki", "WET": "Europe/Lisbon",
	"EST": "America/New_York", "CST": "America/Chicago", "MST": "America/Denver", "PST": "America/Los_Angeles",
	"AEST": "Australia/Sydney", "NZST": "Pacific/Auckland",
}

// withSummerTime returns the local clock in place of a zone such as CET, for prices whose rows follow that clock.
// Where the rows cannot tell, it goes by Europe's markets, which mean the clock. Any other table only gets a warning.
func (f *File) withSummerTime(name string, fixed textfile.Zone) textfile.Zone {
	place := localClocks[strings.ToUpper(name)]
	local, err := textfile.ParseZone(place, nil)
	if err != nil || f.clock == nil || f.clock.Counts != "" || fixed.Doubtful {
		return fixed
	}
	inSummer, changes, follows := f.compareWith(local)
	european := strings.HasPrefix(place, "Europe/")
	switch {
	case !inSummer || changes && !follows:
	case f.Intervals && changes:
		return local
	case f.Intervals && european && f.Keys.TimeZone == "":
		f.warnf("%s is taken for the local clock, with its summer time; confirm or correct that with %s.time_zone", name, f.Prefix)
		return local
	case f.Intervals || changes:
		f.warnf("%s is taken for standard time all year; if the rows follow the local clock, give %s.time_zone = %q", name, f.Prefix, place)
	}
	return fixed
}

// compareWith tells whether any row is in a zone's summer time, whether the clock changes between rows that
// are close together, and whether they then skip or repeat an hour as it does.
func (f *File) compareWith(zone textfile.Zone) (inSummer, changes, follows bool) {
	line := f.data.Timeline()
	var previous time.Time
	wasSummer := false
	for i, row := range line.Order {
		reading := f.data.Stamps[row].Time
		first, last, exists := zone.Instants(reading)
		summer, gap := first.In(zone.Location()).IsDST(), reading.Sub(previous)
		switch {
		case !exists:
			return true, true, false
		case i > 0 && gap == 0 && !first.Equal(last):
			changes, follows = true, true
		case i > 0 && summer != wasSummer && line.Spacing <= time.Hour && gap <= time.Hour+line.Spacing:
			changes, follows = true, follows || summer
		}
		inSummer, wasSummer, previous = inSummer || summer, summer, reading
	}
	return inSummer, changes, follows
}
