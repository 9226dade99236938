package main

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

// priced runs the thermostat under a tariff file. It returns the record's folder and all that was printed.
func priced(t *testing.T, name, text string, status int, assignments ...string) (record, output string) {
	t.Helper()
	folder := t.TempDir()
	writeText(t, text, folder, name)
	args := []string{"run", "fresno-tariff", "--out", "r", "--set", "controller.kind=thermostat", "--set", "tariff.file=" + name}
	for _, assignment := range append([]string{"run.warmup_days=0", "run.days=1"}, assignments...) {
		args = append(args, "--set", assignment)
	}
	return filepath.Join(folder, "r"), startProcess(t, folder, nil, "bridge", args...).finish(status)
}

// hourly writes a row for each hour of some days, whose price is 0.3 from 16:00 to 19:00.
func hourly(from string, days int, row func(hour time.Time, price float64) string) (text string) {
	for hour := range 24 * days {
		at := must(time.Parse(time.DateOnly, from)).Add(time.Duration(hour) * time.Hour)
		text += row(at, map[bool]float64{false: 0.1, true: 0.3}[at.Hour() >= 16 && at.Hour() < 19])
	}
	return text
}

// dearFrom returns the first hour of a trace at which the price is 0.3.
func dearFrom(t *testing.T, record string) string {
	columns := traceColumns(t, record, "time", "price_per_kwh")
	return columns[0][slices.Index(columns[1], "0.3")][11:16]
}

func TestPricesApplyAtTheirOwnHour(t *testing.T) {
	const minute = "2006-01-02 15:04"
	plain := func(at time.Time, price float64) string { return fmt.Sprintf("%s,%g\n", at.Format(minute), price) }
	inEurope := []string{"weather.file=weather.csv", "weather.utc_offset_h=1", "weather.latitude_deg=50", "weather.longitude_deg=10"}
	weather := filepath.Join(t.TempDir(), "weather.csv")
	writeText(t, "time,temp_c,ghi\n"+hourly("2023-03-24", 7, func(at time.Time, _ float64) string { return at.Format(minute) + ",25,0\n" }), weather)
	inEurope[0] = "weather.file=" + weather
	for name, c := range map[string]struct {
		text, day, want string
		set             []string
	}{
		"hours from 1 to 24": {"date,hour,price_per_kwh\n" + hourly("2016-07-01", 3, func(at time.Time, price float64) string {
			return fmt.Sprintf("%s,%d,%g\n", at.Format(time.DateOnly), at.Hour()+1, price)
		}), "2016-07-02", "16:00", nil},
		"CET by the clock": {"time (CET),price_per_kwh\n" + strings.Replace(hourly("2023-03-24", 7, plain), "2023-03-26 02:00,0.1\n", "", 1),
			"2023-03-28", "15:00", inEurope},
		"ENTSO-E with an empty last column": {"MTU (CET/CEST),Area,Day-ahead (EUR/MWh),Energy Price (EUR/MWh)\n" +
			hourly("2023-03-24", 2, func(at time.Time, price float64) string {
				const form = "02/01/2006 15:04:05"
				return fmt.Sprintf("%s - %s,BZN|DE-LU,%g,\n", at.Format(form), at.Add(time.Hour).Format(form), 1000*price)
			}), "2023-03-24", "16:00", inEurope},
		"BOPTEST's comments": {"# time: time in seconds\n# Spot: price [EUR/kWh]\ntime,Spot\n" + hourly("2016-01-01", 3,
			func(at time.Time, price float64) string {
				return fmt.Sprintf("%d,%g\n", (at.YearDay()-1)*86400+at.Hour()*3600, price)
			}), "2016-01-02", "16:00", nil},
		"CET on each row": {"time,price_per_kwh\n" + strings.ReplaceAll(strings.Replace(hourly("2023-03-24", 7, plain), "2023-03-26 02:00,0.1\n", "", 1),
			":00,", ":00 CET,"), "2023-03-28", "15:00", inEurope},
		"ends by name": {"IntervalEnd,price_per_kwh\n" + hourly("2016-07-01", 3, func(at time.Time, price float64) string {
			return plain(at.Add(time.Hour), price)
		}) + "2016-07-04 01:00,0.1\n", "2016-07-02", "16:00", []string{`tariff.table.time=["IntervalEnd"]`}},
		"days of UTC in the next zone": {"time,price_per_kwh\n" + strings.ReplaceAll(strings.SplitN(hourly("2023-03-24", 2, plain), "\n", 2)[1]+
			"2023-03-26 00:00,0.1\n", ":00,", ":00+01:00,"), "2023-03-25", "16:00", inEurope},
		"no header": {hourly("2016-07-01", 3, plain), "2016-07-02", "16:00", nil},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			record, _ := priced(t, "prices.csv", c.text, 0, append(c.set, "run.start="+c.day)...)
			if got := dearFrom(t, record); got != c.want {
				t.Errorf("the peak price starts at %s, want %s", got, c.want)
			}
			runBridge(t, "", "verify", record)
		})
	}
}

