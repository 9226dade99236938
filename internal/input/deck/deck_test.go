package deck

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

func write(t testing.TB, folder, name, text string) string {
	path := filepath.Join(folder, name)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestValues(t *testing.T) {
	deck, err := Read(write(t, t.TempDir(), "a.dck",
		"SIM 0 1 dt\nEQU 4\ntype = 3\ndt=1/60*TYPE\nloop = loop*loop\nT = [56,1]"))
	if err != nil {
		t.Fatal(err)
	}
	for expression, want := range map[string]float64{
		"DT": 0.05, "-(1+type)/8.": -0.5, "08": 8, "2e-1": 0.2, "loop": 0, "T": 0, "2^3": 0, "1/0": 0, "": 0,
	} {
		if got, known := deck.Value(expression); known != (want != 0) || known && got != want {
			t.Errorf("%s is %v, %v; want %v", expression, got, known, want)
		}
	}
}

func TestADeckThatIncludesItself(t *testing.T) {
	if _, err := Read(write(t, t.TempDir(), "a.dck", `INCLUDE "A.DCK"`)); !fault.IsInput(err) ||
		!strings.Contains(err.Error(), "include itself") {
		t.Errorf("got %v", err)
	}
}

func TestAnUnknownOutputLeavesLaterOnesUnnumbered(t *testing.T) {
	zones, err := readBuilding(write(t, t.TempDir(), "a.b18",
		"ZONE A\n VOLUME= 9\nOUTPUTS\n AIRNODES = A\n NTYPES = 33 : SUM\n = 1 : TAIR"), 56)
	if err != nil || len(zones) != 1 || zones[0].Temp != "" {
		t.Errorf("got %+v, %v", zones, err)
	}
}

func TestDefaultOutputsAreTemperaturesAndThenDemands(t *testing.T) {
	zones, err := readBuilding(write(t, t.TempDir(), "a.b17",
		"ZONE A\n VOLUME= 9\nZONE B\nAIRNODE B\n VOLUME= 9\nOUTPUTS\n DEFAULT\n AIRNODES = B\n NTYPES = 1"), 7)
	if err != nil || len(zones) != 2 || zones[0].Temp != "[7,1]" || zones[1].Temp != "[7,2]" {
		t.Errorf("got %+v, %v", zones, err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add("SIMULATION 0 1 s\ns = 1/4\nASSIGN ***.b18 31\nUNIT 1 TYPE 56\nPAR 1\n31\nUNIT 2 TYPE 3157\nPAR 4\n0 1 1 1\nINP 1\n1,1 ! B: 1- TAIR_A\nQ = [2,1] ![W]\nUNIT 3 TYPE 88",
		"VENTILATION V\n AIRFLOW=INPUT 2*M\nZONE A\n VENTILATION = V\n VOLUME= 9\nOUTPUTS\n AIRNODES = A\n NTYPES = 1 : TAIR")
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, cards, building string) {
		write(t, folder, "a.b18", building)
		deck, err := Read(write(t, folder, "a.dck", cards))
		if err == nil {
			deck.Value(deck.Step)
			_, err = deck.Building("", func(*Unit) bool { return false })
		}
		if err != nil && !fault.IsInput(err) {
			t.Error(err)
		}
	})
}
