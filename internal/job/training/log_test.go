package training

import (
	"context"
	"fmt"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/controllertest"
	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// dithered adds random offsets to a controller's flows.
type dithered struct {
	controller.Controller
	noise  float64
	random *rng.Rand
}

func (d dithered) Control(ctx context.Context, request controller.Request) (controller.Reply, error) {
	reply, err := d.Controller.Control(ctx, request)
	for i := range reply.Flows {
		reply.Flows[i] += d.noise * d.random.NormFloat64()
	}
	return reply, err
}

// weekUnderPI returns the trace of a synthetic week.
func weekUnderPI(t *testing.T, noise float64, holdSteps int) string {
	t.Helper()
	job, folder := houseJob(t, "per-zone", "run.days=6", "weather.source=synthetic", "run.seed=7"), t.TempDir()
	plant, _, _ := assemble.Plant(job.Scenario)
	writer, err := record.Create(folder, job.Scenario, nil, record.Manifest{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	loop := assemble.Join(job.Scenario, dithered{assemble.PI(job.Scenario), noise, rng.New(1, "dither")},
		trigger.Periodic{PeriodSteps: holdSteps})
	if summary, err := writer.Close(loop.Run(t.Context(), plant, writer.Add)); err != nil || !summary.Complete {
		t.Fatal(summary, err)
	}
	return filepath.Join(folder, record.TraceFile)
}

func TestActorLearnsFromALog(t *testing.T) {
	t.Parallel()
	for _, holdSteps := range []int{1, 12} {
		job := houseJob(t, "per-zone", "trigger.kind=always")
		job.Plant, job.LogFile = nil, weekUnderPI(t, 0.05, holdSteps)
		if got := trainAndScore(t, job); got.TempViolationPct > 0 || *got.CO2ViolationPct > 0.5 {
			t.Errorf("holds of %d: violations %.3f%% and %.3f%%", holdSteps, got.TempViolationPct, *got.CO2ViolationPct)
		}
	}
}

func TestALogOfPureFeedbackIsRefused(t *testing.T) {
	job := houseJob(t, "per-zone")
	job.LogFile = weekUnderPI(t, 0, 1)
	if _, err := Train(t.Context(), job); !fault.IsInput(err) || !strings.Contains(err.Error(), "too little variation") {
		t.Errorf("got %v", err)
	}
}

const (
	logHeader = "time,zone1_temp_c,zone1_co2_ppm,zone1_flow_kg_s\n"
	smallLog  = logHeader + "2016-07-13 00:00,23.5,500,0.1\n2016-07-13 00:05,24,510,0.2\n2016-07-13 00:10,,510,0.2\n" +
		"2016-07-13 00:15,24.5,520,0\n2016-07-13 00:20,25,530,0.3\n2016-07-13 02:00,22,400,0.1\n"
)

func samplesOf(text string) ([][]grhdp.Sample, error) {
	series, err := parseLog("log.csv", text, logOptions{
		zones: controllertest.Zones(1), step: 5 * time.Minute, airDensity: 1.2,
	})
	if err != nil {
		return nil, err
	}
	return series.samples(), nil
}

func TestGapsAndFaultsSplitALog(t *testing.T) {
	want, err := samplesOf(smallLog)
	if err != nil || fmt.Sprint(want) != "[[{[{23.5 500}] [0.1]} {[{24 510}] [0.2]}] [{[{24.5 520}] [0]} {[{25 530}] [0.3]}] [{[{22 400}] [0.1]}]]" {
		t.Fatal(want, err)
	}
	german := "Export\n\n" +
		strings.NewReplacer(",", ";", ".", ",", "2016-07-13", "13.07.2016", "zone1", "ZONE1").Replace(smallLog)
	if got, err := samplesOf(german); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("as a German spreadsheet saves it: %v, %v", got, err)
	}
}

func TestBadLogs(t *testing.T) {
	for want, text := range map[string]string{
		`zone1_temp. The columns are "a", "b"`: "a,b\n1,2\n",
		`columns.zone1_co2 = "COLUMN"`:         strings.Replace(smallLog, "co2", "voc", 1),
		"log.csv:3: zone1_flow_kg_s is 720":    strings.Replace(smallLog, "0.2", "720", 1),
		"60 s apart":                           logHeader + "2016-07-13 00:00,23,500,0\n2016-07-13 00:01,23,500,0\n",
		`units.zone1_temp = "K"`:               logHeader + "2016-07-13 00:00,296,500,0\n",
	} {
		if _, err := samplesOf(text); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzParseLog(f *testing.F) {
	f.Add(smallLog)
	zones := controllertest.Zones(1)
	f.Fuzz(func(t *testing.T, text string) {
		stretches, _ := samplesOf(text)
		for _, stretch := range stretches {
			for _, sample := range stretch {
				if _, plausible := zones[0].Reading(sample.Air[0]); !plausible || !(sample.Flows[0] < 1) {
					t.Fatalf("kept %+v", sample)
				}
			}
		}
	})
}
