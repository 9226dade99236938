package textfile

import (
	"math"
	"slices"
	"strings"
	"time"
)

// DateOrder says what comes first in a date such as 01/07/2016.
type DateOrder string

// The orders of a date. Any other value finds the order from the file.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
)

// Clock reads the time of a table's rows: from one column, from a date column and a
// time column, or from columns for the year, month, day, hour and minute.
type Clock struct {
	table      *Table
	date, time int
	parts      []int
	hourOnly   bool // the time column is one of hours
	dayFirst   bool
	utc        bool
}

var (
	timeNames = []string{"time", "timestamp", "datetime", "time_utc", "utc", "local_time", "zeit", "uhrzeit", "zeitstempel"}
	dateNames = []string{"date", "datum"}
	partNames = []string{"year", "month", "day", "hour", "minute"}
)

func (h *Header) partColumns() []int {
	columns := make([]int, len(partNames))
	for i, name := range partNames {
		columns[i] = h.Column(name)
	}
	if slices.Contains(columns[:4], -1) {
		return nil
	}
	return columns
}

// HasClock reports whether the header has the columns that a [Clock] needs.
func (h *Header) HasClock() bool {
	return h.Column(timeNames...) >= 0 || h.Column(dateNames...) >= 0 || h.partColumns() != nil
}

// Clock returns the clock of a table that has not been stepped through. It looks
// ahead to tell days from months. Where it cannot, its error suggests to set orderKey,
// the caller's name for order, unless that is "".
func (t *Table) Clock(order DateOrder, orderKey string) (*Clock, error) {
	c := &Clock{table: t, date: t.Column(dateNames...), time: t.Column(timeNames...), dayFirst: order == DayFirst}
	if c.date < 0 {
		c.date, c.time = c.time, -1
	}
	if c.date >= 0 && c.time < 0 && t.Column("hour") >= 0 {
		c.time, c.hourOnly = t.Column("hour"), true
	}
	if c.date < 0 {
		if c.parts = t.partColumns(); c.parts == nil {
			return nil, t.Errorf("no column gives the time; name one time")
		}
		return c, nil
	}
	for _, column := range []int{c.date, c.time} {
		c.utc = c.utc || column >= 0 && (strings.HasSuffix(Key(t.Names[column]), "utc") || t.Unit(column) == "utc")
	}
	if order == DayFirst || order == MonthFirst {
		return c, nil
	}
	return c, c.findOrder(orderKey)
}

// text joins the date and the time of a row.
func (c *Clock) text(t *Table) string {
	date, clock := t.Cell(c.date), t.Cell(c.time)
	switch {
	case clock == "":
		return date
	case len(clock) > len("12:00:00.000 p.m.") || strings.Count(clock, "-")+strings.Count(clock, "/") >= 2:
		return clock // The time column holds the date as well.
	case c.hourOnly && strings.Contains(date, ":"):
		return date // The hour column only repeats what the stamp says.
	default:
		return strings.TrimSuffix(strings.TrimSuffix(date, " 00:00:00"), " 0:00") + " " + clock
	}
}

// findOrder trusts, in turn: a number above 12, one day following another, the
// header's own pattern, and dots, which no country writes month first.
func (c *Clock) findOrder(orderKey string) error {
	var previous spelled
	var example *Table
	var dayFirstSteps, monthFirstSteps int
	for ahead := c.table.Fork(); ahead.Next(); {
		date, ok := spell(c.text(ahead))
		switch {
		case !ok:
			continue
		case !date.open:
			if !previous.open {
				return nil
			}
			continue
		case date.month > 12 || date.day > 12:
			c.dayFirst = date.month > 12
			return nil
		case date.year == previous.year && date.day == previous.day && date.month != previous.month:
			dayFirstSteps++
		case date.year == previous.year && date.month == previous.month && date.day != previous.day:
			monthFirstSteps++
		}
		if previous = date; example == nil && date.day != date.month {
			example = ahead.Fork()
		}
	}
	switch pattern := c.table.Unit(c.date); {
	case dayFirstSteps != monthFirstSteps:
		c.dayFirst = dayFirstSteps > monthFirstSteps
	case previous.dotted || strings.HasPrefix(pattern, "ddmm"):
		c.dayFirst = true
	case example != nil && !strings.HasPrefix(pattern, "mmdd"):
		fix := "write the dates as 2016-07-01"
		if orderKey != "" {
			fix += ", or set " + orderKey + " to dmy or mdy"
		}
		return example.Errorf("%q could have the day or the month first; %s", example.Cell(c.date), fix)
	}
	return nil
}

// Stamp returns the time of the table's current row.
func (c *Clock) Stamp() (Stamp, error) {
	if c.parts != nil {
		return c.table.StampFromParts(c.parts[0], c.parts[1], c.parts[2], c.parts[3], c.parts[4])
	}
	text := c.text(c.table)
	date, ok := spell(text)
	stamp, valid := date.stamp(c.dayFirst)
	if !ok || !valid {
		return Stamp{}, c.table.Errorf("%q is not a date and time; write it as 2016-07-01 13:00", Shorten(text))
	}
	stamp.Zoned = stamp.Zoned || c.utc
	return stamp, nil
}

// StampFromParts returns the time that some columns of the current row give. The
// minute column may be -1, and so may the year's, which gives the leap year 2000.
func (r *Rows) StampFromParts(year, month, day, hour, minute int) (Stamp, error) {
	var parts [5]int
	for i, column := range [5]int{year, month, day, hour, minute} {
		if column < 0 {
			continue
		}
		value, err := r.number(r.Cell(column))
		if err != nil || value != math.Trunc(value) || value < 0 || value > 9999 {
			return Stamp{}, r.Errorf("the %s is %q; want a whole number", partNames[i], Shorten(r.Cell(column)))
		}
		parts[i] = int(value)
	}
	t, ok := Date(parts[0], parts[1], parts[2], parts[3], parts[4])
	if !ok {
		return Stamp{}, r.Errorf("month %d, day %d, hour %d, minute %d is not in that year's calendar", parts[1], parts[2], parts[3], parts[4])
	}
	return Stamp{Time: t}, nil
}

// Date returns a clock reading in UTC, and whether it exists. Hour 24 ends the day.
// A year below 1000, as typical years have, counts by its last two digits.
func Date(year, month, day, hour, minute int) (time.Time, bool) {
	if year < 1000 {
		year = fullYear(year % 100)
	}
	stamp, valid := spelled{year: year, month: month, day: day, seconds: 3600*hour + 60*minute}.stamp(false)
	return stamp.Time, valid && minute <= 60
}
