package metrics

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/tariff"
)

// Prices says what energy costs. Without a Tariff, each step's own price applies, and no demand charge.
type Prices struct {
	Tariff     *tariff.Tariff
	FuelPerKWH float64
	Currency   string
}

// meters adds up the HVAC's electricity and fuel, and their cost.
type meters struct {
	Prices
	bill                           *tariff.Bill
	hasElectric, hasFuel, hasPrice bool
	electric, fuel, peak, cost     float64
	// priced is the electricity of the steps that had a price.
	priced float64
	// today holds the kWh at each price of a day of the year, and atPeak those of the peak-price hours before it.
	today  map[float64]float64
	day    int
	atPeak energy
}

// energy is some kWh, and what they cost.
type energy struct{ kWh, cost float64 }

// Priced makes the scorer bill by these prices, and returns it.
func (s *Scorer) Priced(prices Prices) *Scorer {
	s.meters.Prices = prices
	if prices.Tariff != nil {
		s.meters.bill = prices.Tariff.NewBill()
	}
	return s
}

func (m *meters) add(step *bridge.Step, length time.Duration) {
	if num.Known(step.Used.Fuel) {
		m.hasFuel, m.fuel = true, m.fuel+*step.Used.Fuel*length.Hours()/1000
	}
	if !num.Known(step.Used.Electric) {
		return
	}
	watts := *step.Used.Electric
	kWh := watts * length.Hours() / 1000
	m.hasElectric, m.electric, m.peak = true, m.electric+kWh, max(m.peak, watts)
	if !num.Known(step.Price) {
		return
	}
	m.hasPrice, m.priced, m.cost = true, m.priced+kWh, m.cost+kWh**step.Price
	if m.bill != nil {
		m.bill.Add(step.Start.Time, length, watts)
	}
	if day := step.Start.Time.YearDay(); day != m.day {
		m.atPeak, m.day, m.today = m.atPeakSoFar(), day, map[float64]float64{}
	}
	m.today[*step.Price] += kWh
}

func (m *meters) atPeakSoFar() energy {
	atPeak, prices := m.atPeak, slices.Sorted(maps.Keys(m.today))
	for _, price := range prices {
		if tariff.IsPeak(price, prices[0], prices[len(prices)-1]) {
			atPeak = energy{atPeak.kWh + m.today[price], atPeak.cost + price*m.today[price]}
		}
	}
	return atPeak
}

func (s *Scorer) costSoFar() float64 {
	if !s.meters.hasPrice {
		return math.NaN()
	}
	energy, demand := s.meters.costs(s.meters.charges())
	return energy + demand
}

// charges returns those for electricity.
func (m *meters) charges() tariff.Charges {
	if m.bill == nil {
		return tariff.Charges{Energy: m.cost}
	}
	return m.bill.Charges()
}

func (m *meters) costs(charges tariff.Charges) (energy, demand float64) {
	return charges.Energy + m.fuel*m.FuelPerKWH, charges.Demand
}

func (m *meters) fill(summary *Summary) {
	if m.hasFuel {
		summary.FuelKWH = new(m.fuel)
	}
	if m.hasElectric {
		summary.ElectricityKWH, summary.PeakElectricW = new(m.electric), new(m.peak)
	}
	if m.hasPrice {
		charges, atPeak := m.charges(), m.atPeakSoFar()
		energy, demand := m.costs(charges)
		summary.EnergyCost, summary.DemandCost, summary.Cost = &energy, &demand, new(energy+demand)
		summary.DearHoursKWH = new(atPeak.kWh)
		summary.DemandNote, summary.Bill = m.demandNote(demand), m.itemise(charges, atPeak)
	}
}

// demandNote is empty for a run that has nearly all of each of its months.
func (m *meters) demandNote(demand float64) string {
	if m.bill == nil || demand == 0 {
		return ""
	}
	months, days := m.bill.Extent()
	if float64(months)*30.5-days < 3.6 {
		return ""
	}
	charged := "one whole month"
	if months > 1 {
		charged = fmt.Sprint(months, " whole months, each on its own peak")
	}
	return fmt.Sprintf("demand is charged for %s, and energy for %.4g of those days", charged, days)
}

// Prices returns what [Scorer.Priced] was given.
func (s *Scorer) Prices() Prices { return s.meters.Prices }
