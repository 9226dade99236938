package tariff

import (
	"math"
	"slices"
	"testing"
	"time"
)

func TestTheLinesOfABill(t *testing.T) {
	flat := func(price float64) []tier { return []tier{{price: price, limit: math.Inf(1)}} }
	r := everyDay([]float64{0.1, 0.3}, func(month time.Month, hour int) int {
		return map[bool]int{true: 1}[hour >= 12 && hour < 18 && month >= time.June && month <= time.September]
	})
	r.energySchedule[1] = [12][24]int{}
	r.demand, r.demandSchedule, r.flatDemand, r.window = [][]tier{flat(0), flat(12)}, r.energySchedule, [][]tier{flat(5)}, time.Hour
	// It takes 1 kW from Monday 30 July for three days, but for three half hours.
	bill, start := (&Tariff{rate: r}).NewBill(), time.Date(2018, 7, 30, 0, 0, 0, 0, time.FixedZone("", -8*3600))
	for half := range 3 * 48 {
		bill.Add(start.Add(time.Duration(half)*30*time.Minute), 30*time.Minute, 1000+map[int]float64{7: 8000, 48 + 27: 4000, 96 + 30: 2000}[half])
	}
	const peakHours = "Jun–Sep: 12:00–18:00 on weekdays"
	got, at := bill.Charges(), func(day, hour int) time.Time { return time.Date(2018, 7, day, hour, 0, 0, 0, time.UTC) }
	if want := []PeriodCharge{
		{"Oct–May: all hours; Jun–Sep: 18:00–12:00 on weekdays and all hours at weekends", 58, 5.8}, {peakHours, 21, 6.3},
	}; !slices.EqualFunc(got.Periods, want, func(a, b PeriodCharge) bool {
		return a.Hours == b.Hours && math.Abs(a.KWH-b.KWH)+math.Abs(a.Cost-b.Cost) < 1e-9
	}) {
		t.Errorf("got %v, want %v", got.Periods, want)
	}
	if want := []PeakCharge{
		{at(30, 0), peakHours, Peak{3, at(31, 13)}, 36}, {at(30, 0), allHours, Peak{5, at(30, 3)}, 25},
		{at(32, 0), peakHours, Peak{2, at(32, 15)}, 24}, {at(32, 0), allHours, Peak{2, at(32, 15)}, 10},
	}; !slices.EqualFunc(got.Demands, want, func(a, b PeakCharge) bool {
		return a.Month.Equal(b.Month) && a.Hours == b.Hours && a.At.Equal(b.At) && math.Abs(a.KW-b.KW)+math.Abs(a.Cost-b.Cost) < 1e-9
	}) {
		t.Errorf("got %v, want %v", got.Demands, want)
	}
}

func TestTheCurrencyOfATable(t *testing.T) {
	for head, want := range map[string]string{
		"Day-ahead Price [EUR/MWh]": "EUR", "price_gbp_per_kwh": "GBP", "LMP ($/MWh)": "$", "Preis €/MWh": "EUR",
		"price_per_kwh": "", "NOK/MWh,EUR/MWh": "", "öre/kWh": "",
	} {
		if got := currencyOf("time," + head + "\n"); got != want {
			t.Errorf("%s gave %q", head, got)
		}
	}
}
