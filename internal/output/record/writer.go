package record

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/crypto"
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
	// KPIs are the plant's own scores, for the last summary.
	KPIs map[string]float64
	// Show, if not nil, sees each step as the trace has it.
	Show func(row *bridge.Step)

	folder   string
	scenario *scenarios.Scenario
	layout   layout
	manifest Manifest

	mutex sync.Mutex
	timer *time.Timer
	// caughtUp makes the next step of a slow run look for a failure.
	caughtUp bool
	// What follows is the backlog's while it records.
	backlog backlog
	trace   *atomicfile.Lines
	// traceHash covers all that the trace was given. It is nil at the end if the file holds something else.
	traceHash hash.Hash
	pending   []byte
	scorer    *metrics.Scorer
	failure   error
}

// Create starts a record in a folder that is empty or does not exist. The caller
// fills in the manifest's Plant, Circuit and Reproducible. model may be nil, and so may the [Sample].
func Create(
	folder string, scenario *scenarios.Scenario, model *scenarios.Model, manifest Manifest, sample *bridge.Step,
) (*Writer, error) {
	prices, err := PricesOf(scenario)
	if err != nil {
		return nil, err
	}
	if err := CheckFree(folder); err != nil {
		return nil, err
	}
	_, err = os.Stat(folder)
	isNew := err != nil
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, fault.Input(err)
	}
	trace, err := atomicfile.CreateLines(filepath.Join(folder, TraceFile))
	if errors.Is(err, fs.ErrExist) {
		return nil, fault.Inputf("another run is writing to %s; choose another --out", folder)
	} else if err != nil {
		return nil, err
	}
	layout := newLayout(scenario, columnsOf(scenario, sample))
	writer := &Writer{
		folder: folder, scenario: scenario, layout: layout, manifest: manifest, trace: trace, pending: layout.headerLine(),
		scorer: manifest.NewScorer(scenario, prices), traceHash: sha256.New(),
	}
	if sample != nil {
		writer.scorer.Expect(sample)
	}
	writer.backlog.record, writer.backlog.keepsAnswers = writer.record, layout.answers != nil
	writer.flush()
	if err = writer.failure; err == nil {
		err = writer.describe(*scenario, model)
	}
	if err != nil {
		// Half a record would not open, and would keep the next try out of the folder.
		err = errors.Join(err, trace.Close(), os.Remove(filepath.Join(folder, TraceFile)))
		if isNew {
			err = errors.Join(err, os.Remove(folder))
		}
		return nil, err
	}
	return writer, nil
}

// describe writes the files that say what runs, all or none.
func (w *Writer) describe(scenario scenarios.Scenario, model *scenarios.Model) error {
	w.manifest.stamp(&scenario)
	w.manifest.Label = scenario.Label
	inputs := scenario.Files()
	maps.DeleteFunc(inputs, func(key, _ string) bool { return key == scenarios.ModelKey })
	for key, path := range inputs {
		// A file that the scenario names and this kind of run never read may be absent.
		if hash := HashOfRegular(path); hash != "" {
			w.manifest.Inputs[key] = Input{path, hash, w.manifest.Read[key]}
		}
	}
	var files []atomicfile.File
	if model != nil {
		// The record runs again from its own copy, wherever it is moved.
		scenario.Controller.Model = ModelFile
		file, err := atomicfile.JSON(filepath.Join(w.folder, ModelFile), model)
		if err != nil {
			return err
		}
		files = append(files, w.hashed(file))
	}
	text, err := scenario.TOML()
	if err != nil {
		return err
	}
	summary, err := atomicfile.JSON(filepath.Join(w.folder, SummaryFile), w.scorer.Summary())
	if err != nil {
		return err
	}
	return w.writeWithManifest(append(files,
		w.hashed(atomicfile.File{Path: filepath.Join(w.folder, ScenarioFile), Data: text}), summary)...)
}

func (m *Manifest) stamp(s *scenarios.Scenario) {
	m.FormatVersion, m.Version, m.GoVersion = FormatVersion, version.Full(), runtime.Version()
	m.Platform, m.Created, m.Seed = runtime.GOOS+"/"+runtime.GOARCH, time.Now().UTC().Format(time.RFC3339), s.Run.Seed
	m.Build, m.SHA256 = Build(), map[string]string{}
	if m.Inputs == nil {
		m.Inputs = map[string]Input{}
	}
	if m.Circuit != "none" {
		m.Arithmetic, _ = crypto.Arithmetic() // the name is right even with a misspelt setting
	}
	switch {
	case m.Local:
		m.SecurityNote = "not encrypted: the controller ran in the building, and nothing was sent"
	case m.Circuit == "none":
		m.SecurityNote = "not secure: the controller saw the measurements as plaintext"
	case s.Crypto.AllowUnsafe:
		m.SecurityNote = "not secure: crypto.allow_unsafe turned off the checks of the parameters and of the answers"
	case m.Reproducible:
		m.SecurityNote = "not secure: the key and the encryption noise follow from the seed"
	default:
		m.Secure = true
	}
}

