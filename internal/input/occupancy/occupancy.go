// Package occupancy reads head counts by zone from a CSV file.
package occupancy

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
)

const (
	day        = 24 * time.Hour
	mostPeople = 100000
)

// Log is an occupancy file. A count holds from its row's time until the next count,
// and a zone is empty before its first.
type Log struct {
	// Start and End are the midnights around the file's rows.
	Start, End time.Time
	// Warnings tell what the file leaves out.
	Warnings []string

	name    string
	changes [][]change // by zone; nil where the file has no column
}

type change struct {
	unix   int64
	people float64
	line   int
}

// Options says how to read a file.
type Options struct {
	Zones []string
	// Location is the building's standard time.
	Location  *time.Location
	DateOrder textfile.DateOrder
}

func columnNames(zone string) []string {
	return []string{zone + "_occupants", zone + "_people", zone}
}

// Read reads a table with a time column, and a column named ZONE or ZONE_occupants
// for any of the zones.
func Read(path string, options Options) (*Log, error) {
	text, err := textfile.Read(path, textfile.TableLimit)
	if err != nil {
		return nil, err
	}
	return parse(path, text, options)
}

func parse(name, text string, options Options) (*Log, error) {
	table := textfile.FindTable(name, text, func(h *textfile.Header) bool {
		return h.HasClock() && slices.ContainsFunc(options.Zones, func(zone string) bool { return h.Column(columnNames(zone)...) >= 0 })
	})
	if table == nil {
		return nil, fault.Inputf("%s: want a header with the column time and a column for a zone (%s)", name, listed(options.Zones))
	}
	l := &Log{name: name, changes: make([][]change, len(options.Zones))}
	columns, err := l.findColumns(table, options.Zones)
	if err != nil {
		return nil, err
	}
	clock, err := table.Clock(options.DateOrder, "occupancy.date_order")
	if err != nil {
		return nil, err
	}
	var times []time.Time
	blanks, firstBlank := 0, 0
	for table.Next() {
		stamp, err := clock.Stamp()
		if err != nil {
			return nil, err
		}
		times = append(times, stamp.In(options.Location))
		count, err := l.readRow(table, columns, times[len(times)-1])
		if err != nil {
			return nil, err
		}
		if blanks += count; count > 0 && firstBlank == 0 {
			firstBlank = table.Line
		}
	}
	if blanks > 0 {
		l.warnf("cells without a count keep the count before them: %d, the first on line %d", blanks, firstBlank)
	}
	return l, cmp.Or(table.Err(), l.order(options.Zones), l.measure(times))
}

func (l *Log) warnf(format string, args ...any) {
	l.Warnings = append(l.Warnings, l.name+": "+fmt.Sprintf(format, args...))
}

func listed(names []string) string {
	const shown = 6
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return strings.Join(names, ", ")
}

// findColumns gives a column that two zones' names match loosely to the exact one.
func (l *Log) findColumns(table *textfile.Table, zones []string) (columns []int, err error) {
	columns = make([]int, len(zones))
	claims := map[int]int{}
	for i, zone := range zones {
		if columns[i], err = table.Only(columnNames(zone)...); err != nil {
			return nil, err
		}
		claims[columns[i]]++
	}
	var absent []string
	for i, zone := range zones {
		exact := func(name string) bool { return strings.EqualFold(name, table.Names[columns[i]]) }
		if columns[i] < 0 || claims[columns[i]] > 1 && !slices.ContainsFunc(columnNames(zone), exact) {
			columns[i], absent = -1, append(absent, zone)
		} else {
			l.changes[i] = []change{}
		}
	}
	if len(absent) > 0 {
		l.warnf("these zones have no column and follow their schedules: %s", listed(absent))
	}
	return columns, nil
}

func (l *Log) readRow(table *textfile.Table, columns []int, at time.Time) (blanks int, err error) {
	for zone, column := range columns {
		if column < 0 {
			continue
		}
		people, err := table.Number(column)
		switch {
		case err != nil:
			return 0, err
		case math.IsNaN(people):
			blanks++
		case people < 0 || people > mostPeople:
			return 0, table.Errorf("%s: %g is no head count; leave the cell empty if it is unknown", table.Names[column], people)
		default:
			l.changes[zone] = append(l.changes[zone], change{at.Unix(), people, table.Line})
		}
	}
	return blanks, nil
}

// order sorts each zone's counts by time and keeps those that change something.
func (l *Log) order(zones []string) error {
	for zone, changes := range l.changes {
		if changes != nil && len(changes) == 0 {
			return fault.Inputf("%s: there are no counts for %s", l.name, zones[zone])
		}
		slices.SortStableFunc(changes, func(a, b change) int { return cmp.Compare(a.unix, b.unix) })
		for i := 1; i < len(changes); i++ {
			if a, b := changes[i-1], changes[i]; a.unix == b.unix && a.people != b.people {
				return fault.Inputf("%s:%d: line %d has the same time and another count; remove one or, if the clock keeps daylight saving, give every time its offset", l.name, b.line, a.line)
			}
		}
		l.changes[zone] = slices.Clone(slices.CompactFunc(changes, func(a, b change) bool { return a.people == b.people }))
	}
	return nil
}

func (l *Log) measure(times []time.Time) error {
	if len(times) == 0 {
		return fault.Inputf("%s: there are no rows under the header", l.name)
	}
	slices.SortFunc(times, time.Time.Compare)
	midnight := func(t time.Time) time.Time {
		return time.Date(t.Year(), t.Month(), t.Day(), 0, 0, 0, 0, t.Location())
	}
	last := times[len(times)-1]
	l.Start, l.End = midnight(times[0]), midnight(last).Add(day)
	// A last row at 24:00 closes its day and opens no other.
	if last.Equal(midnight(last)) && len(times) > 1 && last.Sub(times[len(times)-2]) < day && last.After(l.Start) {
		l.End = last
	}
	return nil
}

// Covers returns an error unless the file has every day from start to end.
func (l *Log) Covers(start, end time.Time) error {
	if !start.Before(l.Start) && !end.After(l.End) {
		return nil
	}
	const date = "2 Jan 2006"
	return fault.Inputf("%s: it covers %s to %s, and the run needs %s to %s; change run.start and run.days, or set occupancy.repeat = true",
		l.name, l.Start.Format(date), l.End.Add(-day).Format(date), start.Format(date), end.Add(-day).Format(date))
}

// Headcount returns the people in a zone as a function of time, or nil for a zone
// without a column. Beyond its ends the file repeats: its whole weeks, so that
// weekdays stay weekdays, or its days if it is shorter than a week.
func (l *Log) Headcount(zone int) func(time.Time) float64 {
	changes := l.changes[zone]
	if changes == nil {
		return nil
	}
	const week = 7 * 24 * 3600
	start, end := l.Start.Unix(), l.End.Unix()
	cycle := end - start
	if cycle > week {
		cycle -= cycle % week
	}
	return func(t time.Time) float64 {
		unix := t.Unix()
		if unix < start || unix >= end {
			unix = start + ((unix-start)%cycle+cycle)%cycle
		}
		next, _ := slices.BinarySearchFunc(changes, unix+1, func(c change, unix int64) int { return cmp.Compare(c.unix, unix) })
		if next == 0 {
			return 0
		}
		return changes[next-1].people
	}
}
