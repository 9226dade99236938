package record

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/legacy"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Record is a run's folder, opened for reading.
type Record struct {
	Folder   string
	Manifest Manifest
	Summary  metrics.Summary
	Scenario *scenarios.Scenario
}

// Open reads everything of a record but its trace and its model.
func Open(folder string) (*Record, error) {
	record := &Record{Folder: folder}
	err := readJSON(filepath.Join(folder, ManifestFile), &record.Manifest)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fault.Inputf("%s is not a run's record: it has no %s", folder, ManifestFile)
	} else if err != nil {
		return nil, err
	}
	if found := record.Manifest.FormatVersion; found < 1 || found > FormatVersion {
		return nil, fault.Inputf("%s has record format %d and this program reads 1 to %d; install a newer hvacbridge",
			folder, found, FormatVersion)
	}
	if err := readJSON(filepath.Join(folder, SummaryFile), &record.Summary); err != nil {
		return nil, err
	}
	// A record may come from anyone, so it must not choose a library for us to load.
	if record.Scenario, err = scenarios.Load(filepath.Join(folder, ScenarioFile), "energyplus.home="); err != nil {
		return nil, err
	}
	return record, nil
}

// Release tells how the release that wrote the record ran and scored it.
func (r *Record) Release() legacy.Record { return legacy.RecordOf(r.Manifest.FormatVersion) }

func readJSON(path string, value any) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return fault.Input(err)
	}
	if err := json.Unmarshal(data, value); err != nil {
		return fault.Inputf("%s: %w", path, err)
	}
	return nil
}

// Steps shows visit every step that [Trace.Next] gives.
func (r *Record) Steps(visit func(*bridge.Step) error) error {
	trace, err := r.OpenTrace()
	if err != nil {
		return err
	}
	defer trace.Close()
	for {
		step, err := trace.Next()
		if step == nil {
			return err
		}
		if err := visit(step); err != nil {
			return err
		}
	}
}

// Trace streams a record's steps.
type Trace struct {
	// estimated tells that its electricity is from no meter.
	estimated bool
	file      *os.File
	rows      *csv.Reader
	layout    layout
	names     []string
	scenario  *scenarios.Scenario
	format    int
	columns   []Column
}

// OpenTrace returns the trace before its first step. The caller closes it.
func (r *Record) OpenTrace() (*Trace, error) {
	file, err := os.Open(filepath.Join(r.Folder, TraceFile))
	if err != nil {
		return nil, fault.Input(err)
	}
	trace := &Trace{
		file: file, rows: csv.NewReader(file), format: r.Manifest.FormatVersion, scenario: r.Scenario,
		columns: Columns(r.Scenario), estimated: r.Summary.ElectricityIsEstimate,
	}
	trace.rows.ReuseRecord = true
	return trace, nil
}

// readHeader lets a trace lack the signals that are optional, or came after its time.
func (t *Trace) readHeader() error {
	header, err := t.rows.Read()
	has := map[string]bool{}
	for _, name := range header {
		has[name] = true
	}
	t.columns = slices.DeleteFunc(t.columns, func(column Column) bool {
		return (column.Optional || column.Since > t.format) && !has[SpreadsheetText(column.Header)]
	})
	t.layout = newLayout(t.scenario, t.columns)
	provide(t.layout.row, t.columns)
	t.layout.row.Estimated = t.estimated
	if t.layout.answers != nil {
		t.layout.row.Reply = controller.ReplyOf(sim.NewCommand(len(t.layout.zones)))
	}
	t.layout.row.Readings, t.names = nil, t.layout.names()
	if err != nil || !slices.Equal(header, t.names) {
		return fault.Inputf("%s:1: these are not the columns of the scenario's %d zones", t.file.Name(), len(t.layout.zones))
	}
	return nil
}

// Columns returns the signals that the trace has, once it has given a step.
func (t *Trace) Columns() []Column { return t.columns }

// Close releases the file.
func (t *Trace) Close() error { return t.file.Close() }

// Next returns the next step, which is valid until the call after, or nil at the end.
// It holds what the trace does: Start.Actual is the scored state, Readings is nil, and
// an empty cell is NaN.
func (t *Trace) Next() (*bridge.Step, error) {
	path := t.file.Name()
	if t.names == nil {
		if err := t.readHeader(); err != nil {
			return nil, err
		}
	}
	cells, err := t.rows.Read()
	if errors.Is(err, io.EOF) {
		return nil, nil
	} else if err != nil {
		return nil, fault.Inputf("%s: %w", path, err)
	}
	if err := (&row{cells: cells, names: t.names}).fill(t.layout); err != nil {
		line, _ := t.rows.FieldPos(0)
		return nil, fault.Inputf("%s:%d: %w", path, line, err)
	}
	return t.layout.row, nil
}

// row reads a line's cells in order and keeps the first fault.
type row struct {
	cells, names []string
	next         int
	err          error
}

func (r *row) fill(l layout) error {
	step := l.row
	step.Index, step.Start.Time, step.Scored = r.count(), r.time(), r.flag()
	frame := Frame(step)
	for _, column := range l.ofBuilding {
		*column.In(frame, 0) = r.number()
	}
	step.Sent, step.Reply.BytesUp, step.Reply.BytesDown, step.Reply.Fallback = r.flag(), r.count(), r.count(), r.flag()
	if l.network {
		step.Lost, step.RoundTrip = r.flag(), 0
		if seconds := r.number(); !math.IsNaN(seconds) {
			step.RoundTrip = time.Duration(math.Round(seconds*1000)) * time.Millisecond
		}
	}
	for i := range l.zones {
		step.Bands[i] = l.zones[i].Outlook(step.Start.Time)
	}
	for _, column := range l.ofZones {
		*column.In(frame, column.Zone) = r.number()
		if column.ID == signal.MeasuredCO2 {
			step.Faulty[column.Zone] = r.flag()
		}
	}
	for _, column := range l.answers {
		step.Reply.Command().Of(column.Actuators[0])[column.Zone] = r.number()
	}
	return r.err
}

// advance moves to the next cell, noting a fault unless this one was valid.
func (r *row) advance(valid bool, wanted string) {
	if !valid && r.err == nil {
		r.err = fmt.Errorf("%s: %q is not %s", r.names[r.next], r.cells[r.next], wanted)
	}
	r.next++
}

func (r *row) number() float64 {
	if r.cells[r.next] == "" {
		r.next++
		return math.NaN()
	}
	number, err := strconv.ParseFloat(r.cells[r.next], 64)
	r.advance(err == nil, "a number")
	return number
}

func (r *row) count() int {
	count, err := strconv.Atoi(r.cells[r.next])
	r.advance(err == nil && count >= 0, "a count")
	return count
}

func (r *row) flag() bool {
	cell := r.cells[r.next]
	r.advance(cell == "0" || cell == "1", "0 or 1")
	return cell == "1"
}

func (r *row) time() time.Time {
	moment, err := time.Parse(time.RFC3339, r.cells[r.next])
	r.advance(err == nil, "a time")
	return moment
}

// ScoredDays returns the days that the run's scores cover.
func (r *Record) ScoredDays() (days []metrics.Day, err error) {
	zones := r.Scenario.ControlZones()
	err = r.Steps(func(step *bridge.Step) error {
		if !step.Scored {
			return nil
		}
		if day := metrics.DayOf(step.Start.Time); len(days) == 0 || day.Midnight.Day() != days[len(days)-1].Midnight.Day() {
			days = append(days, day)
		}
		days[len(days)-1].Add(step, zones)
		return nil
	})
	return days, err
}
