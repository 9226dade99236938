package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/job/compare"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/pagetest"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/sim"
)

// withBoiler burns 2 kW of fuel.
type withBoiler struct{ sim.Plant }

func burning(o sim.Observation, err error) (sim.Observation, error) {
	o.Meters.Fuel = new(2000.0)
	return o, err
}

func (p withBoiler) Reset(ctx context.Context) (sim.Observation, error) {
	return burning(p.Plant.Reset(ctx))
}

func (p withBoiler) Step(ctx context.Context, c sim.Command) (sim.Observation, error) {
	return burning(p.Plant.Step(ctx, c))
}

// billed has a demand charge and a fuel price, and loses its cloud each afternoon.
func billed(t *testing.T, assignments ...string) (*hvacbridge.Scenario, sim.Plant) {
	folder, day := t.TempDir(), "["+strings.Repeat("0,", 16)+strings.Repeat("1,", 7)+"1]"
	writeText(t, fmt.Sprintf(`{"energyratestructure": [[{"rate": 0.1}], [{"rate": 0.3}]], "energyweekdayschedule": [%s],
		"energyweekendschedule": [%[1]s], "flatdemandstructure": [[{"rate": 17}]], "flatdemandmonths": [0,0,0,0,0,0,0,0,0,0,0,0]}`,
		strings.Repeat(day+",", 11)+day), folder, "rate.json")
	s := must(hvacbridge.Load("fresno-july", append([]string{
		"run.days=4", "run.start=2016-08-01", "tariff.file=" + filepath.Join(folder, "rate.json"), "tariff.fuel_per_kwh=0.05",
		"network.outages=[{start=12:00:00, hours=4}]", "cloud.on_failure=actor",
	}, assignments...)...))
	house, _, err := assemble.Plant(s)
	if err != nil {
		t.Fatal(err)
	}
	return s, withBoiler{house}
}

func expectFigures(t *testing.T, page string, tab pagetest.Tab, s metrics.Summary) {
	t.Helper()
	labels, values := tab.Texts(".cards dt"), tab.Texts(".cards b")
	for label, want := range map[string]string{
		"Cost": fmt.Sprintf("%.2f", *s.Cost), "Fuel": "192", "Electricity": fmt.Sprintf("%.0f", *s.ElectricityKWH),
		"Cooling": fmt.Sprintf("%.0f", s.CoolingKWH), "Communication rate": fmt.Sprintf("%.2f", s.CommunicationRatePct),
	} {
		if i := slices.Index(labels, label); i < 0 || values[i] != want {
			t.Errorf("%s has %q for %q, and %s should be %s", page, values, labels, label, want)
		}
	}
	expectBill(t, page, tab, ".bill", s)
}

func expectBill(t *testing.T, page string, tab pagetest.Tab, selector string, s metrics.Summary) {
	t.Helper()
	costs, sum := tab.Texts(selector+" td:last-child"), 0.0
	if len(costs) != 5 || costs[2] != "9.60" || costs[3] != fmt.Sprintf("%.2f", *s.DemandCost) || costs[4] != fmt.Sprintf("%.2f", *s.Cost) {
		t.Fatalf("%s has the bill %q for a cost of %v", page, costs, *s.Cost)
	}
	for _, cost := range costs[:4] {
		sum += must(strconv.ParseFloat(cost, 64))
	}
	if math.Abs(sum-*s.Cost) > 0.02 {
		t.Errorf("the lines of %s add up to %v, and the cost is %v", page, sum, *s.Cost)
	}
	expectPhrases(t, tab.Texts(selector)[0], "Cost (USD)", "16:00–24:00", "17.00/kW", "The peak was on")
	expectPhrases(t, strings.Join(tab.Texts(".alert"), " "), fmt.Sprintf("without the cloud at %d of 1152 steps", s.FallbackSteps))
}

