package timetable

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
)

// findClock leaves the clock nil for a table whose rows are only counted.
func (f *File) findClock() (err error) {
	if f.Keys.IntervalS > 0 || !f.hasTime(f.Table.Header) {
		return nil
	}
	start, _ := f.Keys.start() // checkKeys has refused a bad one.
	options := textfile.ClockOptions{Format: f.Keys.TimeFormat, Origin: start.Time, Order: f.Order, OrderKey: f.OrderKey}
	for _, name := range f.Keys.Time {
		column, err := f.named("time", name)
		if err != nil {
			return err
		}
		options.Columns = append(options.Columns, column)
	}
	if f.clock, err = f.Table.ClockWith(options); err != nil {
		return err
	}
	if f.Keys.Start != "" && f.clock.Counts == "" {
		return f.Table.Errorf("the table has dates, so %s.start has no meaning; leave it out, or add interval_s to overrule them",
			f.Prefix)
	}
	return nil
}

func (f *File) interval() time.Duration {
	if f.Keys.IntervalS > 0 {
		return time.Duration(f.Keys.IntervalS * float64(time.Second))
	}
	return f.Interval
}

func (f *File) stamp(row int) (textfile.Stamp, error) {
	if f.clock == nil {
		if row > 0 {
			previous := f.data.Stamps[row-1]
			return textfile.Stamp{Time: previous.Time.Add(f.interval()), Zoned: previous.Zoned}, nil
		}
		return f.Keys.start()
	}
	stamp, err := f.clock.Stamp()
	if err != nil && row == 0 {
		return stamp, fault.Inputf("%w, or describe it in the scenario:%s", err, Paste(f.Prefix,
			fmt.Sprintf("time = [%s]   # the columns are %s", f.timeColumns(), listed(f.Table.Names)),
			`time_format = "%d.%m.%Y %H:%M"   # as in Python; or "hours" or "seconds" since start`))
	}
	return stamp, err
}

func (f *File) timeColumns() string {
	var names []string
	for _, column := range f.clock.Columns {
		names = append(names, f.Table.Names[column])
	}
	return listed(names)
}

// placeInTime gives the stamps their years and zones, and says how they were read.
func (f *File) placeInTime(abbreviations []string) error {
	d := &f.data
	if len(d.Stamps) == 0 {
		return f.Table.Errorf("there are no rows under the header")
	}
	d.Yearless = f.clock != nil && f.clock.Yearless
	if d.Yearless {
		if f.Tool == EnergyPlus {
			f.dropDesignDays()
		}
		f.giveYears()
	}
	form := f.describeForm()
	apply := f.applyZones
	if f.Intervals && f.stampsAreEnds() {
		apply, form = f.applyZonesToEnds, form+" as the end of each interval"
	}
	zone, err := apply(abbreviations)
	d.Read = append(d.Read, "time: "+form+", "+zone)
	return err
}

func (f *File) describeForm() string {
	d := &f.data
	if f.clock == nil {
		if f.Keys.IntervalS == 0 {
			f.warnf("it has no time column, so its rows are taken to be %g s apart; confirm it with %s.interval_s",
				f.interval().Seconds(), f.Prefix)
		}
		if skipped := d.Lines[len(d.Lines)-1] - d.Lines[0] + 1 - len(d.Lines); skipped > 0 {
			f.warnf("%d lines without values do not count as rows; where one stands for a missing value, write NA", skipped)
		}
		return fmt.Sprintf("no column, a row every %g s", f.interval().Seconds())
	}
	form := "column " + f.timeColumns()
	counts := f.clock.Counts
	switch {
	case counts == "" && d.Yearless:
		return form + " without a year"
	case counts == "":
		return form
	case d.Yearless:
		form += " as " + counts + " since New Year"
	default:
		form += " as " + counts + " since " + f.Keys.Start
	}
	if f.clock.Guessed && (f.Tool != TRNSYS || counts != "hours") && (f.Tool != BOPTEST || counts != "seconds") {
		f.warnf("its time is a number without a unit, and is taken for %s; confirm or correct it with %s.time_format",
			counts, f.Prefix)
		return form + " (assumed)"
	}
	return form
}

// dropDesignDays leaves out the single days that EnergyPlus writes before its run period.
func (f *File) dropDesignDays() {
	const day = 24 * time.Hour
	d, first := &f.data, 0
	for i := 1; i < len(d.Stamps) && d.Stamps[i-1].Time.Sub(d.Stamps[first].Time) < day; i++ {
		// The year that stands in has a 29 February, which most runs skip.
		if step := d.Stamps[i].Time.Sub(d.Stamps[i-1].Time); step < 0 && step > -364*day || step > 2*day {
			first = i
		}
	}
	if first == 0 || d.Stamps[len(d.Stamps)-1].Time.Sub(d.Stamps[first].Time).Abs() < day {
		return
	}
	f.warnf("the rows before line %d are taken for design days, and are left out", d.Lines[first])
	d.Stamps, d.Lines = d.Stamps[first:], d.Lines[first:]
	for _, column := range d.Columns {
		if column != nil {
			column.Values = column.Values[first:]
		}
	}
}

// giveYears moves stamps out of the year that stands in, and counts the New Years.
func (f *File) giveYears() {
	const commonYear, leapYear = 2001, 2000
	stamps, year := f.data.Stamps, f.Year
	isLeapDay := func(s textfile.Stamp) bool {
		_, month, day := s.Time.Date()
		return month == time.February && day == 29 && s.Time.Hour() > 0
	}
	if year == 0 {
		year = commonYear
		if slices.ContainsFunc(stamps, isLeapDay) {
			year = leapYear
			if stamps[0].Time.Month() > time.February {
				year--
			}
		}
	}
	shift, previous := year-stamps[0].Time.Year(), stamps[0].Time
	for i, stamp := range stamps {
		if previous.Sub(stamp.Time) > 300*24*time.Hour {
			shift++
		}
		previous, stamps[i].Time = stamp.Time, stamp.Time.AddDate(shift, 0, 0)
	}
}

// FormatOffset words a zone by its hours from UTC.
func FormatOffset(hours float64) string {
	return strings.TrimSuffix(fmt.Sprintf("UTC%+g", hours), "+0")
}

// ExplainRepeat words the cause and the fix for a stamp whose time another row has too.
func ExplainRepeat(stamps []textfile.Stamp, row int, prefix string) string {
	hasClock := func(s textfile.Stamp) bool { return s.Time.Hour()+s.Time.Minute()+s.Time.Second() > 0 }
	afternoon := func(s textfile.Stamp) bool { return s.Time.Hour() > 12 }
	at := stamps[row].Time
	month := at.Month()
	switch {
	case !slices.ContainsFunc(stamps, hasClock):
		return "the dates have no time of day; name its column too in the scenario:" +
			Paste(prefix, `time = ["DATE COLUMN", "TIME COLUMN"]`)
	// Clocks go back in the small hours, in the autumn of either hemisphere.
	case !stamps[row].Zoned && (at.Hour() <= 3 || at.Hour() == 23) &&
		(month >= time.September && month <= time.November || month == time.March || month == time.April):
		return "remove one or, if the clock keeps daylight saving, give its zone in the scenario:" +
			Paste(prefix, `time_zone = "Europe/Berlin"   # or whichever it is`)
	case len(stamps) >= 24 && !slices.ContainsFunc(stamps, afternoon):
		return "no time is after 12:59, so AM and PM seem to be lost; save the times in 24 hours"
	default:
		return "their values differ, so remove one"
	}
}
