package runs

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

// tampered lets a test act on the house's observations.
type tampered struct {
	sim.Plant
	steps int
	after func(steps int, observation *sim.Observation)
}

func (p *tampered) Step(ctx context.Context, command sim.Command) (sim.Observation, error) {
	observation, err := p.Plant.Step(ctx, command)
	p.steps++
	if err == nil && p.after != nil {
		p.after(p.steps, &observation)
	}
	return observation, err
}

func newJob(t testing.TB, after func(int, *sim.Observation), assignments ...string) Job {
	t.Helper()
	scenario, err := scenarios.Load(scenarios.DefaultName, assignments...)
	if err != nil {
		t.Fatal(err)
	}
	house, kind, err := assemble.Plant(scenario)
	if err != nil {
		t.Fatal(err)
	}
	return Job{Scenario: scenario, Plant: &tampered{Plant: house, after: after}, PlantKind: kind, Parent: t.TempDir()}
}

func readBack(t *testing.T, folder string, visit func(*bridge.Step)) *record.Record {
	t.Helper()
	opened, err := record.Open(folder)
	if err == nil {
		err = opened.Steps(func(step *bridge.Step) error { visit(step); return nil })
	}
	if err != nil {
		t.Fatal(err)
	}
	return opened
}

func TestTheTraceGivesTheSummary(t *testing.T) {
	job := newJob(t, nil, "run.days=2", "controller.kind=constant", "zones.1.name==SUM(A1)")
	result, err := Execute(t.Context(), job)
	if err != nil {
		t.Fatal(err)
	}
	scorer := metrics.NewScorer(job.Scenario.ControlZones(), job.Scenario.Run.Step(), metrics.ByActuators)
	opened := readBack(t, result.Folder, scorer.Add)
	again := scorer.Summary()
	again.Complete, again.ControlMSMedian = true, result.Summary.ControlMSMedian
	if !reflect.DeepEqual(again, opened.Summary) || again.TempViolationPct == 0 || opened.Manifest.Secure {
		t.Errorf("from the trace %+v\nrecorded %+v", again, opened.Summary)
	}
	if trace, _ := os.ReadFile(filepath.Join(result.Folder, record.TraceFile)); !strings.Contains(string(trace),
		",'=SUM(A1)_temp_c,") {
		t.Error("a spreadsheet would take the zone's name for a formula")
	}
}

func TestInterruptLeavesAReadableIncompleteRecord(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	var job Job
	job = newJob(t, func(steps int, _ *sim.Observation) {
		if steps == 700 {
			// What a kill would leave at this moment opens too.
			if readBack(t, job.Folder, func(*bridge.Step) {}).Summary.Complete {
				t.Error("a running record says that it is complete")
			}
			interrupt()
		}
	})
	job.Folder = t.TempDir()
	if _, err := Execute(ctx, job); !errors.Is(err, ErrInterrupted) {
		t.Fatalf("got %v", err)
	}
	rows := 0
	summary := readBack(t, job.Folder, func(*bridge.Step) { rows++ }).Summary
	if rows != 700 || summary.Complete || summary.Steps != 700-288 || summary.StoppedBecause != "interrupted" {
		t.Errorf("%d rows, %+v", rows, summary)
	}
}

func TestSensorFaultsAreRecordedAndAReadingOutOfRangeHoldsItsZone(t *testing.T) {
	faults := map[int]sim.Air{300: {Temp: math.NaN(), CO2: 500}, 301: {Temp: 1e300, CO2: 500}, 302: {Temp: 24, CO2: -1}}
	result, err := Execute(t.Context(), newJob(t, func(steps int, observation *sim.Observation) {
		if air, faulty := faults[steps]; faulty {
			observation.Measured[1] = air
		}
	}, "run.days=1", "trigger.kind=always"))
	if err != nil || result.Summary.SensorFaultSteps != 3 {
		t.Fatalf("%+v, %v", result.Summary, err)
	}
	var lastFlow float64
	readBack(t, result.Folder, func(step *bridge.Step) {
		if _, faulty := faults[step.Index]; faulty != step.Faulty[1] || step.Faulty[0] ||
			faulty && (step.Flows[1] == lastFlow) != (step.Index != 300) {
			t.Errorf("step %d: faults %v, flow %g after %g", step.Index, step.Faulty, step.Flows[1], lastFlow)
		}
		lastFlow = step.Flows[1]
	})
}

// BenchmarkEncryptedJuly is all of "bridge run", the record and its report included.
func BenchmarkEncryptedJuly(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		if _, err := Execute(b.Context(), newJob(b, nil)); err != nil {
			b.Fatal(err)
		}
	}
}

func TestARunWhoseTraceIsRemovedIsNotComplete(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows removes no open file")
	}
	s, err := scenarios.Parse("lost.toml", rowOfRooms(2, 1))
	if err != nil {
		t.Fatal(err)
	}
	plant, kind, err := assemble.Plant(s)
	if err != nil {
		t.Fatal(err)
	}
	folder := filepath.Join(t.TempDir(), "record")
	result, err := Execute(t.Context(), Job{Scenario: s, Plant: plant, PlantKind: kind, Folder: folder, Observe: func(*bridge.Step) error {
		return os.RemoveAll(filepath.Join(folder, record.TraceFile))
	}})
	if !errors.Is(err, os.ErrNotExist) || result.Summary.Complete {
		t.Errorf("got %v, and complete is %v", err, result.Summary.Complete)
	}
}
