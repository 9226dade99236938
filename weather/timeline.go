package weather

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/timetable"
)

const (
	// A typical year is laid out in a leap year, so that every date has a place.
	nominalYear = 2000
	// maxSlots is five years of minutes, or 340 years of hours.
	maxSlots         = 3_000_000
	usualLongestFill = 6 * time.Hour
)

// layOut puts the records in order of time, on a grid of even intervals.
func (f *File) layOut(s *source) error {
	location := f.Site.Location()
	times := make([]int64, len(s.stamps))
	for i, stamp := range s.stamps {
		times[i] = stamp.In(location).Unix()
	}
	f.Typical = s.yearless || mixesYears(times)
	if f.Typical {
		moveToNominalYear(times, location)
	}
	line := timetable.NewTimeline(len(times), func(row int) time.Time { return time.Unix(times[row], 0) })
	if err := f.checkRepeats(s, times, line.Repeats); err != nil {
		return err
	}
	order := slices.CompactFunc(line.Order, func(a, b int) bool { return times[a] == times[b] })
	f.First, f.Last = time.Unix(times[order[0]], 0).In(location), time.Unix(times[order[len(order)-1]], 0).In(location)
	if err := f.chooseGrid(times, order, int64(line.Spacing.Seconds())); err != nil {
		return err
	}
	f.place(s.records, times, order)
	return nil
}

// mixesYears reports whether some record follows the one before it in everything
// but the year.
func mixesYears(times []int64) bool {
	for i := 1; i < len(times); i++ {
		days := float64(times[i]-times[i-1]) / secondsPerDay
		if math.Abs(days) > 300 && math.Abs(math.Remainder(days, 365.25)) < 3 {
			return true
		}
	}
	return false
}

func moveToNominalYear(times []int64, location *time.Location) {
	year := nominalYear
	if time.Unix(times[0], 0).In(location).Month() > time.February {
		year-- // The file's February, if it has one, is in its second year.
	}
	for i, unix := range times {
		t := time.Unix(unix, 0).In(location)
		times[i] = t.AddDate(year-t.Year(), 0, 0).Unix()
		if i > 0 && times[i] < times[i-1]-300*secondsPerDay {
			year++
			times[i] = t.AddDate(year-t.Year(), 0, 0).Unix()
		}
	}
}

func (f *File) checkRepeats(s *source, times []int64, repeats [][2]int) error {
	for _, pair := range repeats {
		if first, again := pair[0], pair[1]; !s.records[again].equal(&s.records[first]) {
			return fault.Inputf("%s:%d: %s is also the time of line %d; %s", f.name, s.lines[again],
				f.clock(time.Unix(times[again], 0).In(f.Site.Location())), s.lines[first],
				timetable.ExplainRepeat(s.stamps, again, tableKeys))
		}
	}
	if len(repeats) > 0 {
		f.warnf("%d records repeat others and are ignored", len(repeats))
	}
	return nil
}

// chooseGrid takes the median spacing, as whole minutes that divide a day, and
// lines the grid up with a record that has that spacing.
func (f *File) chooseGrid(times []int64, order []int, spacing int64) error {
	median := cmp.Or(spacing, secondsPerDay)
	if median > int64(f.longestFill.Seconds()) {
		return fault.Inputf("%s: the records are %.4g hours apart; weather needs one at least every %g",
			f.name, float64(median)/secondsPerHour, f.longestFill.Hours())
	}
	f.interval = max(1, (median+30)/60) * 60
	for secondsPerDay%f.interval != 0 {
		f.interval += 60
	}
	f.Interval = time.Duration(f.interval) * time.Second
	for len(order) > 1 && times[order[1]]-times[order[0]] != median {
		order = order[1:]
	}
	anchor := times[order[0]]
	f.origin = anchor - (anchor-f.First.Unix()+f.interval/2)/f.interval*f.interval
	if f.slotAt(f.Last.Unix()) >= maxSlots {
		return fault.Inputf("%s: %s is more than the limit of %d intervals of %v; is a year mistyped?",
			f.name, f.Span(), maxSlots, f.Interval)
	}
	return nil
}

// slotAt returns the slot nearest to an instant, which may lie outside the file.
func (f *File) slotAt(unix int64) int {
	return int(math.Floor(float64(unix-f.origin)/float64(f.interval) + 0.5))
}

func (f *File) slotTime(slot int) time.Time {
	return time.Unix(f.origin+int64(slot)*f.interval, 0).In(f.First.Location())
}

// place gives each slot the record that is nearest to it.
func (f *File) place(records []record, times []int64, order []int) {
	f.slots = slices.Repeat([]record{unknownRecord()}, f.slotAt(f.Last.Unix())+1)
	perDay := int(secondsPerDay / f.interval)
	previous, nearest := -1, int64(0)
	for _, i := range order {
		slot := max(0, f.slotAt(times[i]))
		distance := times[i] - f.origin - int64(slot)*f.interval
		distance = max(distance, -distance)
		if slot != previous || distance < nearest {
			f.slots[slot], nearest = records[i], distance
		}
		if slot-previous == perDay+1 && previous >= perDay-1 && isLeapDay(f.slotTime(previous+perDay/2+1)) {
			f.leapDays = append(f.leapDays, previous+1)
		}
		previous = slot
	}
}

func isLeapDay(t time.Time) bool {
	return t.Month() == time.February && t.Day() == 29
}
