package tariff

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/testenv"
)

func instant(text string) time.Time {
	at, _ := time.Parse("2006-01-02 15:04", text)
	return at
}

func expectPrices(t *testing.T, tariff *Tariff, byUTC map[string]float64) {
	t.Helper()
	for text, want := range byUTC {
		at := instant(text)
		if got, err := tariff.Price(at), tariff.Check(at, at.Add(time.Minute)); err != nil || !(math.Abs(got-want) < 1e-9) {
			t.Errorf("%s: %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestPublicPricesAcrossAClockChange(t *testing.T) {
	agile := read(t, testenv.Data(t, "tariffs/agile-eastern-2020.csv"))
	expectPrices(t, agile, map[string]float64{
		"2020-03-29 00:59": 0.03969, "2020-03-29 01:00": 0.006615, "2020-10-25 00:00": -0.086415, "2020-10-25 01:00": -0.01239,
	})
	if err := agile.Check(instant("2020-03-29 00:00"), instant("2020-06-01 00:00")); err == nil {
		t.Error("the summer has no prices, and passes")
	}
	expectPrices(t, read(t, testenv.Data(t, "tariffs/esios-pvpc-2023.csv")), map[string]float64{
		"2023-10-28 23:30": 0.03974, "2023-10-29 00:30": 0.03998, "2023-10-29 01:30": 0.04093, "2023-10-29 02:00": 0.03996,
	})
}

// entsoeFile has, from an instant, the price of n - 30 for each MWh in the nth interval.
func entsoeFile(first time.Time, old bool) (text string, step time.Duration) {
	brussels, _ := time.LoadLocation("Europe/Brussels")
	text, step = `"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|DE-LU"`+"\n", time.Hour
	if !old {
		text, step = `"MTU (CET/CEST)","Area","Sequence","Day-ahead Price (EUR/MWh)","Intraday Period (CET/CEST)",`+
			`"Intraday Price (EUR/MWh)"`+"\n", 15*time.Minute
	}
	for n := range 60 {
		from := first.Add(time.Duration(n) * step).In(brussels)
		to, layout := from.Add(step), "02/01/2006 15:04:05"
		if old {
			const layout = "02.01.2006 15:04"
			text += fmt.Sprintf("\"%s - %s\",\"%d.00\",\"EUR\"\n", from.Format(layout), wall(from).Add(step).Format(layout), n-30)
			if to.IsDST() && !from.IsDST() {
				text += fmt.Sprintf("\"%s - %s\",\"\",\"\"\n", wall(from).Add(step).Format(layout), to.Format(layout))
			}
			continue
		}
		if from.Add(-time.Hour).IsDST() != to.Add(time.Hour).IsDST() {
			layout += " (MST)"
		}
		text += fmt.Sprintf("\"%s - %s\",\"BZN|DE-LU\",\"Without Sequence\",\"%d.00\",\"\",\"\"\n", from.Format(layout), to.Format(layout), n-30)
	}
	return text, step
}

func TestBothLayoutsOfENTSOEAcrossAClockChange(t *testing.T) {
	for _, first := range []time.Time{instant("2024-03-30 20:00"), instant("2024-10-26 20:00")} {
		for _, old := range []bool{true, false} {
			text, step := entsoeFile(first, old)
			tariff, err := Parse("prices.csv", text, Options{})
			if err != nil {
				t.Fatal(first, old, err)
			}
			want := map[string]float64{}
			for n := range 60 {
				want[first.Add(time.Duration(n)*step).Format("2006-01-02 15:04")] = float64(n-30) / 1000
			}
			expectPrices(t, tariff, want)
		}
	}
}

func TestAgileWithAnOffset(t *testing.T) {
	tariff, err := Parse("agile.csv", "2020-06-01T01:00:00+01:00,01:00,A,East,6\n2020-06-01T01:30:00+01:00,01:30,A,East,-8\n", Options{})
	if err != nil {
		t.Fatal(err)
	}
	expectPrices(t, tariff, map[string]float64{"2020-06-01 00:00": 0.06, "2020-06-01 00:30": -0.08})
}

func TestNothingIsGuessedInSilence(t *testing.T) {
	const rows = "\n2024-01-01 00:00,80\n2024-01-01 01:00,90\n2024-01-01 02:00,70\n"
	for text, want := range map[string]string{
		"time,price" + rows:                                   "does not state the unit",
		"time,price [EUR/MWh]" + rows:                         "its times have no zone",
		"time,price [EUR/MWh]" + rows + "2024-01-01 02:00,71": "has this time too",
		`{"items": [{}, {}]}`:                                 "it has 2 rates",
	} {
		tariff, err := Parse("prices.csv", text, Options{})
		said := fmt.Sprint(err)
		if err == nil {
			said = strings.Join(tariff.Warnings, "\n")
		}
		if !strings.Contains(said, want) {
			t.Errorf("%s\ngives %q, want %q", text, said, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, old := range []bool{true, false} {
		text, _ := entsoeFile(instant("2024-10-26 20:00"), old)
		f.Add(text[:600])
	}
	day := "[0" + strings.Repeat(",0", 23) + "]"
	year := "[" + day + strings.Repeat(","+day, 11) + "]"
	f.Add(`{"energyratestructure":[[{"rate":1,"max":5},{"rate":2}]],"energyweekdayschedule":` + year +
		`,"energyweekendschedule":` + year + "}")
	f.Add("2020-03-23T00:00:00Z,00:00,A,E,6.3\n2020-03-23T00:30:00Z,00:30,A,E,8\n")
	f.Fuzz(func(t *testing.T, text string) {
		tariff, err := Parse("prices", text, Options{Year: 2018})
		if err != nil {
			return
		}
		_ = tariff.Check(monday, monday.Add(time.Hour))
		tariff.NewBill().Add(monday, time.Hour, 1000)
		if math.IsNaN(tariff.Price(monday)) {
			t.Error("the price is no number")
		}
	})
}
