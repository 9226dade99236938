package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/tariff"
)

// billTable returns nil for a run with no tariff.
func billTable(s metrics.Summary) *table {
	if s.Bill == nil || s.Cost == nil {
		return nil
	}
	in := func(title string) group { return group{Title: strings.TrimSuffix(title+" ("+s.Currency()+")", " ()")} }
	t := &table{Corner: "Charge", Groups: []group{{Title: "Applies"}, {Title: "Amount"}, in("Rate"), in("Cost")}}
	for _, line := range s.Bill.Lines {
		name, when, unit, decimals := "Electricity", line.Hours, "kWh", 4
		switch line.Charge {
		case metrics.ForFuel:
			if name = "Fuel"; line.Cost == 0 {
				when = "it has no price; tariff.fuel_per_kwh gives one"
			}
		case metrics.ForDemand:
			month, _ := time.Parse(metrics.MonthLayout, line.Month) // We wrote both.
			at, _ := time.Parse(metrics.PeakLayout, line.PeakAt)
			name, unit, decimals = "Demand in "+month.Format("January 2006"), "kW", 2
			when += ". The peak was on " + at.Format("2 January at 15:04")
		}
		t.Rows = append(t.Rows, row{Name: name, Cells: []cell{
			{when, "words"}, {Text: fmt.Sprintf("%.2f %s", line.Amount, unit)},
			{Text: fmt.Sprintf("%.*f/%s", decimals, line.Rate, unit)}, number(2, line.Cost),
		}})
	}
	t.Rows = append(t.Rows, row{Name: "Total", Cells: []cell{{}, {}, {}, {fmt.Sprintf("%.2f", *s.Cost), "best"}}})
	t.Note = "The hours are those of the tariff's clock, which may follow daylight saving. " +
		"Where a line has tiers or many prices, its rate is their mean."
	if _, charged := s.Bill.HighestDemand(); charged {
		t.Note += " A peak's time is in standard time, as in the charts."
	}
	if s.DemandNote != "" {
		t.Note += " The " + s.DemandNote + "."
	}
	if s.Currency() == "" {
		t.Note += " The tariff's file names no currency; you can name it in tariff.currency."
	}
	return t
}

// peakWatch finds the highest billed demand as the steps pass, or the highest power where no demand is charged.
type peakWatch struct {
	// bill is nil in the second case.
	bill  *tariff.Bill
	power tariff.Peak
}

func (w *peakWatch) add(step *bridge.Step, now time.Time, length time.Duration) {
	watts := step.Used.Electric
	switch {
	case watts == nil || step.Price == nil || !num.Finite(*watts+*step.Price):
	case w.bill != nil:
		w.bill.Add(now, length, *watts)
	case *watts/1000 > w.power.KW:
		w.power = tariff.Peak{KW: *watts / 1000, At: now}
	}
}

func (w *peakWatch) highest() tariff.Peak {
	if w.bill == nil {
		return w.power
	}
	return slices.MaxFunc(append(w.bill.Charges().Demands, tariff.PeakCharge{}), func(a, b tariff.PeakCharge) int {
		return cmp.Compare(a.KW, b.KW)
	}).Peak
}

func (w *peakWatch) note() string {
	what, peak := "electric power", w.highest()
	if w.bill != nil {
		what = "billed demand"
	}
	return fmt.Sprintf("The highest %s was %.1f kW, at %s.", what, peak.KW, peak.At.Format("15:04"))
}
