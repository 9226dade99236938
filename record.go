package hvacbridge

import (
	"path/filepath"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
)

type (
	// Summary holds a run's scores, with the fields of summary.json in docs/records.md.
	Summary = metrics.Summary
	// Manifest says what made a record, with the fields of manifest.json in docs/records.md.
	Manifest = record.Manifest
)

// Record is the folder that a run leaves.
type Record struct {
	Folder   string
	Manifest Manifest
	Summary  Summary
	Scenario *Scenario
}

// OpenRecord opens the record of this or an earlier release, complete or not.
func OpenRecord(folder string) (*Record, error) {
	opened, err := record.Open(folder)
	return (*Record)(opened), err
}

// Steps shows visit each step of the trace in turn, and stops at its first error.
// Start.Actual holds the state that was scored, and what is unknown is NaN.
func (r *Record) Steps(visit func(*bridge.Step) error) error { return (*record.Record)(r).Steps(visit) }

// ReportFile returns the path of the page that shows the run.
func (r *Record) ReportFile() string { return filepath.Join(r.Folder, record.ReportFile) }
