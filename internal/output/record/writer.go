package record

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/base/atomicfile"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/version"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// A kill loses no more of the trace than this.
const (
	flushBytes    = 64 << 10
	flushInterval = 500 * time.Millisecond
)

// Writer records a run as it goes. The trace only ever gains whole lines, and the
// summary says "incomplete" until [Writer.Close], so a killed run stays readable.
type Writer struct {
	folder   string
	layout   layout
	manifest Manifest

	mutex   sync.Mutex
	trace   *os.File
	pending []byte
	timer   *time.Timer
	scorer  *metrics.Scorer
	failure error
}

// Create starts a record in a folder that is empty or does not exist. The caller
// fills in the manifest's Plant, Circuit and Reproducible. model may be nil.
func Create(folder string, scenario *scenarios.Scenario, model *scenarios.Model, manifest Manifest) (*Writer, error) {
	if err := CheckFree(folder); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, fault.Input(err)
	}
	trace, err := os.OpenFile(filepath.Join(folder, TraceFile), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return nil, fault.Inputf("another run is writing to %s; choose another --out", folder)
	} else if err != nil {
		return nil, err
	}
	layout := newLayout(scenario.ControlZones())
	writer := &Writer{
		folder: folder, layout: layout, manifest: manifest, trace: trace, pending: layout.headerLine(),
		scorer: metrics.NewScorer(layout.zones, scenario.Run.Step()),
	}
	writer.flush()
	if err := errors.Join(writer.failure, writer.writeSummary(writer.scorer.Summary()), writer.describe(*scenario, model)); err != nil {
		return nil, errors.Join(err, trace.Close())
	}
	return writer, nil
}

// describe writes the files that say what runs.
func (w *Writer) describe(scenario scenarios.Scenario, model *scenarios.Model) error {
	w.manifest.stamp(scenario.Run.Seed)
	inputs := scenario.Files()
	maps.DeleteFunc(inputs, func(key, _ string) bool { return key == scenarios.ModelKey })
	for key, path := range inputs {
		// A file that the scenario names and this kind of run never read may be absent.
		if hash, err := HashFile(path); err == nil {
			w.manifest.Inputs[key] = Input{path, hash}
		}
	}
	if model != nil {
		// The record runs again from its own copy, wherever it is moved.
		scenario.Controller.Model = ModelFile
		if err := errors.Join(model.Save(filepath.Join(w.folder, ModelFile)), w.hash(ModelFile)); err != nil {
			return err
		}
	}
	text, err := scenario.TOML()
	if err != nil {
		return err
	}
	return errors.Join(atomicfile.Write(filepath.Join(w.folder, ScenarioFile), text), w.hash(ScenarioFile), w.writeManifest())
}

func (m *Manifest) stamp(seed uint64) {
	m.FormatVersion, m.Version, m.GoVersion = FormatVersion, version.Full(), runtime.Version()
	m.Platform, m.Created, m.Seed = runtime.GOOS+"/"+runtime.GOARCH, time.Now().UTC().Format(time.RFC3339), seed
	m.Inputs, m.SHA256 = map[string]Input{}, map[string]string{}
	switch {
	case m.Local:
		m.SecurityNote = "not encrypted: the controller ran in the building, and nothing was sent"
	case m.Circuit == "none":
		m.SecurityNote = "not secure: the controller saw the measurements as plaintext"
	case m.Reproducible:
		m.SecurityNote = "not secure: the key and the encryption noise follow from the seed"
	default:
		m.Secure = true
	}
}

// Add records one step.
func (w *Writer) Add(step *bridge.Step) error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.scorer.Add(step)
	w.pending = w.layout.appendRow(w.pending, step)
	// An FMU is native code in this process, and may crash it at any step.
	if len(w.pending) >= flushBytes || w.manifest.Plant == PlantFMU {
		w.flush()
	}
	if w.timer == nil {
		w.timer = time.AfterFunc(flushInterval, w.catchUp)
	}
	return w.failure
}

// catchUp runs on a timer, because a paused simulator sends no next step.
func (w *Writer) catchUp() {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.trace != nil {
		w.timer = nil
		w.flush()
		// On Windows a reader can block this file for a moment. Close reports a lasting fault.
		_ = w.writeSummary(w.scorer.Summary())
	}
}

func (w *Writer) flush() {
	if w.failure == nil {
		_, w.failure = w.trace.Write(w.pending)
	}
	w.pending = w.pending[:0]
}

// Close finishes the record. It is complete when stoppedBy, the error that ended
// the run, is nil and the whole trace was written.
func (w *Writer) Close(stoppedBy error) (metrics.Summary, error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.timer != nil {
		w.timer.Stop()
	}
	w.flush()
	traceErr := errors.Join(w.failure, w.trace.Close())
	w.trace = nil

	summary := w.scorer.Summary()
	if stoppedBy == nil {
		stoppedBy = traceErr
	}
	if summary.Complete = stoppedBy == nil; !summary.Complete {
		summary.StoppedBecause = stoppedBy.Error()
	}
	return summary, errors.Join(traceErr, w.writeSummary(summary), w.hash(TraceFile), w.hash(SummaryFile), w.writeManifest())
}

// Manifest returns the manifest as it now stands.
func (w *Writer) Manifest() Manifest { return w.manifest }

func (w *Writer) hash(name string) (err error) {
	w.manifest.SHA256[name], err = HashFile(filepath.Join(w.folder, name))
	return err
}

func (w *Writer) writeSummary(summary metrics.Summary) error {
	return atomicfile.WriteJSON(filepath.Join(w.folder, SummaryFile), summary)
}

func (w *Writer) writeManifest() error {
	return atomicfile.WriteJSON(filepath.Join(w.folder, ManifestFile), w.manifest)
}
