package tariff

import (
	"math"
	"sync"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
)

// rate is a utility's schedule of charges.
type rate struct {
	// These hold the tiers of each period. A demand charge is for each kW of a month's peak.
	energy, demand, flatDemand     [][]tier
	energySchedule, demandSchedule schedule
	flatMonths                     [12]int
	// zone, if not nil, is where the schedules follow daylight saving.
	zone *textfile.Zone
	// window is the time that demand is the mean over. With 0 it is that of each step.
	window      time.Duration
	asInFormat3 bool

	naming sync.Once
	named  periodNames
}

// tier is a price up to a limit, in kWh or kW a month.
type tier struct {
	price, limit float64
	// perKW multiplies the limit by the month's peak, and daily by the days that it has been billed for.
	perKW, daily bool
}

// schedule holds the period of each month and hour, on weekdays and then at weekends.
type schedule [2][12][24]int

func (s *schedule) period(clock time.Time) int {
	days := 0
	if weekday := clock.Weekday(); weekday == time.Saturday || weekday == time.Sunday {
		days = 1
	}
	return s[days][clock.Month()-1][clock.Hour()]
}

// clock returns what the rate's clocks show at a standard time.
func (r *rate) clock(at time.Time) time.Time {
	reading := wall(at)
	if r.zone == nil {
		return reading
	}
	return wall(textfile.Stamp{Time: reading}.In(r.zone.Standard(reading.Year())).In(r.zone.Location()))
}

// isSummerTime takes a reading of the rate's clock.
func (r *rate) isSummerTime(clock time.Time) bool { return !r.clock(clock).Equal(clock) }

// charge returns what an amount costs. The last tier has no end.
func charge(tiers []tier, amount, peakKW, days float64) (cost float64) {
	below := 0.0
	for i, t := range tiers {
		limit := t.limit
		if t.perKW {
			limit *= peakKW
		}
		if t.daily {
			limit *= days
		}
		if i == len(tiers)-1 || amount <= limit {
			return cost + (amount-below)*t.price
		}
		cost, below = cost+(limit-below)*t.price, limit
	}
	return cost
}

var builtin = map[string]func() *rate{
	// PG&E's schedule E-ELEC from 1 March 2026 (Advice 7846-E), in $/kWh.
	"fresno": func() *rate {
		r := everyDay([]float64{0.28468, 0.29854, 0.32063, 0.33358, 0.39026, 0.55214}, func(month time.Month, hour int) int {
			period := 0
			if hour >= 16 && hour < 21 {
				period = 2
			} else if hour >= 15 {
				period = 1
			}
			if month >= time.June && month <= time.September {
				period += 3
			}
			return period
		})
		pacific, _ := textfile.ParseZone("America/Los_Angeles", nil) // The zones are built in.
		r.zone = &pacific
		return r
	},
	// The other two are made up, for studies.
	"peak": func() *rate {
		return everyDay([]float64{0.1, 0.3}, func(_ time.Month, hour int) int {
			if hour >= 16 && hour < 21 {
				return 1
			}
			return 0
		})
	},
	"flat": func() *rate { return everyDay([]float64{0.1}, func(time.Month, int) int { return 0 }) },
}

func everyDay(prices []float64, period func(month time.Month, hour int) int) *rate {
	r := &rate{}
	for _, price := range prices {
		r.energy = append(r.energy, []tier{{price: price, limit: math.Inf(1)}})
	}
	for month := range 12 {
		for hour := range 24 {
			r.energySchedule[0][month][hour] = period(time.Month(month+1), hour)
		}
	}
	r.energySchedule[1] = r.energySchedule[0]
	return r
}