// urdbRate has one period all year.
func urdbRate(members string) string {
	year := "[" + strings.Repeat("[0"+strings.Repeat(",0", 23)+"],", 11) + "[0" + strings.Repeat(",0", 23) + "]]"
	return `{"energyweekdayschedule": ` + year + `, "energyweekendschedule": ` + year + ", " + members + "}"
}

const flatDemand = `"energyratestructure": [[{"rate": 0.1}]], "flatdemandstructure": [[{"rate": 10}]], "flatdemandmonths": [0,0,0,0,0,0,0,0,0,0,0,0]`

func TestBillsAreAsAUtilityMakesThem(t *testing.T) {
	t.Parallel()
	expect := func(what string, got any, want float64) {
		t.Helper()
		if math.Abs(got.(float64)-want) > 1e-4 {
			t.Errorf("%s is %v, want %v", what, got, want)
		}
	}
	// The last hour of July in standard time is the first of August by the clock.
	record, output := priced(t, "rate.json", urdbRate(flatDemand), 0, "run.start=2016-07-31", "tariff.table.time_zone=America/Los_Angeles")
	peak := 0.0
	for quarter := range slices.Chunk(traceColumns(t, record, "electric_w")[0], 3) {
		var watts [3]float64
		must(fmt.Sscan(strings.Join(quarter, " "), &watts[0], &watts[1], &watts[2]))
		peak = max(peak, (watts[0]+watts[1]+watts[2])/3000)
	}
	expect("the demand charge", readSummary(t, record)["demand_cost"], 10*peak)
	expectPhrases(t, output, "demand is charged for one whole month, and energy for 1 of those days")

	record, _ = priced(t, "rate.json", urdbRate(`"energyratestructure": [[{"rate": 0.1, "max": 5, "unit": "kWh daily"}, {"rate": 0.25}]]`), 0, "run.days=3")
	summary := readSummary(t, record)
	expect("a bill with daily tiers", summary["cost"], 15*0.1+(summary["electricity_kwh"].(float64)-15)*0.25)

	_, output = priced(t, "rate.json", urdbRate(flatDemand+`, "lookbackPercent": 0.8`), 0)
	expectPhrases(t, output, "a demand ratchet")
}

func TestPricesThatCannotBeReadSayWhy(t *testing.T) {
	t.Parallel()
	nodes := hourly("2016-07-01", 2, func(at time.Time, price float64) string {
		return fmt.Sprintf("%s,NORTH,%g\n%[1]s,SOUTH,0.2\n", at.Format(time.DateTime), price)
	})
	for _, c := range [][3]string{
		{"rate.json", urdbRate(flatDemand + `, "demandunits": "hp"`), `"hp" is not one that we can bill`},
		{"rate.json", `{"items": [` + strings.Repeat("{},", 2<<20) + "{}]}", "a URDB rate has at most"},
		{"list.json", `[{"time": "2016-07-01T00:00", "price": 0.1}]`, "save prices as a table"},
		{"nodes.csv", "time,node,price_per_kwh\n" + nodes, `each value of the column "node"`},
	} {
		_, output := priced(t, c[0], c[1], 2)
		expectPhrases(t, output, c[2])
	}
}

func TestNegativeBillsHaveNoRatio(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	writeText(t, "time,price_per_kwh\n"+hourly("2016-07-01", 3, func(at time.Time, price float64) string {
		return fmt.Sprintf("%s,%g\n", at.Format(time.DateTime), price-0.4)
	}), folder, "prices.csv")
	writeText(t, `scenario = "fresno-tariff"
		baseline = "thermostat"
		set = {run.days = 1, tariff.file = "prices.csv"}
		series = [{name = "thermostat", set.controller.kind = "thermostat"}, {name = "ours"}]`, folder, "s.toml")
	runBridge(t, folder, "study", "s.toml", "--out", "s")
	rows := strings.Split(readText(t, folder, "s", "results.csv"), "\n")
	cell := func(column string) string {
		if at := slices.Index(strings.Split(rows[0], ","), column); at >= 0 {
			return strings.Split(rows[2], ",")[at]
		}
		return ""
	}
	if !strings.HasPrefix(cell("cost"), "-") || cell("cost_ratio") != "" {
		t.Errorf("a cost of %q has the ratio %q", cell("cost"), cell("cost_ratio"))
	}
}

func TestCostsInTwoCurrenciesHaveNoRatio(t *testing.T) {
	table := func(currency string) string {
		return "time,price (" + currency + "/kWh)\n" + hourly("2016-07-01", 3, func(at time.Time, price float64) string {
			return fmt.Sprintf("%s,%g\n", at.Format("2006-01-02 15:04"), price)
		})
	}
	euros, _ := priced(t, "prices.csv", table("EUR"), 0)
	crowns, _ := priced(t, "prices.csv", table("SEK"), 0)
	output := runBridge(t, t.TempDir(), "compare", euros, crowns)
	if expectPhrases(t, output, " EUR ", " SEK\n", "cannot be compared"); !regexp.MustCompile(`Cost over the first run's +1.000 +–`).MatchString(output) {
		t.Error(output)
	}
	_, output = priced(t, "prices.csv", table("EUR"), 2, "tariff.currency=USD")
	expectPhrases(t, output, "are in EUR")
}
