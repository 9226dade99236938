package plan

import (
	"math"
	"time"
)

const slotsPerDay = 48

// profile is the usual value of something for each half hour, on workdays and at weekends.
type profile struct {
	values, weights [2][slotsPerDay]float64
}

func slotOf(at time.Time) (days, slot int) {
	if weekday := at.Weekday(); weekday == time.Saturday || weekday == time.Sunday {
		days = 1
	}
	hour, minute, _ := at.Clock()
	return days, 2*hour + minute/30
}

// add takes the mean of some hours that end now, and remembers about so many days.
func (p *profile) add(now time.Time, hours, value, memory float64) {
	for left := hours; left > 1e-6; left -= 0.5 {
		share := min(2*left, 1)
		days, slot := slotOf(now.Add(-duration(left - share/4)))
		p.weights[days][slot] = min(p.weights[days][slot]+share, memory)
		p.values[days][slot] += share * (value - p.values[days][slot]) / p.weights[days][slot]
	}
}

// at goes by the other kind of day until it has seen this one. It is 0 before either.
func (p *profile) at(at time.Time) float64 {
	days, slot := slotOf(at)
	if p.weights[days][slot] == 0 {
		days = 1 - days
	}
	return p.values[days][slot]
}

func duration(hours float64) time.Duration { return time.Duration(hours * float64(time.Hour)) }

// reached returns the share of a step that a first-order lag has followed after some hours.
func reached(hours, timeConstant float64) float64 { return 1 - math.Exp(-hours/timeConstant) }
