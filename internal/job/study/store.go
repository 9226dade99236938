package study

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/atomicfile"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
)

// The files and folders of a study's folder.
const (
	ResultsFile  = "results.csv"
	PageFile     = "index.html"
	timingsFile  = "timings.csv"
	warningsFile = "warnings.csv"
	markerFile   = "study.json"
	sourceFile   = "source.json"

	summariesFolder  = "summaries"
	provenanceFolder = "provenance"
	failuresFolder   = "failures"
	tablesFolder     = "tables"
	modelsFolder     = "models"
	recordsFolder    = "records"
	figuresFolder    = "figures"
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

func (s store) summaryPath(r *run) string    { return s.path(summariesFolder, r.id+".json") }
func (s store) modelPath(r *run) string      { return s.path(modelsFolder, r.modelID+".json") }
func (s store) recordPath(r *run) string     { return s.path(recordsFolder, r.id) }
func (s store) provenancePath(r *run) string { return s.path(provenanceFolder, r.id+".json") }
func (s store) failurePath(r *run) string    { return s.path(failuresFolder, r.id+".txt") }

// write makes a file's folder first.
func write(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return atomicfile.Write(path, data)
}

// keep stores a finished run. Its summary comes last, and marks it as done.
func (s store) keep(r *run, summary metrics.Summary, provenance assemble.Provenance) error {
	file, err := atomicfile.JSON(s.provenancePath(r), provenance)
	if err == nil {
		err = write(file.Path, file.Data)
	}
	if err != nil {
		return err
	}
	return atomicfile.WriteJSON(s.summaryPath(r), summary)
}

// result returns a run's stored result, and whether there is one.
func (s store) result(r *run) (stored result, found bool) {
	stored.run = r
	stored.Summary, found = s.summary(r)
	data, err := os.ReadFile(s.provenancePath(r))
	return stored, found && err == nil && json.Unmarshal(data, &stored.provenance) == nil
}

// isDone reports whether a run has a result, for which its Python code read the files as they are now.
// hashes keeps those that have been looked at.
func (s store) isDone(r *run, hashes map[string]string) bool {
	stored, found := s.result(r)
	if !found || len(stored.provenance.Read)+len(stored.provenance.Sought) == 0 {
		return found
	}
	files := r.scenario.Files()
	for key, hash := range stored.provenance.Sought {
		if record.HashOfNames(record.DependentPath(key, files)) != hash {
			return false
		}
	}
	for key, input := range stored.provenance.Read {
		path := record.DependentPath(key, files)
		if _, known := hashes[path]; !known {
			hashes[path] = record.HashOfRegular(path)
		}
		if hashes[path] != input.SHA256 {
			return false
		}
	}
	return true
}

// summary returns a run's stored summary, and whether it is whole.
func (s store) summary(r *run) (summary metrics.Summary, done bool) {
	data, err := os.ReadFile(s.summaryPath(r))
	if err == nil && r.recorded {
		_, err = os.Stat(s.recordPath(r))
	}
	done = err == nil && json.Unmarshal(data, &summary) == nil && summary.Complete
	return summary, done
}
