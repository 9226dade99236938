package verify

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/job/runs"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

// folder is a record to tamper with.
type folder struct {
	*testing.T
	path string
}

// flakyPlant is an outside simulator with a sensor that fails, and which then dies itself.
type flakyPlant struct {
	sim.Plant
	steps int
}

func (p *flakyPlant) Step(ctx context.Context, command sim.Command) (sim.Observation, error) {
	now, err := p.Plant.Step(ctx, command)
	p.steps++
	if p.steps/40 == 8 {
		now.Measured[1].Temp = math.NaN()
	}
	if p.steps == 500 {
		err = errors.New("the simulator died")
	}
	return sim.Observation{Time: now.Time, Measured: now.Measured, OutdoorTemp: math.NaN()}, err
}

func recordRun(t *testing.T, kind string, assignments ...string) folder {
	t.Helper()
	scenario, err := scenarios.Load(scenarios.DefaultName, append([]string{"run.days=2"}, assignments...)...)
	if err != nil {
		t.Fatal(err)
	}
	plant, err := assemble.House(scenario, scenario.Run.Seed)
	if err != nil {
		t.Fatal(err)
	}
	if kind != record.PlantHouse {
		plant = &flakyPlant{Plant: plant}
	}
	result, err := runs.Execute(t.Context(), runs.Job{
		Scenario: scenario, Options: assemble.Options{Reproducible: scenario.Cloud.URL == ""}, Plant: plant,
		PlantKind: kind, Parent: t.TempDir(),
	})
	if err != nil && kind == record.PlantHouse {
		t.Fatal(err)
	}
	return folder{t, result.Folder}
}

func (f folder) copyFor(t *testing.T) folder {
	clone := folder{t, t.TempDir()}
	clone.must(os.CopyFS(clone.path, os.DirFS(f.path)))
	return clone
}

func (f folder) must(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f folder) edit(name string, change func(string) string) {
	text, err := os.ReadFile(filepath.Join(f.path, name))
	f.must(err)
	f.must(os.WriteFile(filepath.Join(f.path, name), []byte(change(string(text))), 0o600))
}

func (f folder) replace(name, pattern, replacement string) {
	f.edit(name, func(text string) string { return regexp.MustCompile(pattern).ReplaceAllString(text, replacement) })
}

// shiftCell adds to a cell of the first step from 400 on that did or did not send, and returns that step.
func (f folder) shiftCell(sent, column string, by float64) (step int) {
	f.edit(record.TraceFile, func(text string) string {
		lines := strings.Split(text, "\n")
		names := strings.Split(lines[0], ",")
		for step = 400; strings.Split(lines[step+1], ",")[slices.Index(names, "sent")] != sent; {
			step++
		}
		cells, at := strings.Split(lines[step+1], ","), slices.Index(names, column)
		value, err := strconv.ParseFloat(cells[at], 64)
		f.must(err)
		cells[at] = fmt.Sprintf("%.8g", value+by)
		lines[step+1] = strings.Join(cells, ",")
		return strings.Join(lines, "\n")
	})
	return step
}

// rehash covers a forger's tracks, so that only the replay can tell.
func (f folder) rehash() {
	f.edit(record.ManifestFile, func(text string) string {
		var manifest record.Manifest
		f.must(json.Unmarshal([]byte(text), &manifest))
		for name := range manifest.SHA256 {
			manifest.SHA256[name] = record.HashOfRegular(filepath.Join(f.path, name))
		}
		data, err := json.Marshal(manifest)
		f.must(err)
		return string(data)
	})
}

func (f folder) verify(options Options) *Result {
	f.Helper()
	result, err := Folder(f.Context(), f.path, options)
	f.must(err)
	return result
}

func (f folder) wantVerified(steps int) {
	f.Helper()
	if result := f.verify(Options{}); !result.Verified || result.Steps != steps {
		f.Errorf("got %+v, want %d good steps", result, steps)
	}
}

