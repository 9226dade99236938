package chart

import (
	"math"
	"strconv"
	"strings"
	"time"
)

// Linear returns an axis that holds low to high, with ends and about so many
// intervals on round numbers. A range that is empty or not finite gives a small one.
func Linear(label string, low, high float64, intervals int) Axis {
	if !(low <= high) || math.Abs(low) > 1e15 || math.Abs(high) > 1e15 {
		low, high = 0, 1
	}
	if high-low <= 1e-9*max(1, math.Abs(high)) {
		high = low + max(1, math.Abs(low)/1000)
	}
	step := roundStep((high - low) / float64(intervals))
	first, last := math.Floor(low/step+1e-9), math.Ceil(high/step-1e-9)
	axis := Axis{Label: label, Min: first * step, Max: last * step}
	decimals := max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	for i := first; i <= last; i++ {
		text := strconv.FormatFloat(i*step+0, 'f', decimals, 64) // Adding 0 turns -0 into 0.
		axis.Ticks = append(axis.Ticks, Tick{i * step, strings.Replace(text, "-", "−", 1)})
	}
	return axis
}

// roundStep returns the smallest 1, 2 or 5 times a power of ten that is not below least.
func roundStep(least float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= least*(1-1e-9) {
			return factor * power
		}
	}
	return 10 * power
}

// Time returns an axis in Unix seconds from one instant to another, with at most
// about so many ticks on round times of from's location.
func Time(label string, from, to time.Time, ticks int) Axis {
	axis := Axis{Label: label, Min: float64(from.Unix()), Max: float64(max(to.Unix(), from.Unix()+1))}
	_, axis.offset = from.Zone()
	spacing := timeSpacings[len(timeSpacings)-1]
	for _, candidate := range timeSpacings {
		if float64(candidate.minutes*60+candidate.days*86400+candidate.months*2629800)*float64(ticks) >= axis.Max-axis.Min {
			spacing = candidate
			break
		}
	}
	year, month, day := from.Date()
	if spacing.months > 0 {
		month, day = time.January, 1
	}
	for i := 0; ; i++ {
		at := time.Date(year, month+time.Month(i*spacing.months), day+i*spacing.days, 0, i*spacing.minutes,
			0, 0, from.Location())
		if at.After(to) {
			return axis
		}
		text := at.Format(spacing.layout)
		if text == "00:00" && axis.Max-axis.Min > 86400 {
			text = at.Format("2 Jan")
		} else if text == "00:00" && at.After(from) {
			text = "24:00"
		}
		if !at.Before(from) {
			axis.Ticks = append(axis.Ticks, Tick{float64(at.Unix()), text})
		}
	}
}

var timeSpacings = []struct {
	minutes, days, months int
	layout                string
}{
	{minutes: 1, layout: "15:04"}, {minutes: 5, layout: "15:04"}, {minutes: 15, layout: "15:04"},
	{minutes: 60, layout: "15:04"},
	{minutes: 180, layout: "15:04"}, {minutes: 360, layout: "15:04"}, {minutes: 720, layout: "15:04"},
	{days: 1, layout: "2 Jan"}, {days: 2, layout: "2 Jan"}, {days: 7, layout: "2 Jan"}, {days: 14, layout: "2 Jan"},
	{months: 1, layout: "Jan"}, {months: 3, layout: "Jan 2006"}, {months: 12, layout: "2006"},
	{months: 120, layout: "2006"},
}
