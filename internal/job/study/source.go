package study

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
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
	"github.com/hvacbridge/hvacbridge/internal/base/words"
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

// CompareResults says whether a study's results are those that its bundle was packed with, in the runs that both have.
func CompareResults(folder, packed string) string {
	now, before := figuresByRun(folder), figuresByRun(packed)
	shared, different := 0, 0
	for run, figures := range now {
		if old, known := before[run]; known {
			if shared++; !maps.Equal(figures, old) {
				different++
			}
		}
	}
	switch {
	case shared == 0:
		return "The bundle has none of these runs, so there is nothing to compare."
	case different > 0:
		return fmt.Sprintf("The results DIFFER in %d of %d runs from the bundle's, which are in %s.%s",
			different, shared, store(packed).path(ResultsFile), otherInputs(folder, packed))
	case shared < max(len(now), len(before)):
		return fmt.Sprintf("The results are the same as the bundle's, in the %d runs that both have.", shared)
	}
	return "The results are the same as the bundle's."
}

// figuresByRun gives the filled cells of each row of the results, by its series, seed and grid values.
func figuresByRun(folder string) map[string]map[string]string {
	data, _ := os.ReadFile(store(folder).path(ResultsFile)) // One that is missing has no runs.
	rows, _ := csv.NewReader(bytes.NewReader(data)).ReadAll()
	runs := map[string]map[string]string{}
	for _, row := range rows[min(1, len(rows)):] {
		named, figures := max(0, slices.Index(rows[0], "controller")), map[string]string{}
		for i, column := range rows[0][named:] {
			// Another build gives other ids to the same figures.
			if cell := row[named+i]; cell != "" && !strings.HasSuffix(column, "_id") {
				figures[column] = cell
			}
		}
		runs[strings.Join(row[:named], "\n")] = figures
	}
	return runs
}

// otherInputs names the files that a study read, and whose contents its bundle lacks.
func otherInputs(folder, packed string) string {
	now, _ := ReadSource(folder) // The results differ, whether or not we can say why.
	before, _ := ReadSource(packed)
	if paths := record.OtherInputs(now.Inputs, before.Inputs); len(paths) > 0 {
		return " These runs read " + words.Listed(paths, 3) + ", which the bundle does not have with those contents."
	}
	return ""
}
