package study

import (
	"context"
	"encoding/xml"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/job/runs"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

const small = `
name = "small"
seeds = [1, 2]
set = { "run.days" = 1, crypto.circuit = "none" }

[[series]]
name = "<b>learned"
set.training = { actor = { days = 2, updates = 20 }, trigger.days = 3 }
grid.training.trigger.beta = [1, 9]

[[series]]
name = "=periodic"
set.trigger.kind = "periodic"
grid.trigger.period_steps = [2, 8]
grid.crypto.circuit = ["none", "expanded"]
record = true

[[figures]]
name = "curve"
y = "cooling_kwh"
log_x = true
[[figures]]
name = "compare"
kind = "compare"
y = "bytes_up"
log_y = true
[[figures]]
name = "day"
kind = "day"
y = "office_temp_c"
sends = true
series = ["=periodic"]
[[figures]]
name = "bytes"
kind = "bytes"
series = ["=periodic"]
`

func plan(text string) (*Plan, error) {
	study, err := parse("s.toml", text)
	if err != nil {
		return nil, err
	}
	return study.Plan(context.Background(), Overrides{})
}

func mustPlan(t *testing.T, text string) *Plan {
	t.Helper()
	planned, err := plan(text)
	if err != nil {
		t.Fatal(err)
	}
	return planned
}

func execute(t *testing.T, options Options) Outcome {
	t.Helper()
	outcome, err := mustPlan(t, small).Execute(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

func read(t *testing.T, parts ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(parts...))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestResultsDoNotDependOnTheSchedule(t *testing.T) {
	plain, sharded := t.TempDir(), t.TempDir()
	execute(t, Options{Folder: plain, Jobs: 1})
	want := read(t, plain, ResultsFile)

	total := 0
	for _, index := range []int{2, 0, 1} {
		total += execute(t, Options{Folder: sharded, Shard: Shard{index, 3}, Jobs: 3}).Runs
	}
	if merged := execute(t, Options{Folder: sharded}); total != 12 || merged.Reused != 12 ||
		read(t, sharded, ResultsFile) != want {
		t.Errorf("%d runs in shards, then %+v, gave\n%s\nwant\n%s", total, merged, read(t, sharded, ResultsFile), want)
	}

	// A kill leaves some runs undone; a full disk might leave one cut short.
	summaries, _ := filepath.Glob(filepath.Join(sharded, summariesFolder, "*"))
	for _, err := range []error{
		os.Remove(summaries[0]), os.Remove(summaries[5]), os.Truncate(summaries[9], 10),
		os.RemoveAll(filepath.Join(sharded, modelsFolder)),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	if resumed := execute(t, Options{Folder: sharded}); resumed.Reused != 9 || read(t, sharded, ResultsFile) != want {
		t.Errorf("resuming gave %+v and other results", resumed)
	}

	t.Run("figures and page", func(t *testing.T) {
		for _, name := range []string{"curve", "compare", "day", "bytes"} {
			svg := read(t, plain, figuresFolder, name+".svg")
			if err := xml.Unmarshal([]byte(svg), new(struct{})); err != nil || strings.Contains(svg, "NaN") ||
				!strings.Contains(svg, "=periodic, expanded") {
				t.Errorf("%s: %v\n%s", name, err, svg)
			}
		}
		if page := read(t, plain, PageFile); strings.Contains(page, "<b>learned") ||
			!strings.Contains(page, "&lt;b&gt;learned") {
			t.Error("the series' name is not shown as text")
		}
		if !strings.Contains(want, "\n'=periodic,fresno-july,2,,expanded,8,grhdp,periodic,expanded,288,12.5,") {
			t.Errorf("got\n%s", want)
		}
	})
}

func TestARowIsWhatRunGives(t *testing.T) {
	folder := store(t.TempDir())
	planned := mustPlan(t, "seeds = [3]\nset.run.days = 2")
	if _, err := planned.Execute(t.Context(), Options{Folder: string(folder)}); err != nil {
		t.Fatal(err)
	}
	scenario, _ := scenarios.Load("fresno-july", "run.seed=3", "run.days=2")
	model, _ := assemble.Model(scenario)
	want, err := runs.Score(t.Context(), scenario, model, assemble.Options{Reproducible: true}, nil)
	if got, _ := folder.summary(planned.runs[0]); err != nil || got.CoolingKWH != want.CoolingKWH ||
		got.BytesDown != want.BytesDown {
		t.Errorf("got %+v, want %+v, %v", got, want, err)
	}
}

func TestModelsAreTrainedOnlyWhereAKeyNeedsIt(t *testing.T) {
	for text, want := range map[string]int{
		"grid.supply.temp_c = [12, 14]":                                                      0,
		"grid.supply.temp_c = [12, 14]\ntrain = 'always'":                                    2,
		"grid.training.trigger.beta = [1, 2]\nseeds = [1, 2, 3]":                             6,
		"grid.training.trigger.beta = [1, 2]\ntrain = 'never'":                               0,
		"grid.run.step_s = [300, 600]":                                                       1,
		"set.controller.kind = 'pi'":                                                         1,
		"set.controller.kind = 'pi'\nset.trigger.kind = 'delta'":                             0,
		"set.controller.kind = 'mpc'\nset.trigger.kind = 'delta'":                            1,
		"set.trigger.kind = 'periodic'\ngrid.trigger.period_steps = [2, 3]\ntrain='always'":  1,
		"grid.controller.model = ['builtin:recirculating', 'builtin:fresno-july']\nseeds=[]": 0,
	} {
		models := map[string]bool{"": true}
		for _, r := range mustPlan(t, "format_version = 1\n"+text).runs {
			models[r.modelID] = true
		}
		if len(models)-1 != want {
			t.Errorf("%q trains %d models, want %d", text, len(models)-1, want)
		}
	}
}

func TestGridTakesListsOfTables(t *testing.T) {
	planned := mustPlan(t, "grid.zones = [[{name = 'a'}], [{name = 'a'}, {name = 'b', max_flow_kg_s = 0.2}]]")
	if zones := planned.runs[1].scenario.Zones; len(planned.runs) != 2 || len(zones) != 2 || zones[1].MaxFlowKgS != 0.2 {
		t.Errorf("got %+v", zones)
	}
}

func TestBadStudiesAreRefusedBeforeAnyRun(t *testing.T) {
	for text, want := range map[string]string{
		"sedes = [1]":                                              `s.toml:1: sedes: unknown key; did you mean "seeds"?`,
		"\n[grid]\nrun.days = 3":                                   "s.toml:3: grid.run.days: want a list",
		"[grid]\n'run.dayz' = [3]":                                 `s.toml:2: grid.run.dayz: unknown key; did you mean "days"?`,
		"[[series]]\nname = 'a'\ngrid.run.days = [1, 0]":           "s.toml:3: series.1.grid.run.days: 0 is out of range",
		"[[series]]\n[[series]]":                                   "s.toml:1: series.1.name",
		"seeds = [1]\nset.run.seed = 2":                            "keep one",
		"scenario = 'papr'":                                        `did you mean "paper"?`,
		"set.weather.file = 'absent.epw'":                          "absent.epw",
		"set.cloud.url = 'ws://127.0.0.1:1'":                       "remote cloud",
		"[[figures]]\nname = '../x'":                               "s.toml:2: figures.1.name",
		"[[figures]]\nname = 'x'\ny = 'cooling'":                   `did you mean "cooling_kwh"?`,
		"[[figures]]\nname = 'x'\nkind = 'day'":                    "record = true",
		"record = true\n[[figures]]\nname='x'\nkind='day'\ny='no'": "s.toml:5: figures.1.y",
		"grid.run.days = [" + strings.Repeat("1,", 400) + "]\ngrid.run.warmup_days = [" + strings.Repeat("1,", 400) +
			"]": "more than 100000 runs",
	} {
		if _, err := plan(text); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestOtherFoldersAreLeftAlone(t *testing.T) {
	folder := t.TempDir()
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	if _, err := mustPlan(t, small).Execute(ctx, Options{Folder: filepath.Join(folder, "small")}); err == nil ||
		fault.IsInput(err) {
		t.Fatalf("interrupted: got %v", err)
	}
	for _, occupied := range []string{folder, filepath.Join(folder, "small")} {
		if _, err := mustPlan(t, "").Execute(t.Context(), Options{Folder: occupied}); !fault.IsInput(err) {
			t.Errorf("%s: got %v", occupied, err)
		}
	}
}

func TestShippedStudiesPlan(t *testing.T) {
	examples, _ := fs.Glob(os.DirFS("../../.."), "examples/*.toml")
	for _, name := range append(Names(), filepath.Join("../../..", examples[0])) {
		study, err := Load(name)
		if err == nil {
			_, err = study.Plan(context.Background(), Overrides{})
		}
		if err != nil {
			t.Error(err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(small)
	f.Fuzz(func(t *testing.T, text string) {
		study, err := parse("s.toml", text)
		if err == nil {
			err = addChoices(map[string]choice{}, "grid", "", study.Grid, true)
		} else if !fault.IsInput(err) {
			t.Errorf("not marked as bad input: %v", err)
		}
		if err == nil && study.FormatVersion != FormatVersion {
			t.Errorf("accepted format %d", study.FormatVersion)
		}
	})
}

func TestAStockIsComparedWithItsBaseline(t *testing.T) {
	plan := mustPlan(t, `stock = true
		baseline = "thermostat"
		grid."zones.*.setback_k" = [0, 3]
		series = [{name = "thermostat", set.controller.kind = "thermostat"}, {name = "off", set.controller.kind = "constant", set.controller.constant_flow_kg_s = 0}]
		seeds = [1, 2, 4]
		set.run.days = 3
		set.run.start = "2017-01-10"`)
	outcome, err := plan.Execute(t.Context(), Options{Folder: t.TempDir()})
	if err != nil || len(outcome.Standings) != 2 {
		t.Fatal(outcome, err)
	}
	for _, r := range plan.runs[6:] {
		if !reflect.DeepEqual(r.scenario.Building, r.baseline.scenario.Building) || r.baseline.series != "thermostat" ||
			r.scenario.Zones[0].Name != "room1" {
			t.Errorf("%s is compared with %s", r, r.baseline)
		}
	}
	if got := outcome.Standings[0]; got.Runs != 3 || got.Close == 3 || got.Worst < 10 || got.EnergyRatio != 0 ||
		plan.runs[5].scenario.Zones[0].SetbackK != 3 {
		t.Errorf("with every actuator off: %+v", got)
	}
}
