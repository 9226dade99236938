package tariff

import (
	"time"

	"gonum.org/v1/gonum/floats"
)

// Bill adds up what electricity costs, in constant memory. Each calendar month has its tiers and its
// demand charges in full, however little of it there is.
type Bill struct {
	tariff *Tariff
	// energy and demand are the costs before the month that is open.
	energy, demand float64
	// month is a time in the open month. The lists are by period, in kWh and kW.
	month       time.Time
	used, peaks []float64
	peak        float64
}

// NewBill returns an empty bill.
func (t *Tariff) NewBill() *Bill {
	b := &Bill{tariff: t}
	if t.rate != nil {
		b.used, b.peaks = make([]float64, len(t.rate.energy)), make([]float64, len(t.rate.demand))
	}
	return b
}

// Add takes the mean power of the next step.
func (b *Bill) Add(start time.Time, length time.Duration, watts float64) {
	r, kW := b.tariff.rate, watts/1000
	if r == nil {
		b.energy += kW * length.Hours() * b.tariff.Mean(start, length)
		return
	}
	count, each := pieces(length)
	for i := range count {
		clock := r.clock(start.Add(time.Duration(i) * each))
		if clock.Month() != b.month.Month() || b.month.IsZero() {
			b.energy, b.demand = b.Costs()
			b.month, b.peak = clock, 0
			clear(b.used)
			clear(b.peaks)
		}
		b.used[r.energySchedule.period(clock)] += kW * each.Hours()
		b.peak = max(b.peak, kW)
		if period := r.demandSchedule.period(clock); r.demand != nil {
			b.peaks[period] = max(b.peaks[period], kW)
		}
	}
}

// Costs returns the charges for energy and for demand so far.
//
// A month's whole use fills the tiers, and each period has its share of every tier, as in NREL's SAM.
func (b *Bill) Costs() (energy, demand float64) {
	energy, demand = b.energy, b.demand
	r := b.tariff.rate
	if r == nil || b.month.IsZero() {
		return energy, demand
	}
	days := float64(time.Date(b.month.Year(), b.month.Month()+1, 0, 0, 0, 0, 0, time.UTC).Day())
	total := floats.Sum(b.used)
	for period, used := range b.used {
		if used != 0 && total != 0 {
			energy += used / total * charge(r.energy[period], total, b.peak, days)
		}
	}
	for period, peak := range b.peaks {
		demand += charge(r.demand[period], peak, 0, 0)
	}
	if r.flatDemand != nil {
		demand += charge(r.flatDemand[r.flatMonths[b.month.Month()-1]], b.peak, 0, 0)
	}
	return energy, demand
}
