package hvacbridge_test

import (
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge"
	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/job/verify"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/trigger"
)

func TestTheReleasedScenariosGiveTheReleasedTraces(t *testing.T) {
	// The hashes are of the released program's trace.csv, on amd64. They are of plaintext runs, since that
	// program drew other keys and noise from a seed. Package crypto holds its circuits to the released ones.
	for name, want := range map[string]string{
		"per-zone":         "966a579dc02e6b7655278fe8627d63a397acef00edc0a838d914049293af475f",
		"fresno-mpc":       "df7c197c7fc2c14636d55cc0cda19f2fc749aabb52eecacd82ac424cc889fdbc",
		"per-zone-private": "8b6ddab761dca9086d2666c840ef1a8220e413f906567e59586d9dac28bfc6c1",
	} {
		scenario := must(hvacbridge.Load(name, "crypto.circuit=none"))
		run := must(hvacbridge.Run(t.Context(), scenario, hvacbridge.RunOptions{Out: t.TempDir(), Reproducible: true}))
		if got := run.Manifest.SHA256[record.TraceFile]; got != want && runtime.GOARCH == "amd64" ||
			run.Summary.TempViolationPct != 0 {
			t.Errorf("%s: trace %s, with %g %% violation", name, got, run.Summary.TempViolationPct)
		}
	}
}

func TestARecordOfOwnPartsSaysSoAndVerifies(t *testing.T) {
	scenario := must(hvacbridge.Load("fresno-july", "run.days=1", "zones.*.max_heat_w=900", "zones.1.setback_k=2"))
	heating := controller.Func(func(controller.Request) controller.Reply {
		return controller.Reply{Heat: []float64{100.4, 2000, -5, 0}}
	})
	for _, ownPlant := range []bool{false, true} {
		options := hvacbridge.RunOptions{Out: t.TempDir(), Controller: heating, Trigger: trigger.Periodic{PeriodSteps: 7}}
		if ownPlant {
			options.Plant = must(assemble.House(scenario, 5))
		}
		run := must(hvacbridge.Run(t.Context(), scenario, options))
		if run.Summary.HeatingKWH != 24 || run.Summary.PeakHeatingW != 1000 || run.Manifest.Secure ||
			(run.Manifest.Plant == "own") != ownPlant {
			t.Errorf("got %+v\nand %+v", run.Summary, run.Manifest)
		}
		if result := must(verify.Folder(t.Context(), run.Folder, verify.Options{})); !result.Verified {
			t.Error(result.Err())
		}
	}
	if scenario.Controller.Kind != "grhdp" {
		t.Error("Run changed the caller's scenario")
	}
}

func TestAFailedRunKeepsItsRecord(t *testing.T) {
	enough := errors.New("enough")
	run, err := hvacbridge.Run(t.Context(), must(hvacbridge.Load("fresno-july")),
		hvacbridge.RunOptions{Out: t.TempDir(), Observe: func(step *bridge.Step) error {
			return map[int]error{300: enough}[step.Index]
		}})
	if !errors.Is(err, enough) || run == nil || run.Summary.Complete ||
		must(hvacbridge.OpenRecord(run.Folder)).Summary.Steps != 13 {
		t.Errorf("got %+v, %v", run, err)
	}
}

func TestTheExampleRunsInAnotherModule(t *testing.T) {
	root, folder := must(os.Getwd()), t.TempDir()
	module := strings.Replace(string(must(os.ReadFile("go.mod"))), "module github.com/hvacbridge/hvacbridge",
		"module mine", 1) +
		"\nrequire github.com/hvacbridge/hvacbridge v0.0.0\nreplace github.com/hvacbridge/hvacbridge => \"" +
		filepath.ToSlash(root) + "\"\n"
	for name, content := range map[string][]byte{
		"go.mod": []byte(module), "go.sum": must(os.ReadFile("go.sum")),
		"main.go": must(os.ReadFile("examples/own-controller/main.go")), "house.toml": []byte("run.days = 1"),
	} {
		if err := os.WriteFile(filepath.Join(folder, name), content, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	command := exec.CommandContext(t.Context(), "go", "run", ".", "house.toml")
	command.Dir = folder
	output, err := command.CombinedOutput()
	if reports := must(filepath.Glob(filepath.Join(folder, "runs", "*", record.ReportFile))); err != nil ||
		len(reports) != 1 {
		t.Errorf("%v: %s", err, output)
	}
}

// dropout loses every sensor for an hour, from the 101st step on.
type dropout struct {
	sim.Plant
	steps int
}

func (d *dropout) Step(ctx context.Context, command sim.Command) (sim.Observation, error) {
	observation, err := d.Plant.Step(ctx, command)
	if d.steps++; d.steps >= 100 && d.steps < 112 {
		observation.Measured = slices.Repeat([]sim.Air{{Temp: math.NaN(), CO2: math.NaN()}}, len(observation.Measured))
	}
	return observation, err
}

type closable struct {
	trigger.Periodic
	closed bool
}

func (c *closable) Close() error { c.closed = true; return nil }

func TestACallersPeriodicTriggerRunsAsTheScenariosOwn(t *testing.T) {
	var traces [2][]byte
	callers := &closable{Periodic: trigger.Periodic{PeriodSteps: 6}}
	for i, decider := range []trigger.Trigger{nil, callers} {
		scenario, err := hvacbridge.Load("fresno-july", "run.days=1", "trigger.kind=periodic")
		if err != nil {
			t.Fatal(err)
		}
		house, _ := assemble.House(scenario, 1)
		result, err := hvacbridge.Run(t.Context(), scenario, hvacbridge.RunOptions{
			Plant: &dropout{Plant: house}, Trigger: decider, Parent: t.TempDir(), Reproducible: true,
			Observe: func(step *bridge.Step) error {
				if step.Sent != (step.Index%6 == 0) {
					return errors.New("the sends have left the clock")
				}
				return nil
			},
		})
		if err != nil {
			t.Fatal(err)
		}
		if checked, err := verify.Folder(t.Context(), result.Folder, verify.Options{}); err != nil || !checked.Verified {
			t.Errorf("got %+v, %v", checked, err)
		}
		traces[i], _ = os.ReadFile(filepath.Join(result.Folder, "trace.csv"))
	}
	if !bytes.Equal(traces[0], traces[1]) || callers.closed {
		t.Errorf("the traces differ, or the caller's trigger was closed (%v)", callers.closed)
	}
}
