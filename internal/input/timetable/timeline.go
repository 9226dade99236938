package timetable

import (
	"slices"
	"time"
)

// Timeline puts a table's rows in order of time. It is how weather, head counts and logs all
// find their interval.
type Timeline struct {
	// Order lists the rows by time. Repeats pairs each with the one before, where both have one time.
	Order   []int
	Repeats [][2]int
	// Spacing is the median time between different times, or 0.
	Spacing time.Duration
	// Polled tells that a clock wrote the rows, and not each change: three in four keep to the spacing.
	Polled bool
}

// NewTimeline takes so many rows, and the time of each.
func NewTimeline(rows int, at func(row int) time.Time) (line Timeline) {
	line.Order = make([]int, rows)
	for row := range rows {
		line.Order[row] = row
	}
	slices.SortStableFunc(line.Order, func(a, b int) int { return at(a).Compare(at(b)) })
	var gaps []time.Duration
	for i := 1; i < rows; i++ {
		earlier, later := line.Order[i-1], line.Order[i]
		if gap := at(later).Sub(at(earlier)); gap > 0 {
			gaps = append(gaps, gap)
		} else {
			line.Repeats = append(line.Repeats, [2]int{earlier, later})
		}
	}
	if len(gaps) > 0 {
		slices.Sort(gaps)
		line.Spacing = gaps[(len(gaps)-1)/2]
		regular := slices.DeleteFunc(gaps, func(gap time.Duration) bool { return !KeepsTo(gap, line.Spacing) })
		line.Polled = 4*len(regular) >= 3*len(gaps)
	}
	return line
}

// Timeline returns that of the stamps as they are written.
func (d *Data) Timeline() Timeline {
	return NewTimeline(len(d.Stamps), func(row int) time.Time { return d.Stamps[row].Time })
}

// KeepsTo reports whether a gap is one spacing. It allows for a poll that comes early or late.
func KeepsTo(gap, spacing time.Duration) bool { return (gap - spacing).Abs() <= spacing/4 }