// Add records one step. An error may be that of an earlier one.
func (w *Writer) Add(step *bridge.Step) (err error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.timer == nil {
		w.timer = time.AfterFunc(flushInterval, w.catchUp)
	}
	if w.backlog.add(step) || w.caughtUp {
		w.backlog.wait()
		err, w.caughtUp = w.failure, false
		w.backlog.start()
	}
	return err
}

func (w *Writer) record(step *bridge.Step) {
	w.scorer.Add(step)
	w.pending = w.layout.appendRow(w.pending, step)
	if w.Show != nil {
		w.Show(w.layout.row)
	}
	if len(w.pending) >= flushBytes {
		w.flush()
	}
}

// catchUp runs on a timer, because a paused simulator sends no next step.
func (w *Writer) catchUp() {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.trace != nil {
		w.timer, w.caughtUp = nil, true
		w.backlog.drain()
		w.flush()
		if w.failure == nil {
			// On Windows a reader can block this file for a moment. Close reports a lasting fault.
			_ = atomicfile.WriteJSON(filepath.Join(w.folder, SummaryFile), w.scorer.Summary())
		}
	}
}

func (w *Writer) flush() {
	if w.failure == nil {
		w.failure = w.trace.Append(w.pending)
		w.traceHash.Write(w.pending)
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
	w.backlog.drain()
	w.flush()
	if w.failure != nil || !w.trace.Intact() {
		w.traceHash = nil
	}
	traceErr := errors.Join(w.failure, w.trace.Close())
	w.trace = nil

	summary := w.scorer.Summary()
	if w.failure != nil {
		summary = w.scoreWritten(summary)
	}
	if stoppedBy == nil {
		stoppedBy = traceErr
	}
	summary.Complete, summary.BOPTESTKPIs = stoppedBy == nil, w.KPIs
	if !summary.Complete {
		summary.StoppedBecause = stoppedBy.Error()
	}
	err := w.seal(summary)
	if err != nil && summary.Complete {
		summary.Complete, summary.StoppedBecause = false, err.Error()
	}
	return summary, cmp.Or(traceErr, err)
}

// scoreWritten scores the steps that reached the disk, which are fewer than were added.
func (w *Writer) scoreWritten(added metrics.Summary) metrics.Summary {
	scorer := w.manifest.NewScorer(w.scenario, w.scorer.Prices())
	written := Record{Folder: w.folder, Scenario: w.scenario}
	// What cannot be read back is not scored. The failed write is the error to report.
	_ = written.Steps(func(step *bridge.Step) error { scorer.Add(step); return nil })
	summary := scorer.Summary()
	summary.TakeUntraced(added)
	return summary
}

// seal writes the last summary and the hashes. Where it fails, the record stays as a kill
// would leave it.
func (w *Writer) seal(summary metrics.Summary) error {
	file, err := atomicfile.JSON(filepath.Join(w.folder, SummaryFile), summary)
	if err != nil {
		return err
	}
	if w.traceHash != nil {
		w.manifest.SHA256[TraceFile] = fmt.Sprintf("%x", w.traceHash.Sum(nil))
	} else if w.manifest.SHA256[TraceFile], err = HashFile(filepath.Join(w.folder, TraceFile)); err != nil {
		return err
	}
	return w.writeWithManifest(w.hashed(file))
}

// SetWarnings replaces those of the manifest, which [Writer.Close] then stores.
func (w *Writer) SetWarnings(warnings []string) { w.manifest.Warnings = warnings }

// AddInputs adds to those of the manifest, which [Writer.Close] then stores.
func (w *Writer) AddInputs(inputs map[string]Input) { maps.Copy(w.manifest.Inputs, inputs) }

// Prices returns those of the scenario.
func (w *Writer) Prices() metrics.Prices { return w.scorer.Prices() }

// Manifest returns the manifest as it now stands.
func (w *Writer) Manifest() Manifest { return w.manifest }

// hashed notes a file's hash in the manifest.
func (w *Writer) hashed(file atomicfile.File) atomicfile.File {
	w.manifest.SHA256[filepath.Base(file.Path)] = fmt.Sprintf("%x", sha256.Sum256(file.Data))
	return file
}

func (w *Writer) writeWithManifest(files ...atomicfile.File) error {
	manifest, err := atomicfile.JSON(filepath.Join(w.folder, ManifestFile), w.manifest)
	if err != nil {
		return err
	}
	return atomicfile.WriteAll(append(files, manifest)...)
}
