package report

import (
	"encoding/xml"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/output/chart"
	"github.com/hvacbridge/hvacbridge/internal/output/pagetest"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

// madeUpRun is a record whose trace is noise, the hardest thing to draw small.
type madeUpRun struct {
	scenario  string
	steps     int
	stoppedBy error
	local     bool
	// change alters a step before it is recorded.
	change func(*bridge.Step)
}

func (r madeUpRun) write(t *testing.T) (folder, page string) {
	t.Helper()
	scenario, err := scenarios.Parse("test.toml", r.scenario)
	if err != nil {
		t.Fatal(err)
	}
	folder = t.TempDir()
	writer, err := record.Create(folder, scenario, nil, record.Manifest{
		Plant: record.PlantHouse, Circuit: "none", Local: r.local,
	}, nil)
	if err != nil {
		t.Fatal(err)
	}
	random, zones := rand.New(rand.NewPCG(1, 2)), scenario.ControlZones()
	for i := range r.steps {
		step := bridge.Step{
			Index: i, Scored: i >= scenario.Run.WarmupSteps(), Sent: i%12 == 0, Faulty: make([]bool, len(scenario.Zones)),
		}
		step.Heat, step.Cool = make([]float64, len(zones)), make([]float64, len(zones))
		step.Start = sim.Observation{
			Time: scenario.Run.StartDate().Add(time.Duration(i) * scenario.Run.Step()), OutdoorTemp: 30 * random.Float64(),
		}
		if step.Sent {
			step.Reply = controller.Reply{BytesUp: 500, BytesDown: 6000}
		}
		for _, zone := range zones {
			step.Bands = append(step.Bands, zone.Outlook(step.Start.Time))
			step.Start.Measured = append(step.Start.Measured, sim.Air{
				Temp: 21 + 5*random.Float64(), CO2: 400 + 500*random.Float64(),
			})
			step.Start.Occupants, step.Flows = append(step.Start.Occupants, float64(random.IntN(9))),
				append(step.Flows, float64(random.IntN(350))/1000)
		}
		if r.change != nil {
			r.change(&step)
		}
		err = errors.Join(err, writer.Add(&step))
	}
	_, closeErr := writer.Close(r.stoppedBy)
	if err := errors.Join(err, closeErr, Write(folder)); err != nil {
		t.Fatal(err)
	}
	html, err := os.ReadFile(filepath.Join(folder, record.ReportFile))
	if err != nil {
		t.Fatal(err)
	}
	return folder, string(html)
}

// expect checks that the page has each text, or lacks it where it starts with "!".
func expect(t *testing.T, page string, texts ...string) {
	t.Helper()
	page = strings.Replace(page, chart.Script, "", 1)
	for _, text := range append(texts, "!NaN", "!Inf", "!ZgotmplZ", "!%!") {
		if wanted, absent := strings.CutPrefix(text, "!"); strings.Contains(page, wanted) == absent {
			t.Errorf("the page fails %q", text)
		}
	}
}

func TestThinningKeepsOneStepPeaks(t *testing.T) {
	const peakStep = 40*288 + 100
	folder, page := madeUpRun{scenario: "zones = [{name = 'a'}]", steps: 60 * 288, change: func(step *bridge.Step) {
		if step.Index == peakStep {
			step.Start.Measured[0], step.Start.OutdoorTemp = sim.Air{Temp: 11.25, CO2: 2345}, 41
		}
		if step.Index == 5 {
			step.Start.OutdoorTemp = 45 // The warm-up cannot be the hottest day.
		}
	}}.write(t)
	expect(t, page, "The hottest day, and the worst: Wednesday 10 August 2016",
		"sent at 24 of 288 steps", "<td>11.25", "<td>2345", "silent for at most 60 min")
	run, err := record.Open(folder)
	if err != nil {
		t.Fatal(err)
	}
	draft, err := readDraft(run, nil)
	if err != nil {
		t.Fatal(err)
	}
	d := draft.digest
	temps, levels := d.whole.across([]int{0}, signal.Temp), d.whole.across([]int{0}, signal.CO2)
	if at := peakStep >> d.whole.thinned; len(temps.low) > maxBuckets(1) || temps.low[at] != 11.25 ||
		levels.high[at] != 2345 || !slices.IsSorted(temps.times) {
		t.Errorf("bucket %d of %d has %v °C and %v ppm", at, len(temps.low), temps.low[at], levels.high[at])
	}
	if got := d.whole.buckets[len(temps.low)-1].bytesDown; got != float64(run.Summary.BytesDown) {
		t.Errorf("the chart ends at %v bytes and the summary has %d", got, run.Summary.BytesDown)
	}
}

func TestAPlantThatGivesTemperatureAlone(t *testing.T) {
	_, page := madeUpRun{scenario: "simulator.co2 = false", steps: 4 * 288, change: func(step *bridge.Step) {
		step.Start.Occupants, step.Start.OutdoorTemp = nil, math.NaN()
		if step.Index/288 == 2 {
			step.Flows[0], step.Start.Measured[1].Temp, step.Faulty[1] = 0.35, math.NaN(), true
		}
	}}.write(t)
	expect(t, page, "The day of most cooling: Sunday 3 July",
		"not measured", "At 288 steps a sensor gave no plausible reading",
		`aria-label="Supply air`, `!aria-label="CO₂`, `!aria-label="Occupants`, `!aria-label="Outdoor`)
}

func TestALongHeatedRunWithASetback(t *testing.T) {
	scenario := "run = {start = 2016-01-01, warmup_days = 0, days = 91, step_s = 3600}\n" +
		"zones = [{name = 'a', max_heat_w = 1000, max_flow_kg_s = 0, setback_k = 4, comfort_hours = {weekday = [7, 19], weekend = []}}]"
	_, page := madeUpRun{scenario: scenario, steps: 91 * 24, local: true, change: func(step *bridge.Step) {
		// 0.5 K above the night's lower limit is too cold by day alone.
		step.Start.Measured[0], step.Sent, step.Flows[0], step.Heat[0] = sim.Air{Temp: step.Bands[0].Now.Min + 0.5, CO2: 500},
			false, 0, 1000
		if step.Index == 33*24+12 {
			step.Start.Measured[0].Temp, step.Start.OutdoorTemp = step.Bands[0].Now.Min-1, -7
		}
	}}.write(t)
	expect(t, page, "The coldest day, and the worst: Wednesday 3 February 2016", "The hottest day", `aria-label="Heating (W)"`,
		`!aria-label="Supply air`, `!aria-label="Cooling`,
		"<tr><th>February 2016<", "<td>696<", "<td>744<", "too cold: its heater was at its limit",
		"too cold: an actuator at its limit",
		"!Communication rate", "!Traffic", "!> sent<", "!not encrypted")
	// The cold hour shows in its day and in the whole run, and no night counts as one.
	if dots := strings.Count(page, "> out of range<"); dots != 2 {
		t.Errorf("%d charts mark a violation", dots)
	}
}

func TestAKilledRunIsScoredFromItsTrace(t *testing.T) {
	folder, _ := madeUpRun{steps: 2 * 288}.write(t)
	run, err := record.Open(folder)
	if err != nil {
		t.Fatal(err)
	}
	whole := run.Summary
	run.Summary.Steps, run.Summary.CoolingKWH, run.Manifest.SHA256 = 0, 0, nil
	if got, err := Summary(run); err != nil || got.Steps != 288 || got.CoolingKWH != whole.CoolingKWH {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestIncompleteRuns(t *testing.T) {
	for steps, text := range map[int]string{0: "!<svg", 1: "before any step was scored", 289: "0 of 1 steps sent"} {
		_, page := madeUpRun{
			steps: steps, stoppedBy: errors.New("interrupted"), change: func(step *bridge.Step) { step.Sent = false },
		}.write(t)
		expect(t, page, "This run is incomplete: interrupted.", text)
	}
}

func TestFourHundredZonesStayUnderThreeMegabytes(t *testing.T) {
	text := "run = {step_s = 90, warmup_days = 0}\n"
	for i := range 400 {
		text += fmt.Sprintf("[[zones]]\nname = 'zone %d'\n", i)
	}
	// Just under the count at which buckets pair up, in the day's charts too, is the worst case.
	_, page := madeUpRun{
		scenario: text, steps: 2*maxBuckets(400) - 2, change: func(step *bridge.Step) { step.Start.Measured[377].Temp += 9 },
	}.write(t)
	expect(t, page, "<details open><summary>zone 377<", "<tr><th>zone 399<", "The other 388 ")
	t.Logf("%d bytes", len(page))
	if len(page) >= 3e6 {
		t.Error("the page is too large")
	}
}

func TestTheWorstDayAndAChosenOne(t *testing.T) {
	folder, page := madeUpRun{scenario: "zones = [{name = 'calm'}, {name = 'stuffy'}]", steps: 6 * 288, change: func(step *bridge.Step) {
		day := step.Index / 288
		step.Start.OutdoorTemp = float64(20 + day)
		if day == 3 {
			step.Start.Measured[1].Temp = 29
		}
	}}.write(t)
	expect(t, page, "The worst day: Monday 4 July", "The hottest day: Wednesday 6 July", "!The day that you chose")
	if strings.Index(page, "<tr><th>stuffy<") > strings.Index(page, "<tr><th>calm<") {
		t.Error("the worst zone is not the first")
	}
	if err := Write(folder, "2016-07-03"); err != nil {
		t.Fatal(err)
	}
	chosen, _ := os.ReadFile(filepath.Join(folder, record.ReportFile))
	expect(t, string(chosen), "The day that you chose: Sunday 3 July")
	if err := Write(folder, "2016-08-03"); !strings.Contains(fmt.Sprint(err), "the run goes from 2016-07-01 to 2016-07-06") {
		t.Errorf("a day outside the run gave %v", err)
	}
}

func TestInABrowser(t *testing.T) {
	folder, _ := madeUpRun{scenario: pagetest.Scenario(""), steps: 5 * 288}.write(t)
	tab := pagetest.Open(t, filepath.Join(folder, record.ReportFile))
	// Three views of four signals in four zones and of the outdoors, and two charts of traffic.
	if heading, names, charts := tab.Texts("h1"), tab.Texts("#run summary"), tab.Charts(); heading[0] != pagetest.Title ||
		!slices.Equal(slices.Sorted(slices.Values(names)), slices.Sorted(slices.Values(pagetest.Names))) || charts != 3*(4*4+1)+2 {
		t.Errorf("got %q, %q and %d charts", heading, names, charts)
	}
	tab.FitsPaper()
}

func TestAChartTellsItsValuesAndIsSaved(t *testing.T) {
	folder, _ := madeUpRun{scenario: "zones = [{name = 'a&b'}]", steps: 2 * 288, change: func(step *bridge.Step) {
		step.Start.Measured[0].Temp = 22 + float64(step.Index%288)/100
	}}.write(t)
	tab := pagetest.Open(t, filepath.Join(folder, record.ReportFile))
	// The frame goes from pixel 46 to 1062 of 1080, so this is within step 150 of the day.
	const across = (46 + 1016*150.5/288) / 1080
	if got := tab.Point(`#day svg[aria-label^=Temp]`, across, 0.8); got != "2016-07-02 12:30\nTemperature (°C)\n23.50" {
		t.Errorf("it tells %q", got)
	}
	pagetest.Evaluate[bool](tab, `{
		URL.createObjectURL = blob => { blob.text().then(text => window.saved = text); return "#"; };
		HTMLAnchorElement.prototype.click = () => {};
		all("#save")[0].click();
		return true;
	}`)
	tab.Await("window.saved")
	var file struct {
		XMLName xml.Name `xml:"http://www.w3.org/2000/svg svg"`
		Texts   []string `xml:"text"`
	}
	if err := xml.Unmarshal([]byte(pagetest.Evaluate[string](tab, "window.saved")), &file); err != nil ||
		!strings.HasPrefix(file.Texts[len(file.Texts)-1], "a&b. The hottest day") {
		t.Errorf("the file has %q, %v", file.Texts, err)
	}
}

func TestTheMapShowsWhatTheTableCounts(t *testing.T) {
	folder, _ := madeUpRun{scenario: "run.step_s = 3600\nzones = [{name = 'a'}]", steps: 60 * 24, change: func(step *bridge.Step) {
		step.Start.Measured[0] = sim.Air{Temp: 23, CO2: 500}
		if step.Index/24/20 == 1 {
			step.Start.Measured[0].Temp = step.Bands[0].Now.Max + 0.01
		}
	}}.write(t)
	tab := pagetest.Open(t, filepath.Join(folder, record.ReportFile))
	for across, want := range map[float64]string{0.2: "a: in range", 0.5: "a: out by under 0.05 K"} {
		if got := tab.Point(`#run svg[aria-label^=Comfort]`, across, 0.5); !strings.HasSuffix(got, want) {
			t.Errorf("it tells %q, want %q", got, want)
		}
	}
}
