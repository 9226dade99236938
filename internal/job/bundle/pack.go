// Package bundle packs a record or a study with all its inputs into one zip file, and unpacks it.
// docs/bundles.md describes the file.
package bundle

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/archive"
	"github.com/hvacbridge/hvacbridge/internal/base/atomicfile"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/job/study"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
)

const (
	formatVersion = 1
	indexFile     = "bundle.json"
)

// What a bundle holds.
const (
	Record = "record"
	Study  = "study"
)

// Index is the content of bundle.json.
type Index struct {
	FormatVersion int    `json:"format_version"`
	Kind          string `json:"kind"`
	// Moved gives the place in the bundle of each input, and of a study's own folder, by its old path.
	Moved map[string]string `json:"moved"`
	// SHA256 holds the hash of every other file in the bundle, by its name.
	SHA256 map[string]string `json:"sha256"`
}

// input is a file to pack. It is now at found, and the run knew it by its Path.
type input struct {
	record.Input
	key, found string
}

// Pack writes the bundle of a record's or a study's folder. inputsFolder, if not empty, holds a record's inputs that have moved.
func Pack(folder, out, inputsFolder string) (*Index, error) {
	if atomicfile.Exists(out) {
		return nil, fault.Inputf("%s already exists and is left as it is; choose another --out", out)
	}
	index := &Index{FormatVersion: formatVersion, Moved: map[string]string{}, SHA256: map[string]string{}}
	inputs, anchors, err := index.inputsOf(folder, inputsFolder)
	if err != nil {
		return nil, err
	}
	files, err := filesIn(folder)
	if err != nil {
		return nil, err
	}
	index.place(inputs, anchors, files)
	data, err := index.zip(files)
	if err != nil {
		return nil, err
	}
	return index, fault.Input(atomicfile.Create(out, data))
}

// inputsOf also returns the folders that paths start from.
func (x *Index) inputsOf(folder, inputsFolder string) (inputs []input, anchors []string, err error) {
	if study.IsFolder(folder) {
		x.Kind = Study
		source, err := study.ReadSource(folder)
		if err != nil {
			return nil, nil, err
		}
		for _, key := range slices.Sorted(maps.Keys(source.Inputs)) {
			read := source.Inputs[key]
			if record.HashOfRegular(read.Path) != read.SHA256 {
				return nil, nil, fault.Inputf("%s is missing, or has changed since the study ran; run the study again first", read.Path)
			}
			inputs = append(inputs, input{read, key, read.Path})
		}
		return inputs, append(source.Folders, source.Folder), nil
	}
	x.Kind = Record
	if !atomicfile.Exists(filepath.Join(folder, record.ManifestFile)) {
		return nil, nil, fault.Inputf("%s is not the folder of a run's record, nor one that bridge study has written", folder)
	}
	run, err := record.Open(folder)
	if err != nil {
		return nil, nil, err
	}
	for _, key := range slices.Sorted(maps.Keys(run.Manifest.Inputs)) {
		if key == "cloud.token_file" {
			continue // It is a secret.
		}
		found, _ := run.Find(key, inputsFolder)
		if found == "" {
			return nil, nil, fault.Inputf("%s, the run's %s, is missing or has changed since the run; name the folder that holds the original with --inputs",
				run.Manifest.Inputs[key].Path, key)
		}
		inputs = append(inputs, input{run.Manifest.Inputs[key], key, found})
	}
	return inputs, nil, nil
}

// filesIn gives the path of each file beneath a folder, by its name in the bundle.
func filesIn(folder string) (map[string]string, error) {
	files := map[string]string{}
	return files, fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case name == record.InputsFolder:
			return fs.SkipDir // The folder has come from a bundle.
		case entry.Type().IsRegular() && name != indexFile:
			files[name] = filepath.Join(folder, name)
		}
		return nil
	})
}

// place keeps the inputs as they lie to each other, beneath the deepest folder that holds them all.
func (x *Index) place(inputs []input, anchors []string, files map[string]string) {
	folders := make([][]string, 0, len(inputs)+len(anchors))
	for _, anchor := range anchors {
		folders = append(folders, record.PathParts(anchor))
	}
	for _, in := range inputs {
		parts := record.PathParts(in.Path)
		folders = append(folders, parts[:max(0, len(parts)-1)])
	}
	shared := 0
	for len(folders) > 0 && !slices.ContainsFunc(folders, func(parts []string) bool {
		return len(parts) <= shared || len(folders[0]) <= shared || parts[shared] != folders[0][shared]
	}) {
		shared++
	}
	inBundle := func(old string) string {
		return path.Join(record.InputsFolder, path.Clean("/"+path.Join(record.PathParts(old)[shared:]...)))
	}
	for _, anchor := range anchors {
		x.Moved[anchor] = inBundle(anchor)
	}
	for _, in := range inputs {
		x.Moved[in.Path], files[inBundle(in.Path)] = inBundle(in.Path), in.found
	}
	// A model may name a file by its whole path, and that file is then looked for beside the model.
	for _, in := range inputs {
		for _, model := range inputs {
			beside := path.Join(path.Dir(x.Moved[model.Path]), path.Base(x.Moved[in.Path]))
			if owner, _, is := strings.Cut(in.key, energyPlusKey+":"); is && model.key == owner+energyPlusKey && files[beside] == "" {
				files[beside] = in.found
			}
		}
	}
}

const energyPlusKey = "energyplus.file"

// zip gives the same bytes for the same files, since it stores no times.
func (x *Index) zip(files map[string]string) ([]byte, error) {
	var packed bytes.Buffer
	writer := zip.NewWriter(&packed)
	add := func(name string, data []byte) error {
		entry, err := writer.Create(name)
		if err == nil {
			_, err = entry.Write(data)
		}
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		data, err := os.ReadFile(files[name])
		if err = errors.Join(fault.Input(err), add(name, data)); err != nil {
			return nil, err
		}
		x.SHA256[name] = fmt.Sprintf("%x", sha256.Sum256(data))
	}
	index, err := json.MarshalIndent(x, "", "  ")
	if err := errors.Join(err, add(indexFile, index), writer.Close()); err != nil {
		return nil, err
	}
	reader, err := zip.NewReader(bytes.NewReader(packed.Bytes()), int64(packed.Len()))
	if err == nil {
		err = archive.Check(reader.File)
	}
	if err != nil {
		return nil, fault.Inputf("the bundle could not be opened again: %w", err)
	}
	return packed.Bytes(), nil
}

// Inputs lists the input files by their names in the bundle, so that the user sees what is given away.
func (x *Index) Inputs() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(x.SHA256)), func(name string) bool {
		return !strings.HasPrefix(name, record.InputsFolder+"/")
	})
}
