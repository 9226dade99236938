package report

import (
	"fmt"
	"math"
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
}

func (d *digest) addToDay(step *bridge.Step, now time.Time) {
	if next := metrics.DayOf(now); d.today.steps == 0 || !next.Midnight.Equal(d.today.Midnight) {
		d.closeDay()
		d.today.reset()
		d.today = day{tracks: d.today.tracks, Day: next}
	}
	d.today.add(step, d.present, d.step.Seconds())
	d.today.Add(step, d.simZones)
	if step.Sent {
		d.today.sends++
	}
}

func (d *digest) closeDay() {
	today := &d.today
	if today.steps > 0 && today.Hotter(&d.hottest.Day) {
		d.hottest = day{today.clone(), today.Day, today.sends}
	}
	if today.steps > 0 && today.Colder(&d.coldest.Day) {
		d.coldest = day{today.clone(), today.Day, today.sends}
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
			note += fmt.Sprintf(" The building sent at %d of %d steps. A stroke on the axis marks each send; between sends the commands hold.",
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
		return days[:1]
	}
	return days
}
