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
// time column, or from columns for the year, month, day, hour and minute. It reads
// what the rows say, and leaves a zone that is stated elsewhere to its caller.
type Clock struct {
	// Columns are those that it reads.
	Columns []int
	// Yearless marks times without a year, which are given in one that stands in.
	Yearless bool
	// Counts is the unit of a time that is a running count, such as "hours", or "".
	Counts string
	// Guessed tells that nothing but the size of the numbers gave that unit.
	Guessed bool
	// Abbreviation is the zone's name at the end of the latest stamp, such as PDT, or "".
	Abbreviation string

	table      *Table
	date, time int
	parts      []int
	hourOnly   bool // the time column is one of hours
	dayFirst   bool
	pattern    *pattern
	origin     time.Time
}

// ClockOptions describes a table's time. The zero value finds everything from the table.
type ClockOptions struct {
	Columns []int
	// Format is a pattern such as "%d.%m.%Y %H:%M", or the unit of a running count.
	Format string
	// Origin is where a running count is 0. The default is New Year.
	Origin time.Time
	Order  DateOrder
	// OrderKey is the caller's name for Order, for messages, or "".
	OrderKey string
}

// Clock is [Table.ClockWith] for a table that needs no description.
func (t *Table) Clock(order DateOrder, orderKey string) (*Clock, error) {
	return t.ClockWith(ClockOptions{Order: order, OrderKey: orderKey})
}

// ClockWith returns the clock of a table that has not been stepped through. It looks
// ahead to tell days from months, and dates from running counts.
func (t *Table) ClockWith(options ClockOptions) (c *Clock, err error) {
	c = &Clock{
		table: t, Columns: options.Columns, date: -1, time: -1, dayFirst: options.Order == DayFirst, origin: options.Origin,
	}
	if c.Columns == nil {
		if c.Columns, err = t.timeColumns(); err != nil {
			return nil, err
		}
	}
	if strings.Contains(options.Format, "%") {
		if c.pattern, err = compilePattern(options.Format); err != nil {
			return nil, t.Errorf("%w", err)
		}
		c.Yearless = !strings.ContainsAny(c.pattern.letters, "Yy")
		return c, nil
	}
	switch len(c.Columns) {
	case 1:
		c.date = c.Columns[0]
		c.findCount(options.Format)
		if c.Counts != "" {
			return c, nil
		}
	case 2:
		c.date, c.time = c.Columns[0], c.Columns[1]
		c.hourOnly = c.time == t.Column(partNames[3]...)
	case 3:
		c.parts, c.Yearless = slices.Concat([]int{-1}, c.Columns, []int{-1}), true
	default:
		c.parts = append(slices.Clone(c.Columns), -1)
	}
	if options.Format != "" {
		return nil, t.Errorf("a time in %s stands in one column, and %d are named", options.Format, len(c.Columns))
	}
	if c.parts != nil {
		return c, nil
	}
	if first := t.Fork(); first.Next() {
		date, _ := spell(c.text(first))
		c.Yearless = date.yearless
	}
	if options.Order == DayFirst || options.Order == MonthFirst {
		return c, nil
	}
	return c, c.findOrder(options.OrderKey)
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
		previous = date
		if example == nil && date.day != date.month {
			example = ahead.Fork()
		}
	}
	switch pattern := Key(c.table.Names[c.date] + c.table.UnderName(c.date)); {
	case dayFirstSteps != monthFirstSteps:
		c.dayFirst = dayFirstSteps > monthFirstSteps
	case previous.dotted || strings.Contains(pattern, "ddmm") || strings.Contains(pattern, "ttmm"):
		c.dayFirst = true
	case example != nil && !strings.Contains(pattern, "mmdd") && !c.Yearless: // EnergyPlus writes the month first.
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
	switch {
	case c.parts != nil:
		return c.table.StampFromParts(c.parts[0], c.parts[1], c.parts[2], c.parts[3], c.parts[4])
	case c.pattern != nil:
		return c.stampByPattern()
	case c.Counts != "":
		return c.stampByCount()
	}
	text := c.text(c.table)
	date, ok := spell(text)
	stamp, valid := date.stamp(c.dayFirst)
	if !ok || !valid || date.yearless != c.Yearless {
		return Stamp{}, c.table.Errorf("%q is not a date and time; write it as 2016-07-01 13:00", Shorten(text))
	}
	c.Abbreviation = date.abbreviation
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
			return Stamp{}, r.Errorf("the %s is %q; want a whole number", partNames[i][0], Shorten(r.Cell(column)))
		}
		parts[i] = int(value)
	}
	t, ok := Date(parts[0], parts[1], parts[2], parts[3], parts[4])
	if !ok {
		return Stamp{}, r.Errorf("month %d, day %d, hour %d, minute %d is not in that year's calendar",
			parts[1], parts[2], parts[3], parts[4])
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
