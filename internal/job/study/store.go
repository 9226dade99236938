package study

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/hvacbridge/hvacbridge/internal/base/atomicfile"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
)

// The files and folders of a study's folder.
const (
	ResultsFile = "results.csv"
	PageFile    = "index.html"
	timingsFile = "timings.csv"
	markerFile  = "study.json"

	summariesFolder = "summaries"
	modelsFolder    = "models"
	recordsFolder   = "records"
	figuresFolder   = "figures"
)

// store is a study's folder. Each file in it appears whole or not at all, so
// several shards can fill it at once.
type store string

type marker struct {
	FormatVersion int    `json:"format_version"`
	Name          string `json:"name"`
}

// openStore refuses a folder that holds anything but this study.
func openStore(folder, name string) (store, error) {
	entries, err := os.ReadDir(folder)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return "", fault.Input(err)
	}
	s := store(folder)
	// The summaries folder is made first, so another shard may see it before the marker.
	if _, err := os.Stat(s.path(summariesFolder)); err != nil && len(entries) > 0 {
		return "", fault.Inputf("%s is not empty and is no study's folder; choose another --out", folder)
	}
	if data, err := os.ReadFile(s.path(markerFile)); err == nil {
		var found marker
		if err := json.Unmarshal(data, &found); err != nil || found.FormatVersion > FormatVersion {
			return "", fault.Inputf("%s is damaged or from a newer hvacbridge; choose another --out", s.path(markerFile))
		}
		if found.Name != name {
			return "", fault.Inputf("%s holds the study %q, not %q; choose another --out", folder, found.Name, name)
		}
		return s, nil
	}
	if err := os.MkdirAll(s.path(summariesFolder), 0o777); err != nil {
		return "", fault.Input(err)
	}
	return s, atomicfile.WriteJSON(s.path(markerFile), marker{FormatVersion, name})
}

func (s store) path(parts ...string) string {
	return filepath.Join(append([]string{string(s)}, parts...)...)
}

func (s store) summaryPath(r *run) string { return s.path(summariesFolder, r.id+".json") }
func (s store) modelPath(r *run) string   { return s.path(modelsFolder, r.modelID+".json") }
func (s store) recordPath(r *run) string  { return s.path(recordsFolder, r.id) }

// summary returns a run's stored summary, and whether the run is done.
func (s store) summary(r *run) (summary metrics.Summary, done bool) {
	data, err := os.ReadFile(s.summaryPath(r))
	if err == nil && r.recorded {
		_, err = os.Stat(s.recordPath(r))
	}
	done = err == nil && json.Unmarshal(data, &summary) == nil && summary.Complete
	return summary, done
}
