// Package occupancy reads head counts by zone from a CSV file.
package occupancy

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/words"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/internal/input/timetable"
	"github.com/hvacbridge/hvacbridge/internal/input/units"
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
	// Sources has a line for the time and for each zone: its column, and its zone or unit.
	Sources []string

	name    string
	holes   []hole
	changes [][]change // by zone; nil where the file has no column
}

type change struct {
	unix   int64
	people float64
	row    int
}

// Options says how to read a file.
type Options struct {
	Zones []string
	// Location is the building's standard time.
	Location  *time.Location
	DateOrder textfile.DateOrder
	// Year is given to the times of a file that has none.
	Year int
	// Table may be nil.
	Table *timetable.Keys
}

const tableKeys = "occupancy.table"

// Read reads a table with a time, and a column named ZONE or ZONE_occupants for any of
// the zones.
func Read(path string, options Options) (*Log, error) {
	text, assumption, err := textfile.ReadAssuming(path, textfile.TableLimit)
	if err != nil {
		return nil, err
	}
	l, err := parse(path, text, options)
	if err == nil && assumption != "" {
		l.Warnings = append(l.Warnings, assumption)
	}
	return l, textfile.Blame(err, assumption)
}

func (o Options) request(name string) timetable.Request {
	request := timetable.Request{
		Name: name, Prefix: tableKeys, Order: o.DateOrder, OrderKey: "occupancy.date_order", Near: o.Location, Year: o.Year,
	}
	if o.Table != nil {
		request.Keys = *o.Table
	}
	for _, zone := range o.Zones {
		want := timetable.Want{
			Key: zone, Own: []string{zone + "_occupants", zone + "_people", zone}, Names: []string{
				zone + "_occupancy", zone + ":Zone People Occupant Count",
			},
			Quantities: []units.Quantity{units.Number, units.Share}, Unit: "1",
		}
		if _, scaled := request.Keys.Capacity[zone]; scaled {
			want.Quantities, want.Unit = []units.Quantity{units.Share}, "fraction"
		}
		request.Wants = append(request.Wants, want)
	}
	return request
}

func parse(name, text string, options Options) (*Log, error) {
	request := options.request(name)
	for _, zone := range slices.Sorted(maps.Keys(request.Keys.Capacity)) {
		if !slices.Contains(options.Zones, zone) {
			return nil, fault.Inputf("%s.capacity: %q is not one of the zones %s",
				tableKeys, zone, words.Listed(options.Zones, 6))
		}
	}
	file, err := timetable.Open(text, request)
	if err != nil {
		return nil, err
	}
	data, err := file.Read()
	if err != nil {
		return nil, err
	}
	l := &Log{name: name, changes: make([][]change, len(options.Zones)), Sources: data.Read, Warnings: data.Warnings}
	if data.ZoneOpen {
		l.warnf(`it states no time zone, so its times are taken for standard time, without daylight saving; confirm that with %s.time_zone = "standard", or give the zone`,
			tableKeys)
	}
	times := make([]time.Time, len(data.Stamps))
	for row, stamp := range data.Stamps {
		times[row] = stamp.In(options.Location)
	}
	if err := l.count(data, times, options.Zones, request.Keys.Capacity); err != nil {
		return nil, err
	}
	l.measure(times)
	return l, l.order(data, options.Zones, request.Keys)
}

func (l *Log) warnf(format string, args ...any) {
	l.Warnings = append(l.Warnings, l.name+": "+fmt.Sprintf(format, args...))
}

// count takes each zone's head counts from its column.
func (l *Log) count(data *timetable.Data, times []time.Time, zones []string, capacity map[string]float64) error {
	var absent []string
	blanks, firstBlank := 0, math.MaxInt
	for zone, column := range data.Columns {
		if column == nil {
			absent = append(absent, zones[zone])
			continue
		}
		scale, most := 1.0, float64(mostPeople)
		if column.Quantity == units.Share {
			full, given := capacity[zones[zone]]
			if !given {
				return fault.Inputf("%s: %q is a share (%s), not a head count; give the people at 100%% in the scenario:%s",
					l.name, column.Name, column.Unit.Name,
					timetable.Paste(tableKeys, timetable.Line("capacity", zones[zone], 10)+"   # or however many"))
			}
			// A room may be overfull, but not tenfold: that is per cent read as a fraction.
			scale, most = full/100, 1000
		}
		l.changes[zone] = []change{}
		for row, value := range column.Values {
			switch line := data.Lines[row]; {
			case math.IsNaN(value):
				blanks, firstBlank = blanks+1, min(firstBlank, line)
			case value > most && column.Quantity == units.Share:
				return fault.Inputf("%s:%d: %s: %g is read as %g%% full; give its unit in the scenario:%s",
					l.name, line, column.Name, column.Unit.Theirs(value), value,
					timetable.Paste(tableKeys, timetable.Line("units", zones[zone], "%")))
			case value < 0 || value > most:
				return fault.Inputf("%s:%d: %s: %g is no head count; leave the cell empty if it is unknown",
					l.name, line, column.Name, value)
			default:
				l.changes[zone] = append(l.changes[zone], change{times[row].Unix(), value * scale, row})
			}
		}
	}
	if len(absent) > 0 {
		l.warnf("these zones have no column and follow their schedules: %s", words.Listed(absent, 6))
	}
	if blanks > 0 {
		l.warnf("cells without a count keep the count before them: %d, the first on line %d", blanks, firstBlank)
	}
	return nil
}

// order sorts each zone's counts by time, finds their holes, and keeps those that change
// something.
func (l *Log) order(data *timetable.Data, zones []string, keys timetable.Keys) error {
	for zone, changes := range l.changes {
		if changes == nil {
			continue
		}
		if len(changes) == 0 {
			return fault.Inputf("%s: there are no counts for %s", l.name, zones[zone])
		}
		slices.SortStableFunc(changes, func(a, b change) int { return cmp.Compare(a.unix, b.unix) })
		line := timetable.NewTimeline(len(changes), func(i int) time.Time { return time.Unix(changes[i].unix, 0) })
		for _, pair := range line.Repeats {
			if a, b := changes[pair[0]], changes[pair[1]]; a.people != b.people {
				return fault.Inputf("%s:%d: line %d has the same time and another count; %s",
					l.name, data.Lines[b.row], data.Lines[a.row], timetable.ExplainRepeat(data.Stamps, b.row, tableKeys))
			}
		}
		l.findHoles(zones[zone], changes, line, keys)
		l.changes[zone] = slices.Clone(slices.CompactFunc(changes, func(a, b change) bool { return a.people == b.people }))
	}
	l.warnOfHoles()
	return nil
}

func (l *Log) measure(times []time.Time) {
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
	return func(t time.Time) float64 {
		unix := l.within(t.Unix())
		next, _ := slices.BinarySearchFunc(changes, unix+1, func(c change, unix int64) int {
			return cmp.Compare(c.unix, unix)
		})
		if next == 0 {
			return 0
		}
		return changes[next-1].people
	}
}

// within returns the instant of the file that stands for one beyond its ends.
func (l *Log) within(unix int64) int64 {
	const week = 7 * 24 * 3600
	start, end := l.Start.Unix(), l.End.Unix()
	if unix >= start && unix < end {
		return unix
	}
	cycle := end - start
	if cycle > week {
		cycle -= cycle % week
	}
	return start + ((unix-start)%cycle+cycle)%cycle
}
