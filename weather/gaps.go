package weather

import (
	"iter"
	"slices"
)

// runsWithout yields the first and last slot of each run that fails known.
func (f *File) runsWithout(known func(slot int) bool) iter.Seq2[int, int] {
	return func(yield func(first, last int) bool) {
		for first := 0; first < len(f.slots); first++ {
			if known(first) {
				continue
			}
			last := first
			for last+1 < len(f.slots) && !known(last+1) {
				last++
			}
			if !yield(first, last) {
				return
			}
			first = last
		}
	}
}

func (f *File) isShort(first, last int) bool {
	return int64(last-first+1)*f.interval <= int64(f.longestFill.Seconds())
}

// fillGaps fills the short gaps and lists the long ones. Only temperature and
// sunlight are needed; the other quantities have stand-ins.
func (f *File) fillGaps() {
	// Most files of a leap year leave 29 February out. The 28th stands in.
	perDay := int(secondsPerDay / f.interval)
	for _, first := range f.leapDays {
		copy(f.slots[first:first+perDay], f.slots[first-perDay:])
	}
	for _, q := range []quantity{dryBulb, dewPoint, windSpeed, cloudCover, infrared} {
		if !slices.ContainsFunc(f.slots, func(r record) bool { return r.has(q) }) {
			continue
		}
		var filled, estimated tally
		for first, last := range f.runsWithout(func(slot int) bool { return f.slots[slot].has(q) }) {
			switch {
			case f.isShort(first, last):
				f.interpolate(q, first, last)
				filled.add(first, last)
			case q == dryBulb:
				f.Gaps = append(f.Gaps, Gap{quantities[q].name, f.slotTime(first), f.slotTime(last)})
			default:
				estimated.add(first, last)
			}
		}
		f.report(filled, q, "interpolated")
		f.report(estimated, q, "replaced by typical ones")
	}
	if f.hasSunlight {
		f.fillSunlight()
	}
	slices.SortStableFunc(f.Gaps, func(a, b Gap) int { return a.From.Compare(b.From) })
}

// tally counts slots and remembers the first.
type tally struct{ count, first int }

func (t *tally) add(first, last int) {
	if t.count == 0 {
		t.first = first
	}
	t.count += last - first + 1
}

func (f *File) report(t tally, q quantity, remedy string) {
	if t.count > 0 {
		f.warnf("missing values of %s are %s: %d, the first at %s",
			quantities[q].name, remedy, t.count, f.clock(f.slotTime(t.first)))
	}
}

// interpolate draws a line across a gap. At an end of the file the nearest value holds.
func (f *File) interpolate(q quantity, first, last int) {
	before, after := first-1, last+1
	if before < 0 {
		before = after
	}
	if after == len(f.slots) {
		after = before
	}
	for slot := first; slot <= last; slot++ {
		f.slots[slot][q] = blend(f.slots[before][q], f.slots[after][q], float64(slot-first+1)/float64(last-first+2))
	}
}

// fillSunlight takes a gap at night as darkness. By day it keeps the sky as clear as
// it was around the gap, which follows the sun's arc where a straight line would not.
func (f *File) fillSunlight() {
	var filled tally
	observer := f.Site.observer()
	for first, last := range f.runsWithout(func(slot int) bool { return f.slots[slot].hasSunlight() }) {
		daylight := 0
		for slot := first; slot <= last && f.isShort(1, daylight); slot++ {
			if f.sunOver(observer, slot).Up > 0 {
				daylight++
			}
		}
		if !f.isShort(1, daylight) {
			f.Gaps = append(f.Gaps, Gap{quantities[global].name, f.slotTime(first), f.slotTime(last)})
			continue
		}
		// The small terms lean towards a clear sky where both neighbours are dark.
		seen, possible := 1.0, 1.0
		for _, slot := range []int{first - 1, last + 1} {
			if slot >= 0 && slot < len(f.slots) {
				sun := f.sunOver(observer, slot)
				seen, possible = seen+f.slots[slot].globalUnder(sun), possible+clearGlobal(sun)
			}
		}
		for slot := first; slot <= last; slot++ {
			sun := f.sunOver(observer, slot)
			f.slots[slot][global] = min(seen/possible, 1.2) * clearGlobal(sun)
			if sun.Up > 0 {
				filled.add(slot, slot)
			}
		}
	}
	f.report(filled, global, "filled in from their neighbours")
}
