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
	for _, name := range []string{"urdb-sce-tou-8-d.json", "urdb-pysam-v7.json", "urdb-539f6a23.json"} {
		for _, size := range []float64{3, 400, 20000} { // kW, which end in different tiers
			path, random := testenv.Data(t, "tariffs/"+name), rand.New(rand.NewPCG(1, 2))
			bill, load := read(t, path).NewBill(), make([]float64, 8760)
			for hour := range load {
				load[hour] = size * (0.2 + random.Float64()*math.Abs(math.Sin(float64(hour)*math.Pi/24)))
				bill.Add(monday.Add(time.Duration(hour)*time.Hour), time.Hour, 1000*load[hour])
			}
			given, _ := json.Marshal(load)
			command := exec.CommandContext(t.Context(), python, "testdata/bill_in_pysam.py", path)
			command.Stdin, command.Stderr = bytes.NewReader(given), t.Output()
			printed, err := command.Output()
			var want [2]float64
			if err != nil || json.Unmarshal(printed, &want) != nil {
				t.Fatalf("%s: %v: %s", name, err, printed)
			}
			energy, demand := bill.Costs()
			t.Logf("%s at %g kW: %.2f and %.2f, and SAM has %.2f", name, size, energy, demand, want)
			if !(math.Abs(energy/want[0]-1) <= 1e-3 && math.Abs(demand-want[1]) <= 1e-3*want[1]) {
				t.Error("that is over 0.1% off")
			}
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
		"01-05 14:59": 0.28468, "01-05 15:00": 0.29854, "01-05 20:59": 0.32063,
	} {
		at, _ := time.ParseInLocation("2006-01-02 15:04", "2016-"+standard, time.FixedZone("", -8*3600))
		if got := tariff.Price(at); got != want {
			t.Errorf("%s: %v, want %v", standard, got, want)
		}
	}
}
