package stage

import (
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/tariff"
	"github.com/hvacbridge/hvacbridge/sim"
)

// These are the time constants of a zone's position, in peak-price hours, and of the fuel's share.
const positionMemory, fuelMemory = 8 * time.Hour, 48 * time.Hour

// priceEstimator keeps what a policy needs to know to move set points by the price.
type priceEstimator struct {
	positions []float64
	peakSoFar time.Duration
	// lowest and highest are the prices of the day of the year.
	day             int
	lowest, highest float64
	// fuel and heating are fading sums, in W.
	fuel, heating float64
}

// NewPriceEstimator returns the one that gives [Known.PeakPositions] and [Known.FuelShare]. Both stay 0 without prices.
func NewPriceEstimator(zones int) Estimator {
	return &priceEstimator{positions: make([]float64, zones)}
}

func (p *priceEstimator) Update(sensed *Sensed, known *Known) {
	known.PeakPositions = p.positions
	if sensed.Price == nil || sensed.Ahead == nil {
		return
	}
	known.FuelShare = p.fuelShare(sensed)
	if !p.isPeak(sensed) || sensed.Interval == 0 {
		return
	}
	// This is a plain mean at first, so that one day is enough to go by.
	p.peakSoFar = min(p.peakSoFar+sensed.Interval, positionMemory)
	for i, air := range sensed.Readings {
		if band := sensed.Bands[i].Now; !sensed.Faulty[i] {
			// It goes by the distance from each limit, so that a wide band looks like a narrow one.
			const reach = 1.5 // K
			position := num.Clamp(1-(band.Max-air.Temp)/reach, 0, 1) - num.Clamp(1-(air.Temp-band.Min)/reach, 0, 1)
			p.positions[i] += (position - p.positions[i]) * min(sensed.Interval.Seconds()/p.peakSoFar.Seconds(), 1)
		}
	}
}

func (p *priceEstimator) isPeak(sensed *Sensed) bool {
	now, price := sensed.Time, *sensed.Price
	if now.YearDay() != p.day {
		p.day, p.lowest, p.highest = now.YearDay(), price, price
		midnight := time.Date(now.Year(), now.Month(), now.Day(), 0, 0, 0, 0, now.Location())
		for half := range time.Duration(48) {
			then := sensed.Ahead.Price(now, midnight.Add(half*30*time.Minute))
			p.lowest, p.highest = min(p.lowest, then), max(p.highest, then)
		}
	}
	return p.highest-p.lowest > 1e-6 && tariff.IsPeak(price, p.lowest, p.highest)
}

func (p *priceEstimator) fuelShare(sensed *Sensed) float64 {
	if fuel := sensed.Used.Fuel; fuel != nil && !math.IsNaN(*fuel) {
		kept := math.Exp(-sensed.Interval.Seconds() / fuelMemory.Seconds())
		p.fuel, p.heating = kept*p.fuel+*fuel, kept*p.heating
		for i := range p.positions {
			p.heating += sensed.Delivered(sim.Heater, i)
		}
	}
	if !(p.fuel > 0) {
		return 0
	}
	return p.fuel / max(p.fuel, p.heating)
}
