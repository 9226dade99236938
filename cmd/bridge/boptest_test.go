package main

import (
	"math"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/internal/boptest/boptesttest"
)

func onBOPTEST(t *testing.T, service *boptesttest.Service, folder string, assignments ...string) *process {
	args := []string{"run", "boptest:" + boptesttest.Case, "--out", "r", "--reproducible", "--set", "boptest.url=" + service.URL}
	for _, assignment := range append([]string{"run.days=2"}, assignments...) {
		args = append(args, "--set", assignment)
	}
	return startProcess(t, folder, nil, "bridge", args...)
}

func TestOurScoresAreBOPTESTs(t *testing.T) {
	for _, set := range []string{
		"boptest.prices=highly_dynamic", "boptest.period=typical_heat_day run.step_s=900 run.warmup_days=1",
		"controller.drives=setpoints controller.kind=thermostat run.step_s=3600 boptest.prices=dynamic",
	} {
		t.Run(set, func(t *testing.T) {
			t.Parallel()
			service, folder := boptesttest.Start(t), t.TempDir()
			output := onBOPTEST(t, service, folder, strings.Fields(set)...).finish(0)
			summary := readSummary(t, filepath.Join(folder, "r"))
			kpis := summary["boptest_kpis"].(map[string]any)
			for ours, theirs := range map[string]float64{
				"electricity_kwh": boptesttest.Area * kpis["ener_tot"].(float64), "cost": boptesttest.Area * kpis["cost_tot"].(float64),
				"thermal_discomfort_kh": kpis["tdis_tot"].(float64),
			} {
				if got := summary[ours].(float64); math.Abs(got-theirs) > 0.002*theirs+1e-3 {
					t.Errorf("%s is %v, and BOPTEST has %v", ours, got, theirs)
				}
			}
			if strings.Contains(output, "warning") || len(kpis) != 3 || kpis["ener_tot"].(float64) < 0.1 {
				t.Error(output, kpis)
			}
			service.Close()
			runBridge(t, folder, "verify", "r")
		})
	}
}

func TestBOPTESTsWarmUpStartsTheEstimates(t *testing.T) {
	t.Parallel()
	service, folder := boptesttest.Start(t), t.TempDir()
	onBOPTEST(t, service, folder).finish(0)
	columns := traceColumns(t, filepath.Join(folder, "r"), "time", "house_delivered_heat_w")
	if columns[0][0] != "2001-01-10T00:00:00Z" || columns[1][500] == "0" || service.Advances() != 2*288 {
		t.Errorf("the trace starts at %s, with %s W in the warm-up, and there were %d steps", columns[0][0], columns[1][500], service.Advances())
	}
}

func TestAStepOfBOPTESTIsNeverAskedForTwice(t *testing.T) {
	t.Parallel()
	traces := map[string]bool{}
	for _, spoil := range []func(int) (bool, bool){nil, func(n int) (bool, bool) { return true, n%100 == 0 }} {
		service, folder := boptesttest.Start(t), t.TempDir()
		service.Spoil = spoil
		onBOPTEST(t, service, folder).finish(0)
		if traces[readText(t, folder, "r", "trace.csv")] = true; len(traces) != 1 || service.Advances() != 2*288 {
			t.Errorf("with lost answers there were %d steps, or the trace is another", service.Advances())
		}
	}
	service, folder := boptesttest.Start(t), t.TempDir()
	service.Spoil = func(n int) (bool, bool) { return n != 50, n == 50 }
	expectPhrases(t, onBOPTEST(t, service, folder).finish(1), "is not asked for again")
	if service.Advances() != 50 {
		t.Errorf("there were %d requests", service.Advances())
	}
	runBridge(t, folder, "verify", "r")
}

func TestCtrlCReleasesBOPTEST(t *testing.T) {
	if t.Parallel(); runtime.GOOS == "windows" {
		t.Skip("Windows cannot send one process a Ctrl-C")
	}
	service, reached := boptesttest.Start(t), make(chan struct{}, 1)
	service.Spoil = func(n int) (bool, bool) {
		if n == 20 {
			reached <- struct{}{}
		}
		return true, false
	}
	bridge := onBOPTEST(t, service, t.TempDir(), "run.days=14", "run.step_s=30")
	<-reached
	if err := bridge.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	expectPhrases(t, bridge.finish(1), "interrupted")
}

func TestBOPTESTsRefusalsAreClear(t *testing.T) {
	t.Parallel()
	service := boptesttest.Start(t)
	for set, want := range map[string]string{
		"boptest.period=peak_cool_day": "should be one of [peak_heat_day typical_heat_day]", "boptest.case=other": "it has " + boptesttest.Case,
		"boptest.url=": "HVACBRIDGE_BOPTEST_URL", "boptest.url=localhost": "is no address", "run.days=15": "14 days", "run.start=2016-07-01": "boptest.period",
		"fmu.zones.house.temp=reaTZone_y": `did you mean "reaTZon_y"`, "fmu.zones.house.min_temp=Lower": "LowerSetp[1]",
	} {
		expectPhrases(t, onBOPTEST(t, service, t.TempDir(), set).finish(2), want)
	}
	expectPhrases(t, startProcess(t, "", nil, "bridge", "run", "boptest:multizone").finish(2), "has no mapping here")
	other := service.Occupy()
	expectPhrases(t, onBOPTEST(t, service, t.TempDir(), "boptest.timeout_s=0.5").finish(1), "the service is full")
	stopped, err := http.DefaultClient.Do(must(http.NewRequest(http.MethodPut, service.URL+"/stop/"+other, nil)))
	if err != nil {
		t.Fatal(err)
	}
	stopped.Body.Close()
}

func TestAStudyAndACheckOnBOPTEST(t *testing.T) {
	t.Parallel()
	service, folder := boptesttest.Start(t), t.TempDir()
	writeText(t, `scenario = "boptest:`+boptesttest.Case+`"
		set = {run.days = 1, run.warmup_days = 1, run.step_s = 900}
		grid = {boptest.period = ["peak_heat_day", "typical_heat_day"], controller.kind = ["grhdp", "thermostat"]}`, folder, "s.toml")
	env := []string{"HVACBRIDGE_BOPTEST_URL=" + service.URL}
	expectPhrases(t, startProcess(t, folder, env, "bridge", "study", "s.toml", "--out", "s", "--jobs", "2").finish(0), "4 runs")
	expectPhrases(t, readText(t, folder, "s", "results.csv"), "boptest_cost_tot")
	expectPhrases(t, startProcess(t, folder, env, "bridge", "check", "boptest:"+boptesttest.Case).finish(0), "1 of 1 actuators")
}

func TestAPlanOnBOPTESTLearnsFromItsWarmUp(t *testing.T) {
	t.Parallel()
	for _, drives := range []string{"actuators", "setpoints"} {
		folder := t.TempDir()
		onBOPTEST(t, boptesttest.Start(t), folder, "controller.kind=plan", "controller.drives="+drives, "run.days=2", "run.warmup_days=4").finish(0)
		if summary := readSummary(t, filepath.Join(folder, "r")); summary["modelled_pct"].(float64) < 99 {
			t.Errorf("by %s: %v", drives, summary)
		}
		runBridge(t, folder, "verify", "r")
	}
}
