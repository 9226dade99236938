package report

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/sim"
)

// day is one calendar day of the trace.
type day struct {
	tracks
	metrics.Day
	sends int
	// excess is how far its zones were out of range, as in [zoneFigures].
	excess float64
}

func (d *digest) addToDay(step *bridge.Step, now time.Time) {
	if next := metrics.DayOf(now); d.today.steps == 0 || !next.Midnight.Equal(d.today.Midnight) {
		d.closeDay()
		d.today.reset()
		d.today = day{tracks: d.today.tracks, Day: next}
	}
	d.today.add(step, d)
	d.today.Add(step, d.simZones)
	if step.Sent {
		d.today.sends++
	}
}

func (d *digest) closeDay() {
	today := &d.today
	if today.steps == 0 {
		return
	}
	// The days share one copy.
	kept := sync.OnceValue(func() day { return day{today.clone(), today.Day, today.sends, today.excess} })
	if today.Hotter(&d.hottest.Day) {
		d.hottest = kept()
	}
	if today.Colder(&d.coldest.Day) {
		d.coldest = kept()
	}
	if today.excess > d.worst.excess {
		d.worst = kept()
	}
	date := today.Midnight.Format(time.DateOnly)
	if peak := d.peak.highest(); peak.KW > 0 && peak.At.Format(time.DateOnly) == date {
		d.peakDay = kept()
	}
	if _, asked := d.asked[date]; asked {
		d.asked[date] = new(kept())
	}
}

// chosenDay is a day that has a section of its own.
type chosenDay struct {
	section
	day *day
}

func (d *digest) chosenDays() []chosenDay {
	choose := func(id, title, note string, day *day) chosenDay {
		if !d.local {
			note += fmt.Sprintf(" The building sent at %d of %d steps. A stroke on the axis marks each send.",
				day.sends, day.steps)
		}
		return chosenDay{
			section{
				ID: id, Title: title + ": " + day.Midnight.Format("Monday 2 January 2006"),
				Note: note + " Green is the comfort range.", Paired: true,
			}, day,
		}
	}
	hot, cold := &d.hottest, &d.coldest
	days := []chosenDay{
		choose("day", "The hottest day", fmt.Sprintf("It reached %.1f °C outdoors.", hot.Highest), hot),
		choose("coldest", "The coldest day", fmt.Sprintf("It fell to %.1f °C outdoors.", cold.Lowest), cold),
	}
	blind := math.IsNaN(hot.Highest)
	if blind {
		const note = "The plant gives no outdoor temperature, so the commands chose this day."
		days = []chosenDay{
			choose("day", "The day of most cooling", note, hot), choose("coldest", "The day of most heating", note, cold),
		}
	}
	if cold.Midnight.Equal(hot.Midnight) || blind && cold.Effort[sim.Heater] == 0 {
		days = days[:1]
	}
	// A day that is chosen twice is drawn once.
	include := func(id, title, why string, day *day) {
		if i := slices.IndexFunc(days, func(c chosenDay) bool { return c.day.Midnight.Equal(day.Midnight) }); i >= 0 {
			also := ", and " + strings.ToLower(strings.TrimSuffix(title, " day")) + ":"
			days[i].Title, days[i].Note = strings.Replace(days[i].Title, ":", also, 1), why+" "+days[i].Note
		} else {
			days = slices.Insert(days, 0, choose(id, title, why, day))
		}
	}
	if d.worst.excess > 0 {
		include("worst", "The worst day", "The zones were longest and furthest outside their limits on this day.", &d.worst)
	}
	if d.peakDay.steps > 0 {
		include("peak", "The day of the peak", d.peak.note(), &d.peakDay)
	}
	var asked []chosenDay
	for _, date := range slices.Sorted(maps.Keys(d.asked)) {
		asked = append(asked, choose("day-"+date, "The day that you chose", "", d.asked[date]))
	}
	return append(asked, days...)
}