func TestHonestRecordsVerify(t *testing.T) {
	for _, keys := range []string{
		"", "crypto.circuit=none trigger.kind=delta", "controller.kind=pi trigger.kind=periodic",
		"controller.kind=constant trigger.kind=always",
		"simulator.co2=false", "crypto.circuit=layered trigger.kind=periodic trigger.period_steps=200",
		"controller.flow_resolution_kg_s=0.000001",
	} {
		t.Run(keys, func(t *testing.T) { recordRun(t, record.PlantHouse, strings.Fields(keys)...).wantVerified(864) })
	}
}

func TestFallbackFlowsVerify(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(http.StatusBadGateway)
	}))
	defer server.Close()
	for _, fallback := range []string{"pi", "hold"} {
		f := recordRun(t, record.PlantHouse, "cloud.url=ws://"+server.Listener.Addr().String(), "cloud.deadline_s=0.05",
			"cloud.on_failure="+fallback)
		f.wantVerified(864)
		if run, _ := record.Open(f.path); run.Summary.CommunicationRatePct != 0 || run.Summary.FallbackSteps == 0 {
			t.Errorf("with no connection: %+v", run.Summary)
		}
		f.replace(record.ScenarioFile, `on_failure = "\w+"`, `on_failure = "actor"`)
		f.rehash()
		if f.verify(Options{}).Verified {
			t.Errorf("the flows of %s passed for the actor's", fallback)
		}
	}
}

func TestEditsToWhatTheNetworkDidAreCaught(t *testing.T) {
	honest := recordRun(t, record.PlantHouse, "network.delay_s=100", "network.jitter_s=100", "trigger.kind=periodic")
	honest.wantVerified(864)
	for column, by := range map[string]float64{
		"round_trip_s": 1, "lost": 1, "fallback": 1, "office_answer_flow_kg_s": 0.002, "office_flow_kg_s": 0.001, "office_sensor_fault": 1,
	} {
		f := honest.copyFor(t)
		step := f.shiftCell("1", column, by)
		f.rehash()
		if result := f.verify(Options{SkipPlant: true}); result.FirstDifference == nil || *result.FirstDifference != step {
			t.Errorf("%s at step %d: got %+v", column, step, result)
		}
	}
}

func TestAModelWithNoActorIsNamed(t *testing.T) {
	f := recordRun(t, record.PlantHouse, "controller.drives=setpoints", "run.days=1")
	f.edit(record.ModelFile, func(string) string { return `{"format_version": 1}` })
	if err := f.verify(Options{}).Err(); err == nil || !strings.Contains(err.Error(), "model.json has changed") {
		t.Errorf("got %v", err)
	}
}

