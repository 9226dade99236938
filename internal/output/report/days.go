package report

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/sim"
)

// day is one calendar day of the trace.
type day struct {
	tracks
	midnight time.Time
	scored   bool
	outdoor  extent
	// effort sums, by actuator, the share of its range that each zone was given.
	effort [len(sim.Actuators)]float64
	sends  int
}

// hotness and coldness rank a day by the outdoors, and then by what it took.
func (d *day) hotness() (float64, float64) {
	return d.outdoor.high, d.effort[sim.Fan] + d.effort[sim.Cooler]
}

func (d *day) coldness() (float64, float64) { return -d.outdoor.low, d.effort[sim.Heater] }

// challenge makes best a copy of the day, if that ranks higher. A scored day always does.
func (d *day) challenge(best *day, rank func(*day) (float64, float64)) {
	weather, effort := rank(d)
	bestWeather, bestEffort := rank(best)
	if best.steps == 0 || d.scored && !best.scored || d.scored == best.scored && cmp.Or(cmp.Compare(weather, bestWeather), cmp.Compare(effort, bestEffort)) > 0 {
		*best = *d
		best.tracks = d.clone()
	}
}

func (d *digest) addToDay(step *bridge.Step, now time.Time) {
	if midnight := time.Date(now.Year(), now.Month(), now.Day(), 0, 0, 0, 0, now.Location()); d.today.steps == 0 || !midnight.Equal(d.today.midnight) {
		d.closeDay()
		d.today.reset()
		d.today = day{tracks: d.today.tracks, midnight: midnight, outdoor: noExtent}
	}
	today := &d.today
	today.add(step, d.present, d.step.Seconds())
	today.scored, today.outdoor = today.scored || step.Scored, today.outdoor.with(step.Start.OutdoorTemp)
	if step.Sent {
		today.sends++
	}
	command := step.Command()
	for i := range d.zones {
		for _, actuator := range sim.Actuators {
			if limit := d.zones[i].Limit(actuator); limit > 0 {
				today.effort[actuator] += command.At(actuator, i) / limit
			}
		}
	}
}

func (d *digest) closeDay() {
	if d.today.steps > 0 {
		d.today.challenge(&d.hottest, (*day).hotness)
		d.today.challenge(&d.coldest, (*day).coldness)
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
			note += fmt.Sprintf(" The building sent at %d of %d steps. A stroke on the axis marks each send; between sends the commands hold.", day.sends, day.steps)
		}
		return chosenDay{section{ID: id, Title: title + ": " + day.midnight.Format("Monday 2 January 2006"), Note: note + " Green is the comfort range.", Paired: true}, day}
	}
	hot, cold := &d.hottest, &d.coldest
	days := []chosenDay{
		choose("day", "The hottest day", fmt.Sprintf("It reached %.1f °C outdoors.", hot.outdoor.high), hot),
		choose("coldest", "The coldest day", fmt.Sprintf("It fell to %.1f °C outdoors.", cold.outdoor.low), cold),
	}
	blind := math.IsNaN(hot.outdoor.high)
	if blind {
		const note = "The plant gives no outdoor temperature, so the commands chose this day."
		days = []chosenDay{choose("day", "The day of most cooling", note, hot), choose("coldest", "The day of most heating", note, cold)}
	}
	if cold.midnight.Equal(hot.midnight) || blind && cold.effort[sim.Heater] == 0 {
		return days[:1]
	}
	return days
}
