package tariff

import (
	"bytes"
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/testenv"
	"github.com/hvacbridge/hvacbridge/internal/input/timetable"
)

// monday begins a year as SAM has it.
var monday = time.Date(2018, 1, 1, 0, 0, 0, 0, time.UTC)

func read(t *testing.T, path string) *Tariff {
	t.Helper()
	tariff, err := Read(path, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return tariff
}

func TestBillsAgreeWithPySAM(t *testing.T) {
	python := os.Getenv("HVACBRIDGE_PYSAM_PYTHON")
	if python == "" {
		testenv.Missing(t, "HVACBRIDGE_PYSAM_PYTHON does not name a Python that has PySAM (pip install nrel-pysam)")
	}
	summer := [2]time.Time{time.Date(2018, 3, 11, 2, 0, 0, 0, time.UTC), time.Date(2018, 11, 4, 1, 0, 0, 0, time.UTC)}
	for _, name := range []string{"urdb-sce-tou-8-d.json", "urdb-pysam-v7.json", "urdb-539f6a23.json"} {
		for _, size := range []float64{3, 400, 20000} { // kW, which end in different tiers
			path, random := testenv.Data(t, "tariffs/"+name), rand.New(rand.NewPCG(1, 2))
			tariff, err := Read(path, Options{Table: timetable.Keys{TimeZone: "America/Los_Angeles"}})
			if err != nil {
				t.Fatal(err)
			}
			// We bill steps of 5 minutes in standard time. SAM gets their means over 15, by the clock on the wall.
			bill, load := tariff.NewBill(), make([]float64, 4*8760)
			for step := range 12 * 8760 {
				at := monday.Add(time.Duration(step) * 5 * time.Minute)
				kW := size * (0.2 + random.Float64()*math.Abs(math.Sin(float64(step)*math.Pi/288)))
				bill.Add(at, 5*time.Minute, 1000*kW)
				if !at.Before(summer[0]) && at.Before(summer[1]) {
					at = at.Add(time.Hour)
				}
				load[at.Sub(monday)/(15*time.Minute)] += kW / 3
			}
			given, _ := json.Marshal(load)
			command := exec.CommandContext(t.Context(), python, "testdata/bill_in_pysam.py", path)
			command.Stdin, command.Stderr = bytes.NewReader(given), t.Output()
			printed, err := command.Output()
			var want [2]float64
			if err != nil || json.Unmarshal(printed, &want) != nil {
				t.Fatalf("%s: %v: %s", name, err, printed)
			}
			energy, demand := totals(bill.Charges())
			t.Logf("%s at %g kW: %.2f and %.2f, and SAM has %.2f", name, size, energy, demand, want)
			if !(math.Abs(energy/want[0]-1) <= 1e-6 && math.Abs(demand-want[1]) <= 1e-6*want[1]) {
				t.Error("that is over a millionth off")
			}
		}
	}
}

func TestABillWorkedByHand(t *testing.T) {
	// Period 1 is from noon on the weekdays of January. The first tier of period 0 ends at 10 kWh a day, and the second at 100 kWh for each kW.
	r := &rate{
		energy: [][]tier{
			{{price: 0.1, limit: 10, daily: true}, {price: 0.2, limit: 100, perKW: true}, {price: 0.4}}, {{price: 1, limit: 1}},
		},
		demand:     [][]tier{{{price: 1}}, {{price: 10, limit: 3}, {price: 20}}},
		flatDemand: [][]tier{{{price: 5}}, {{price: 7}}}, flatMonths: [12]int{1: 1},
	}
	for hour := 12; hour < 24; hour++ {
		r.energySchedule[0][0][hour], r.demandSchedule[0][0][hour] = 1, 1
	}
	bill := (&Tariff{rate: r}).NewBill()
	check := func(when string, wantEnergy, wantDemand float64) {
		if energy, demand := totals(bill.Charges()); math.Abs(energy-wantEnergy) > 1e-6 || math.Abs(demand-wantDemand) > 1e-6 {
			t.Errorf("%s: got %g and %g, want %g and %g", when, energy, demand, wantEnergy, wantDemand)
		}
	}
	check("at first", 0, 0)
	const day = 24 * time.Hour
	for morning := range time.Duration(10) {
		bill.Add(monday.Add(morning*day), 12*time.Hour, 6000)
	}
	bill.Add(monday.Add(10*day+12*time.Hour), 10*time.Hour, 4000)
	bill.Add(monday.Add(12*day+12*time.Hour), 5*time.Hour, 4000) // a Saturday
	bill.Add(monday.Add(13*day+12*time.Hour), 5*time.Hour, 4000)
	// January has 140 hours and 800 kWh, of which 40 in period 1, and peaks of 6 and 4 kW.
	const cheap = 10 * 140.0 / 24
	const januaryEnergy, januaryDemand = 760.0/800*(cheap*0.1+(600-cheap)*0.2+200*0.4) + 40, 6*1 + (3*10 + 1*20) + 6*5
	check("in January", januaryEnergy, januaryDemand)
	// February starts its tiers and its peaks afresh, and has another flat charge.
	bill.Add(monday.Add(31*day), 2*time.Hour, 2000)
	check("in February", januaryEnergy+10.0/12*0.1+(4-10.0/12)*0.2, januaryDemand+2*1+2*7)
}

func TestAStepIsBilledAtEachPriceThatItSpans(t *testing.T) {
	series, err := Parse("prices.csv", "time,price_per_kwh\n2018-01-01 15:00,0.1\n2018-01-01 16:00,0.3\n", Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, tariff := range []*Tariff{read(t, "builtin:peak"), series} {
		bill := tariff.NewBill()
		bill.Add(monday.Add(15*time.Hour+45*time.Minute), 30*time.Minute, 8000)
		if energy, demand := totals(bill.Charges()); math.Abs(energy-(2*0.1+2*0.3)) > 1e-9 || demand != 0 {
			t.Errorf("got %g and %g", energy, demand)
		}
	}
}

func TestWhatABillLeavesOutIsNamed(t *testing.T) {
	warnings := strings.Join(read(t, testenv.Data(t, "tariffs/urdb-sce-tou-8-d.json")).Warnings, "\n")
	for _, want := range []string{"a fixed charge", "no clock and no holidays"} {
		if !strings.Contains(warnings, want) {
			t.Errorf("no %q in %s", want, warnings)
		}
	}
}

func TestFresnoFollowsTheLocalClock(t *testing.T) {
	tariff := read(t, "builtin:fresno")
	for standard, want := range map[string]float64{
		"07-05 13:59": 0.33358, "07-05 14:00": 0.39026, "07-05 15:00": 0.55214, "07-05 20:00": 0.39026, "07-05 23:00": 0.33358,
		"01-05 14:59": 0.28468, "01-05 15:00": 0.29854, "01-05 20:59": 0.32063, "01-05 03:00": 0.28468,
		"01-09 17:00": 0.32063, "01-10 21:00": 0.29854,
	} {
		at, _ := time.ParseInLocation("2006-01-02 15:04", "2016-"+standard, time.FixedZone("", -8*3600))
		if got := tariff.Price(at); got != want {
			t.Errorf("%s: %v, want %v", standard, got, want)
		}
	}
}

func totals(c Charges) (energy, demand float64) { return c.Energy, c.Demand }
