package study

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/atomicfile"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/version"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
)

// Source is all that a study's results came from. Its folder keeps that for bridge bundle.
type Source struct {
	Version string `json:"hvacbridge_version"`
	Build   string `json:"program_sha256"`
	// File is the study file's name, and Text its content. Its paths start from Folder.
	File   string `json:"file"`
	Text   string `json:"text"`
	Folder string `json:"folder"`
	// Folders lists those of weather files.
	Folders   []string  `json:"weather_folders,omitempty"`
	Overrides Overrides `json:"overrides"`
	// Inputs holds every file that was read, under a key that ends in its scenario key or [record.DependentKey].
	Inputs map[string]record.Input `json:"inputs"`
}

// IsFolder reports whether a folder is a study's.
func IsFolder(folder string) bool { return atomicfile.Exists(store(folder).path(markerFile)) }

// Records lists the records that a study's folder has kept.
func Records(folder string) (paths []string, err error) {
	entries, err := os.ReadDir(store(folder).path(recordsFolder))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for _, entry := range entries {
		// Those of an earlier state of the study stay in the folder, and their inputs are gone.
		if results, _ := os.ReadFile(store(folder).path(ResultsFile)); strings.Contains(string(results), entry.Name()) {
			paths = append(paths, store(folder).path(recordsFolder, entry.Name()))
		}
	}
	return paths, err
}

// ReadSource reads that of a study's folder.
func ReadSource(folder string) (source Source, err error) {
	data, err := os.ReadFile(store(folder).path(sourceFile))
	if errors.Is(err, fs.ErrNotExist) {
		return source, fault.Inputf("%s does not say what its study read; run bridge study on it again, without --shard", folder)
	} else if err == nil {
		err = json.Unmarshal(data, &source)
	}
	if err != nil {
		return source, fault.Inputf("%s: %w", store(folder).path(sourceFile), err)
	}
	return source, nil
}

// Moved returns the study, for inputs and folders that have moved.
func (s Source) Moved(moves assemble.Moves) (*Study, error) {
	study, err := parse(s.File, s.Text)
	if err != nil {
		return nil, err
	}
	study.moves, study.source.Folder, study.source.Overrides = moves, cmp.Or(moves[s.Folder], s.Folder), s.Overrides
	return study, nil
}

// writeSource takes the runs whose results are published.
func (p *Plan) writeSource(folder store, results []result) (err error) {
	source := p.study.source
	source.Version, source.Build, source.Overrides, source.Inputs = version.Full(), record.Build(), p.overrides,
		map[string]record.Input{}
	if source.Folder, err = filepath.Abs(source.Folder); err != nil {
		return err
	}
	maps.Copy(source.Inputs, p.inputs)
	for _, r := range results {
		files := r.scenario.Files()
		for key, input := range r.provenance.Read {
			input.Path = record.DependentPath(key, files)
			source.Inputs[input.Path] = input
		}
	}
	return atomicfile.WriteJSON(folder.path(sourceFile), source)
}

// CompareResults says whether a study's results are those that its bundle was packed with.
func CompareResults(folder, packed string) string {
	// Another build gives other ids to the same figures.
	figures := func(folder string) (rows [][]string) {
		data, _ := os.ReadFile(store(folder).path(ResultsFile)) // One that is missing differs.
		rows, _ = csv.NewReader(bytes.NewReader(data)).ReadAll()
		for i := len(rows) - 1; i >= 0; i-- {
			if at := slices.Index(rows[0], "run_id"); at >= 0 && at+2 <= len(rows[i]) {
				rows[i] = slices.Delete(rows[i], at, at+2)
			}
		}
		return rows
	}
	if slices.EqualFunc(figures(folder), figures(packed), slices.Equal) {
		return "The results are the same as the bundle's."
	}
	return "The results DIFFER from the bundle's, which are in " + store(packed).path(ResultsFile) + "."
}
