package metrics

import (
	"cmp"

	"github.com/hvacbridge/hvacbridge/internal/tariff"
)

// Bill lists what a run's cost is made of. Its lines add up to that.
type Bill struct {
	// Currency is empty where neither the tariff's file nor tariff.currency names it.
	Currency string `json:"currency,omitempty"`
	Lines    []Line `json:"lines"`
}

// Line is one charge.
type Line struct {
	// Charge is one of the constants below.
	Charge string `json:"charge"`
	// Hours says when it applies, by the tariff's own clock.
	Hours string `json:"hours,omitempty"`
	// Month and PeakAt are those of a demand charge. PeakAt is the start of the peak's window, in standard time.
	Month  string `json:"month,omitempty"`
	PeakAt string `json:"peak_at,omitempty"`
	// Amount is in kW for demand, and else in kWh. Rate is the cost of one, as a mean where there are tiers or many prices.
	Amount float64 `json:"amount"`
	Rate   float64 `json:"rate"`
	Cost   float64 `json:"cost"`
}

// The kinds of charge, and the layouts of a line's times.
const (
	ForElectricity = "electricity"
	ForFuel        = "fuel"
	ForDemand      = "demand"

	MonthLayout = "2006-01"
	PeakLayout  = "2006-01-02T15:04"
)

func (b *Bill) add(line Line) {
	if line.Amount != 0 {
		line.Rate = line.Cost / line.Amount
		b.Lines = append(b.Lines, line)
	}
}

func (m *meters) itemise(charges tariff.Charges, atPeak energy) *Bill {
	bill := &Bill{Currency: m.Currency, Lines: []Line{}}
	for _, period := range charges.Periods {
		bill.add(Line{Charge: ForElectricity, Hours: period.Hours, Amount: period.KWH, Cost: period.Cost})
	}
	if charges.Periods == nil {
		others := "all hours"
		if atPeak.kWh != 0 {
			others = "other hours"
		}
		bill.add(Line{Charge: ForElectricity, Hours: others, Amount: m.priced - atPeak.kWh, Cost: charges.Energy - atPeak.cost})
		bill.add(Line{Charge: ForElectricity, Hours: "peak-price hours", Amount: atPeak.kWh, Cost: atPeak.cost})
	}
	bill.add(Line{Charge: ForFuel, Amount: m.fuel, Cost: m.fuel * m.FuelPerKWH})
	for _, peak := range charges.Demands {
		bill.add(Line{
			Charge: ForDemand, Hours: peak.Hours, Month: peak.Month.Format(MonthLayout), PeakAt: peak.At.Format(PeakLayout),
			Amount: peak.KW, Cost: peak.Cost,
		})
	}
	return bill
}

// Currency returns that of a run's costs, or "".
func (s Summary) Currency() string { return cmp.Or(s.Bill, &Bill{}).Currency }

// CurrenciesDiffer reports whether two runs' costs are known not to be comparable.
func CurrenciesDiffer(a, b Summary) bool {
	return a.Currency() != "" && b.Currency() != "" && a.Currency() != b.Currency()
}

// HighestDemand returns the demand charge with the most kW, and whether there is one. b may be nil.
func (b *Bill) HighestDemand() (highest Line, found bool) {
	for _, line := range cmp.Or(b, &Bill{}).Lines {
		if line.Charge == ForDemand && line.Amount > highest.Amount {
			highest, found = line, true
		}
	}
	return highest, found
}
