package training

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/input/timetable/tabletest"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

const oneRoom = "[[zones]]\nname = \"room\"\n"

func stepsOf(t *testing.T, path, scenario string) []logStep {
	t.Helper()
	s, err := scenarios.Parse("s.toml", scenario)
	if err != nil {
		t.Fatal(err)
	}
	series, err := readLog(path, s)
	if err != nil {
		t.Fatal(err)
	}
	if len(series.stretches) != 1 {
		t.Fatalf("%s has %d stretches", path, len(series.stretches))
	}
	return series.stretches[0]
}

func stepsOfText(t *testing.T, text, scenario string) []logStep {
	t.Helper()
	path := t.TempDir() + "/log.csv"
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return stepsOf(t, path, scenario)
}

// wantSteps allows for the digits that another unit loses, and for co2 ppm.
func wantSteps(t *testing.T, got, want []logStep, co2 float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%d steps, want %d", len(got), len(want))
	}
	for i, step := range want {
		for zone, air := range step.Air {
			if other := got[i].Air[zone]; math.Abs(other.Temp-air.Temp) > 0.0031 || math.Abs(other.CO2-air.CO2) > co2 ||
				math.Abs(got[i].Flows[zone]-step.Flows[zone]) > 3e-5 {
				t.Fatalf("step %d is %+v, want %+v", i, got[i], step)
			}
		}
	}
}

func TestSampleLogsGiveTheStepsOfTheirTwin(t *testing.T) {
	const folder, twoRooms = "testdata/logs/", "[[zones]]\nname = \"a\"\n[[zones]]\nname = \"b\"\n"
	reference := stepsOf(t, folder+"reference.csv", oneRoom)
	wantSteps(t, stepsOf(t, folder+"trnsys_printer.out", oneRoom), reference, 0)
	wantSteps(t, stepsOf(t, folder+"two_zones_b_in_F.csv", twoRooms),
		stepsOf(t, folder+"two_zones_b_in_C.csv", twoRooms), 0)
	// Its CO2 is logged at every third step, so the last two have none and the others lie on a line.
	wantSteps(t, stepsOf(t, folder+"change_of_value.csv", oneRoom), reference[:len(reference)-2], 10)
	for _, file := range []string{"fahrenheit_units_row.csv", "fahrenheit_cfm_header.csv", "drifting_poll.csv"} {
		wantSteps(t, stepsOf(t, folder+file, oneRoom), reference, 0)
		for form, path := range tabletest.Resaved(t, folder+file) {
			t.Run(file+"/"+form, func(t *testing.T) { wantSteps(t, stepsOf(t, path, oneRoom), reference, 0) })
		}
	}
}

func TestALogOfChangesLosesNothing(t *testing.T) {
	reference := stepsOf(t, "testdata/logs/reference.csv", oneRoom)
	// Each sensor reports on its own, a little before the step, and only what has changed.
	text, last := "time,room_temp_c,room_co2_ppm,room_flow_kg_s\n", [3]float64{-1, -1, -1}
	for i, step := range reference {
		for k, value := range [3]float64{step.Air[0].Temp, step.Air[0].CO2, step.Flows[0]} {
			at := step.Time
			if i > 0 && i < len(reference)-1 && k < 2 {
				at = at.Add(-time.Duration(1+(37*i+91*k)%200) * time.Second)
			}
			if value != last[k] || i == len(reference)-1 {
				text += fmt.Sprintf("%s%s%g\n", at.Format(time.DateTime), strings.Repeat(",", k+1), value)
			}
			last[k] = value
		}
	}
	wantSteps(t, stepsOfText(t, text, oneRoom), reference, 0)
}

func TestALogKeepsDaylightSavingWithTheDocumentedKeys(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	text, start := "Zeitpunkt;RT-101;CO2-101;VAV-101\n", time.Date(2021, time.October, 30, 23, 0, 0, 0, time.UTC)
	for i := range 48 {
		text += fmt.Sprintf("%s;22,5;%d;300\n",
			start.Add(time.Duration(i)*5*time.Minute).In(berlin).Format("02.01.2006 15.04"), 500+i)
	}
	steps := stepsOfText(t, text, tabletest.Documented(t, "A log with its own names")+"[[zones]]\nname = \"office\"\n")
	if len(steps) != 48 || !steps[0].Time.Equal(start) || steps[47].Air[0].CO2 != 547 ||
		math.Abs(steps[0].Flows[0]-0.1) > 1e-12 {
		t.Errorf("got %+v", steps)
	}
}

func TestEnergyPlusCommandsEndAtTheirRow(t *testing.T) {
	steps := stepsOfText(t,
		"Date/Time,ROOM:Zone Air Temperature [C](TimeStep),ROOM:Zone Air CO2 Concentration [ppm](TimeStep),"+
			"ROOM:Zone Mechanical Ventilation Mass Flow Rate [kg/s](TimeStep),ROOM:Zone Air System Sensible Heating Rate [W](TimeStep)\n"+
			" 01/13  00:05:00,20,500,0.1,100\n 01/13  00:10:00,21,500,0.2,200\n 01/13  00:15:00,22,500,0.3,300\n",
		oneRoom+"max_heat_w = 1000\n")
	if len(steps) != 2 || steps[0].Air[0].Temp != 20 || !slices.Equal(steps[0].Flows, []float64{0.2}) ||
		!slices.Equal(steps[1].Heat, []float64{300}) {
		t.Errorf("got %+v", steps)
	}
}

func TestHeatersAndCoolersAreRead(t *testing.T) {
	steps := stepsOfText(t,
		"time,room_temp_c,room_co2_ppm,room_flow_kg_s,room heat (kW),room_cool_w\n2021-01-01 00:00,20,500,0,1.5,0\n2021-01-01 00:05,21,500,0,0,700\n",
		oneRoom+"max_heat_w = 2000\nmax_cool_w = 1000\n")
	if steps[0].Heat[0] != 1500 || steps[1].Cool[0] != 700 {
		t.Errorf("got %+v", steps)
	}
}

func TestALogNamesItsTrueFault(t *testing.T) {
	for phrase, rows := range map[string]string{
		`units.zone1_temp = "F"`:        "2016-07-13 00:00,74,500,0\n",
		`units.zone1_co2 = "mol/mol"`:   "2016-07-13 00:00,22,0.0005,0\n",
		"set run.step_s = 600":          "2016-07-13 00:00:00,23,500,0\n2016-07-13 00:10:02,23,500,0\n",
		"zone1_co2_ppm is missing or i": "2016-07-13 00:00,23,,0\n2016-07-13 00:05,23,,0\n",
	} {
		if _, err := samplesOf(logHeader + rows); err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("got %v, want %q", err, phrase)
		}
	}
}