func TestEditsAreCaughtAtTheirStep(t *testing.T) {
	const noStep = -1
	// Each edit returns the step that must be named.
	edits := map[string]struct {
		check    int
		needsSim bool
		edit     func(folder) int
	}{
		"a sent flow":     {checkFlows, false, func(f folder) int { return f.shiftCell("1", "office_flow_kg_s", 0.002) }},
		"a held flow":     {checkFlows, false, func(f folder) int { return f.shiftCell("0", "office_flow_kg_s", 0.001) }},
		"a send removed":  {checkDecisions, false, func(f folder) int { return f.shiftCell("1", "sent", -1) }},
		"a send added":    {checkDecisions, false, func(f folder) int { return f.shiftCell("0", "sent", 1) }},
		"a step unscored": {checkSummary, false, func(f folder) int { return f.shiftCell("0", "scored", -1) }},
		"a temperature":   {checkPlant, true, func(f folder) int { return f.shiftCell("0", "living_temp_c", 0.001) }},
		"a reading":       {checkPlant, true, func(f folder) int { return f.shiftCell("0", "dining_co2_measured_ppm", 1) }},
		"an occupant":     {checkPlant, true, func(f folder) int { return f.shiftCell("0", "bedroom_occupants", 1) }},
		"a row removed": {checkPlant, false, func(f folder) int {
			f.replace(record.TraceFile, `\n123,.*`, "")
			return 123
		}},
		"a row garbled": {checkPlant, false, func(f folder) int {
			f.replace(record.TraceFile, `\n123,`, "\nx,")
			return 123
		}},
		"the end cut": {checkPlant, true, func(f folder) int {
			f.replace(record.TraceFile, `(?s)\n800,.*`, "\n")
			return 800
		}},
		"the building": {checkPlant, true, func(f folder) int {
			f.replace(record.ScenarioFile, `base_gain_w = 140`, "base_gain_w = 190")
			return 1
		}},
		"the bytes": {checkSummary, false, func(f folder) int { f.shiftCell("1", "bytes_up", -1); return noStep }},
		"the summary": {checkSummary, false, func(f folder) int {
			f.replace(record.SummaryFile, `"communication_rate_pct": [\d.]+`, `"communication_rate_pct": 0.5`)
			return noStep
		}},
		"the model": {checkFlows, false, func(f folder) int {
			f.edit(record.ModelFile, func(text string) string {
				// This actor asks for cooling from the first step on.
				var model scenarios.Model
				if err := json.Unmarshal([]byte(text), &model); err != nil {
					t.Fatal(err)
				}
				row := model.Actor.Output[0]
				clear(row)
				row[len(row)-1] = 3
				edited, _ := json.Marshal(model)
				return string(edited)
			})
			return 0
		}},
	}
	for _, kind := range []string{record.PlantHouse, record.PlantSocket} {
		original := recordRun(t, kind)
		original.wantVerified(map[string]int{record.PlantHouse: 864, record.PlantSocket: 499}[kind])
		for name, c := range edits {
			if c.needsSim && kind != record.PlantHouse {
				continue
			}
			t.Run(kind+"/"+name, func(t *testing.T) {
				f := original.copyFor(t)
				step := c.edit(f)
				if result := f.verify(Options{}); result.Checks[checkFiles].Status != Failed {
					t.Errorf("the hashes did not show it: %+v", result)
				}
				f.rehash()
				result := f.verify(Options{})
				if named := cmp.Or(result.FirstDifference, new(noStep)); result.Verified ||
					result.Checks[c.check].Status != Failed || *named != step {
					t.Errorf("want %s to fail at step %d, got step %d in %+v", checkNames[c.check], step, *named, result)
				}
			})
		}
	}
}

func TestAKilledRunVerifiesAsFarAsItGot(t *testing.T) {
	f := recordRun(t, record.PlantHouse)
	// Its summary is that of a moment earlier, and neither it nor the trace has a hash.
	earlier, err := os.ReadFile(filepath.Join(recordRun(t, record.PlantHouse, "run.days=1").path, record.SummaryFile))
	f.must(err)
	f.edit(record.SummaryFile, func(string) string {
		return strings.Replace(string(earlier), `"complete": true`, `"complete": false`, 1)
	})
	f.replace(record.TraceFile, `(?s)\n700,.*`, "\n")
	f.replace(record.ManifestFile, `,\s*"(summary.json|trace.csv)": "\w+"`, "")
	f.wantVerified(700)

	f.replace(record.SummaryFile, `"complete": false`, `"complete": true`)
	if f.verify(Options{}).Verified {
		t.Error("it passed as a complete run")
	}
}

func TestInputsAreFoundByTheirHash(t *testing.T) {
	before, after := filepath.Join(t.TempDir(), "people.csv"), t.TempDir()
	if err := os.WriteFile(before, []byte("time,office\n2016-07-01 09:00,5\n2016-07-01 11:00,0\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	f := recordRun(t, record.PlantHouse, "occupancy.file="+before, "occupancy.repeat=true")
	f.must(os.Rename(before, filepath.Join(after, "people.csv")))
	f.must(os.WriteFile(before, []byte("time,office\n2016-07-01 09:00,1\n"), 0o600))
	if _, err := Folder(t.Context(), f.path, Options{}); !fault.IsInput(err) ||
		!strings.Contains(err.Error(), "has changed") {
		t.Errorf("a changed input gave %v", err)
	}
	for options, want := range map[Options]Status{{Inputs: after}: Passed, {SkipPlant: true}: Skipped} {
		if result := f.verify(options); !result.Verified || result.Checks[checkPlant].Status != want {
			t.Errorf("%+v gave %+v", options, result)
		}
	}
}
