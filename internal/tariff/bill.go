package tariff

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
)

// Bill adds up what electricity costs, in constant memory. Each calendar month has its monthly tiers and its
// demand charges in full, however little of it there is.
type Bill struct {
	tariff *Tariff
	// closed holds the charges before the two months that are kept. A series of prices has only its energy.
	closed         Charges
	previous, open month
	// months counts those that have been opened, and covered is the time in all of them.
	months  int
	covered time.Duration
	// window is the start of the demand window under way, and inWindow its kWh so far.
	window   time.Time
	inWindow float64
}

// month is what was used in one. Its lists are by period.
type month struct {
	clock   time.Time
	used    []float64 // kWh
	peaks   []Peak
	peak    Peak
	covered time.Duration
}

// Peak is the highest demand, and the start of its window as a reading of standard time.
type Peak struct {
	KW float64
	At time.Time
}

// or keeps the earlier of two equal peaks.
func (p Peak) or(later Peak) Peak {
	if later.KW > p.KW {
		return later
	}
	return p
}

// NewBill returns an empty bill.
func (t *Tariff) NewBill() *Bill { return &Bill{tariff: t} }

// Add takes the mean power of the next step.
func (b *Bill) Add(start time.Time, length time.Duration, watts float64) {
	r, kW := b.tariff.rate, watts/1000
	if r == nil {
		b.closed.Energy += kW * length.Hours() * b.tariff.Mean(start, length)
		return
	}
	count, each := pieces(length)
	for i := range count {
		from := start.Add(time.Duration(i) * each)
		for to := from.Add(each); from.Before(to); {
			from = from.Add(b.addWithinWindow(from, to.Sub(from), kW))
		}
	}
}

// addWithinWindow takes as much of a stretch as lies in one demand window, and returns that length.
// Windows follow each other from midnight, as a utility's meter has them.
func (b *Bill) addWithinWindow(start time.Time, length time.Duration, kW float64) time.Duration {
	r, demand := b.tariff.rate, Peak{kW, wall(start)}
	clock := r.clock(start)
	if size := r.window; size > 0 {
		// The standard time has no hour that repeats.
		window := wall(start).Truncate(size)
		if length = min(length, window.Add(size).Sub(wall(start))); !window.Equal(b.window) {
			b.window, b.inWindow = window, 0
		}
		b.inWindow += kW * length.Hours()
		demand = Peak{b.inWindow / size.Hours(), window}
	}
	if b.months == 0 || clock.Month() != b.open.clock.Month() {
		b.closed.add(r, b.previous)
		b.months, b.previous = b.months+1, b.open
		b.open = month{clock: clock, used: make([]float64, len(r.energy)), peaks: make([]Peak, len(r.demand))}
	}
	m := &b.open
	m.used[r.energySchedule.period(clock)] += kW * length.Hours()
	m.peak, m.covered, b.covered = m.peak.or(demand), m.covered+length, b.covered+length
	if period := r.demandSchedule.period(clock); r.demand != nil {
		m.peaks[period] = m.peaks[period].or(demand)
	}
	return length
}

// spills reports whether the open month is only the hour by which summer time runs ahead of a run's last day.
func (b *Bill) spills() bool {
	return b.months > 1 && b.open.covered <= time.Hour && b.tariff.rate.isSummerTime(b.open.clock) && !b.tariff.rate.asInFormat3
}

// Charges returns the lines of the bill so far.
func (b *Bill) Charges() Charges {
	r, charges, previous, open := b.tariff.rate, b.closed, b.previous, b.open
	if r == nil {
		return charges
	}
	charges.Periods, charges.Demands = slices.Clone(charges.Periods), slices.Clip(charges.Demands)
	if b.spills() {
		previous.used, previous.peaks, previous.peak = slices.Clone(previous.used), slices.Clone(previous.peaks),
			previous.peak.or(open.peak)
		floats.Add(previous.used, open.used)
		for period, peak := range open.peaks {
			previous.peaks[period] = previous.peaks[period].or(peak)
		}
		previous.covered, open = previous.covered+open.covered, month{}
	}
	charges.add(r, previous)
	charges.add(r, open)
	return charges
}

// Extent returns the calendar months whose demand is charged, and the days that were billed.
func (b *Bill) Extent() (months int, days float64) {
	if months = b.months; b.tariff.rate != nil && b.spills() {
		months--
	}
	return months, b.covered.Hours() / 24
}
