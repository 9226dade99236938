package tariff

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
)

// Bill adds up what electricity costs, in constant memory. Each calendar month has its monthly tiers and its
// demand charges in full, however little of it there is.
type Bill struct {
	tariff *Tariff
	// energy and demand are the costs before the two months that are kept. A series of prices has only energy.
	energy, demand float64
	previous, open month
	// months counts those that have been opened, and covered is the time in all of them.
	months  int
	covered time.Duration
	// window is the start of the demand window under way, and inWindow its kWh so far.
	window   time.Time
	inWindow float64
}

// month is what was used in one. Its lists are by period, in kWh and kW.
type month struct {
	clock       time.Time
	used, peaks []float64
	peak        float64
	covered     time.Duration
}

// NewBill returns an empty bill.
func (t *Tariff) NewBill() *Bill { return &Bill{tariff: t} }

// Add takes the mean power of the next step.
func (b *Bill) Add(start time.Time, length time.Duration, watts float64) {
	r, kW := b.tariff.rate, watts/1000
	if r == nil {
		b.energy += kW * length.Hours() * b.tariff.Mean(start, length)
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
	r, demand := b.tariff.rate, kW
	clock := r.clock(start)
	if size := r.window; size > 0 {
		// The standard time has no hour that repeats.
		window := wall(start).Truncate(size)
		if length = min(length, window.Add(size).Sub(wall(start))); !window.Equal(b.window) {
			b.window, b.inWindow = window, 0
		}
		b.inWindow += kW * length.Hours()
		demand = b.inWindow / size.Hours()
	}
	if b.months == 0 || clock.Month() != b.open.clock.Month() {
		energy, demand := r.costs(b.previous)
		b.energy, b.demand, b.months, b.previous = b.energy+energy, b.demand+demand, b.months+1, b.open
		b.open = month{clock: clock, used: make([]float64, len(r.energy)), peaks: make([]float64, len(r.demand))}
	}
	m := &b.open
	m.used[r.energySchedule.period(clock)] += kW * length.Hours()
	m.peak, m.covered, b.covered = max(m.peak, demand), m.covered+length, b.covered+length
	if period := r.demandSchedule.period(clock); r.demand != nil {
		m.peaks[period] = max(m.peaks[period], demand)
	}
	return length
}

// spills reports whether the open month is only the hour by which summer time runs ahead of a run's last day.
func (b *Bill) spills() bool {
	return b.months > 1 && b.open.covered <= time.Hour && b.tariff.rate.isSummerTime(b.open.clock) && !b.tariff.rate.asInFormat3
}

// Costs returns the charges for energy and for demand so far.
func (b *Bill) Costs() (energy, demand float64) {
	r, previous, open := b.tariff.rate, b.previous, b.open
	if r == nil {
		return b.energy, 0
	}
	if b.spills() {
		previous.used, previous.peaks, previous.peak = slices.Clone(previous.used), slices.Clone(previous.peaks),
			max(previous.peak, open.peak)
		floats.Add(previous.used, open.used)
		for period, peak := range open.peaks {
			previous.peaks[period] = max(previous.peaks[period], peak)
		}
		previous.covered, open = previous.covered+open.covered, month{}
	}
	energy, demand = r.costs(previous)
	lastEnergy, lastDemand := r.costs(open)
	return b.energy + energy + lastEnergy, b.demand + demand + lastDemand
}

// Extent returns the calendar months whose demand is charged, and the days that were billed.
func (b *Bill) Extent() (months int, days float64) {
	if months = b.months; b.tariff.rate != nil && b.spills() {
		months--
	}
	return months, b.covered.Hours() / 24
}

// costs lets a month's whole use fill the tiers. Each period has its share of every tier, as in NREL's SAM.
func (r *rate) costs(m month) (energy, demand float64) {
	if m.covered == 0 {
		return 0, 0
	}
	days := m.covered.Hours() / 24
	if r.asInFormat3 {
		days = float64(time.Date(m.clock.Year(), m.clock.Month()+1, 0, 0, 0, 0, 0, time.UTC).Day())
	} else if whole := math.Round(days); whole > 0 && math.Abs(days-whole) < 1.001/24 {
		days = whole // A change of the clock makes no day shorter or longer.
	}
	total := floats.Sum(m.used)
	for period, used := range m.used {
		if used != 0 && total != 0 {
			energy += used / total * charge(r.energy[period], total, m.peak, days)
		}
	}
	for period, peak := range m.peaks {
		demand += charge(r.demand[period], peak, 0, 0)
	}
	if r.flatDemand != nil {
		demand += charge(r.flatDemand[r.flatMonths[m.clock.Month()-1]], m.peak, 0, 0)
	}
	return energy, demand
}
