package tariff

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"
)

// Charges is a bill with its lines. A series of prices has none.
type Charges struct {
	Energy, Demand float64
	// Periods has a place for each of the rate's, used or not.
	Periods []PeriodCharge
	Demands []PeakCharge
}

// PeriodCharge is the energy of one price period, in all months together.
type PeriodCharge struct {
	// Hours says when the period applies.
	Hours     string
	KWH, Cost float64
}

// PeakCharge is one demand charge of one month.
type PeakCharge struct {
	Month time.Time
	Hours string
	Peak
	Cost float64
}

// add lets a month's whole use fill the tiers. Each period has its share of every tier, as in NREL's SAM.
func (c *Charges) add(r *rate, m month) {
	if m.covered == 0 {
		return
	}
	days := m.covered.Hours() / 24
	if r.asInFormat3 {
		days = float64(time.Date(m.clock.Year(), m.clock.Month()+1, 0, 0, 0, 0, 0, time.UTC).Day())
	} else if whole := math.Round(days); whole > 0 && math.Abs(days-whole) < 1.001/24 {
		days = whole // A change of the clock makes no day shorter or longer.
	}
	if c.Periods == nil {
		c.Periods = make([]PeriodCharge, len(m.used))
	}
	var energy, demand float64
	total := floats.Sum(m.used)
	for period, used := range m.used {
		if line := &c.Periods[period]; used != 0 && total != 0 {
			cost := used / total * charge(r.energy[period], total, m.peak.KW, days)
			energy, *line = energy+cost, PeriodCharge{r.names().energy[period], line.KWH + used, line.Cost + cost}
		}
	}
	addPeak := func(hours string, tiers []tier, peak Peak) {
		if cost := charge(tiers, peak.KW, 0, 0); cost != 0 {
			demand, c.Demands = demand+cost, append(c.Demands, PeakCharge{m.clock, hours, peak, cost})
		}
	}
	for period, peak := range m.peaks {
		addPeak(r.names().demand[period], r.demand[period], peak)
	}
	if r.flatDemand != nil {
		addPeak(allHours, r.flatDemand[r.flatMonths[m.clock.Month()-1]], m.peak)
	}
	c.Energy, c.Demand = c.Energy+energy, c.Demand+demand
}