func TestEveryPageShowsTheSummary(t *testing.T) {
	var flags recordFlags
	var tab pagetest.Tab
	command, folder := &cobra.Command{}, t.TempDir()
	command.SetContext(t.Context())
	flags.add(command)
	scenario, plant := billed(t)
	_ = command.Flags().Set("live", "0")
	ctx, run, err := flags.open(command, scenario, func(
		ctx context.Context, s *hvacbridge.Scenario, options hvacbridge.RunOptions,
	) (*hvacbridge.Record, error) {
		result := must(hvacbridge.Run(ctx, s, options))
		// The page has not been told the result yet, so these figures are its own.
		tab.Await(`all("#status")[0].textContent.includes("no step for")`)
		expectFigures(t, "the live page of a waiting run", tab, result.Summary)
		return result, nil
	})
	if err != nil {
		t.Fatal(err)
	}
	defer flags.close()
	tab = pagetest.Open(t, flags.live.page.URL())
	mine := must(run(ctx, scenario, hvacbridge.RunOptions{Plant: plant, Out: filepath.Join(folder, "mine"), Reproducible: true})).Folder
	summary := must(record.Open(mine)).Summary
	tab.Await(`all("#status")[0].textContent == "Finished"`)
	expectFigures(t, "the live page", tab, summary)
	liveAlerts := tab.Texts(".alert")
	tab.FitsPaper()

	tab = pagetest.Open(t, filepath.Join(mine, record.ReportFile))
	expectFigures(t, "the report", tab, summary)
	if alerts := tab.Texts(".alert"); !slices.Equal(alerts, liveAlerts) || len(alerts) < 2 {
		t.Errorf("the report warns of %q, and the live page of %q", alerts, liveAlerts)
	}
	peak, _ := summary.Bill.HighestDemand()
	expectPhrases(t, strings.Join(tab.Texts("h2, h2 + p"), " "), "day of the peak", fmt.Sprintf("%.1f kW, at %s", peak.Amount, peak.PeakAt[11:]))
	tab.FitsPaper()

	scenario, plant = billed(t, "controller.kind=thermostat", "equipment.cooling_cop=5")
	base := must(hvacbridge.Run(t.Context(), scenario, hvacbridge.RunOptions{Plant: plant, Out: filepath.Join(folder, "base")}))
	page := filepath.Join(folder, "comparison.html")
	if err := must(compare.Open([]string{base.Folder, mine})).WritePage(page); err != nil {
		t.Fatal(err)
	}
	tab = pagetest.Open(t, page)
	expectBill(t, "the comparison", tab, "#bills details:last-child .bill", summary)
	rows := pagetest.Evaluate[[]string](tab,
		`all("#scores tr").map(row => all("th, td", row).map(cell => cell.textContent.trim() + cell.className).join("|"))`)
	if *base.Summary.Cost >= *summary.Cost {
		t.Fatal("the better chiller should be cheaper")
	}
	expectPhrases(t, strings.Join(rows, "\n"), fmt.Sprintf("Cost (USD)|%.2fbest|%.2f\n", *base.Summary.Cost, *summary.Cost),
		fmt.Sprintf("Peak over the first run's|1.000|%.3f\n", *summary.PeakElectricW / *base.Summary.PeakElectricW), "Fuel (kWh)|192|192\n")
	tab.FitsPaper()
}

func TestAStudyShowsItsRunsWarningsAndLabelsItsSweep(t *testing.T) {
	folder := t.TempDir()
	writeText(t, `seeds = [1, 2]
		set = {"run.days" = 2, "tariff.file" = "builtin:peak", "cloud.on_failure" = "actor", "network.kbit_s" = 100, "run.start" = "2016-08-10"}
		[[series]]
		name = "lossy"
		grid = {"network.loss_pct" = [17, 83]}
		[[figures]]
		name = "energy"
		y = "energy_kwh"`, folder, "study.toml")
	for range 2 { // The second time, all is read back.
		output := startProcess(t, folder, nil, "bridge", "study", "study.toml", "--out", "s").finish(0)
		expectPhrases(t, output, "In 4 of 4 runs (lossy)", "network.loss_pct = 83", "without the cloud at", "other days are synthetic")
	}
	expectPhrases(t, string(must(os.ReadFile(filepath.Join(folder, "s", "warnings.csv")))), "lossy,2,")
	tab := pagetest.Open(t, filepath.Join(folder, "s", "index.html"))
	expectPhrases(t, strings.Join(tab.Texts(".alert"), " "), "without the cloud at", "other days are synthetic")
	if texts := tab.Texts("figure text"); !slices.Contains(texts, "17") || !slices.Contains(texts, "83") {
		t.Errorf("the figure has the texts %q", texts)
	}
	expectPhrases(t, tab.Texts("figure circle title")[1], "loss_pct = 83")
	tab.FitsPaper()
}
