package weather

import (
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

// Series returns the file's weather for some days from date on.
//
// Where the file does not have those days it takes the same days of a year that it
// has, and a file of a whole year starts again at its end. It refuses a period that
// the file does not cover, or that touches one of its Gaps.
func (f *File) Series(date time.Time, days int) (*Series, error) {
	s := newSeries(f.Site, date, max(days, 1))
	// One slot lies at or before the start and one beyond the end, for interpolation.
	first := s.start.Unix() - floorMod(s.start.Unix()-f.origin, f.interval)
	count := s.days*int(secondsPerDay/f.interval) + 2
	slots := f.findSlots(first, count)
	if slots == nil {
		return nil, f.notCovered(s)
	}
	if err := f.GapError(f.gapsIn(slots[1 : count-1])); err != nil {
		return nil, err
	}
	for _, edge := range [][2]int{{0, 1}, {count - 1, count - 2}} {
		if slots[edge[0]] < 0 || !f.slots[slots[edge[0]]].has(dryBulb) {
			slots[edge[0]] = slots[edge[1]]
		}
	}
	interval := float64(f.interval)
	s.air = track[air]{float64(first), interval, make([]air, count)}
	for i, slot := range slots {
		s.air.samples[i] = f.slots[slot].air()
	}
	if !f.hasSunlight {
		s.shineClearSky()
		return s, nil
	}
	s.light = track[sunlight]{float64(first) + f.sunLead, interval, make([]sunlight, count)}
	for i, slot := range slots {
		s.light.samples[i] = f.slots[slot].sunlight(f.sunOver(s.observer, slot))
	}
	return s, nil
}

func floorMod(value, modulus int64) int64 {
	return (value%modulus + modulus) % modulus
}

// findSlots maps count grid times from first on to the file's slots. The two at the
// ends may be -1. It returns nil where any other has no slot.
func (f *File) findSlots(first int64, count int) []int {
	start := time.Unix(first+f.interval, 0).In(f.First.Location())
	// The run's own year is tried first, and then the file's in turn.
	shifts := []int{0}
	for year := f.First.Year(); year <= f.Last.Year(); year++ {
		shifts = append(shifts, year-start.Year())
	}
	for _, shift := range shifts {
		if slots := f.mapSlots(first, count, func(t time.Time) int { return f.slotIn(t, t.Year()+shift) }); slots != nil {
			return slots
		}
	}
	if f.Last.Sub(f.First)+2*f.Interval < 365*24*time.Hour {
		return nil
	}
	return f.mapSlots(first, count, func(t time.Time) int {
		for _, year := range []int{t.Year(), f.First.Year(), f.First.Year() + 1} {
			if slot := f.slotIn(t, year); slot >= 0 {
				return slot
			}
		}
		return 0 // Only the one interval where the year's ends meet can be missing.
	})
}

func (f *File) mapSlots(first int64, count int, slotOf func(time.Time) int) []int {
	var slots []int
	for i := range count {
		slot := slotOf(time.Unix(first+int64(i)*f.interval, 0).In(f.First.Location()))
		if slot < 0 && i == count-2 && i > 1 {
			slot = slots[i-1] // A file of instants ends one interval before midnight.
		}
		if slot < 0 && i > 0 && i < count-1 {
			return nil
		}
		slots = append(slots, slot)
	}
	return slots
}

// slotIn returns the slot of t's date and time in another year, or -1.
func (f *File) slotIn(t time.Time, year int) int {
	moved := t.AddDate(year-t.Year(), 0, 0)
	if moved.Month() != t.Month() {
		moved = moved.AddDate(0, 0, -1) // That year has no 29 February.
	}
	if slot := f.slotAt(moved.Unix()); slot >= 0 && slot < len(f.slots) {
		return slot
	}
	return -1
}

func (f *File) gapsIn(slots []int) []Gap {
	if len(f.Gaps) == 0 {
		return nil
	}
	sorted := slices.Sorted(slices.Values(slots))
	return slices.DeleteFunc(slices.Clone(f.Gaps), func(gap Gap) bool {
		i, _ := slices.BinarySearch(sorted, f.slotAt(gap.From.Unix()))
		return i == len(sorted) || sorted[i] > f.slotAt(gap.To.Unix())
	})
}

// WholeDays returns the first midnight and the number of days that the file covers.
func (f *File) WholeDays() (first time.Time, days int) {
	year, month, day := f.First.Add(24*time.Hour - f.Interval - time.Second).Date()
	first = time.Date(year, month, day, 0, 0, 0, 0, f.First.Location())
	return first, max(0, int(f.Last.Add(f.Interval).Sub(first)/(24*time.Hour)))
}

func (f *File) notCovered(s *Series) error {
	first, days := f.WholeDays()
	if days == 0 {
		return fault.Inputf("%s: it covers %s, which is not one whole day", f.name, f.Span())
	}
	warmup := min(1, days-1)
	return fault.Inputf("%s: it covers %s, and the run needs %s to %s; run the days that it has with --set run.start=%s --set run.warmup_days=%d --set run.days=%d",
		f.name, f.Span(), s.start.Format("2 Jan 2006"), s.start.AddDate(0, 0, s.days-1).Format("2 Jan 2006"),
		first.Format(time.DateOnly), warmup, days-warmup)
}
