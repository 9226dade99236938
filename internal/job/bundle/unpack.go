package bundle

import (
	"archive/zip"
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
	"github.com/hvacbridge/hvacbridge/internal/base/archive"
	"github.com/hvacbridge/hvacbridge/internal/base/atomicfile"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/words"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/internal/job/study"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
)

// DefaultParent is where a bundle is unpacked to be run. The new record names the inputs there, so they stay.
const DefaultParent = "bundles"

// Bundle is one that has been unpacked into a folder, which is then a record's or a study's.
type Bundle struct {
	Index
	Folder string
}

// Is reports whether a command's argument names a bundle.
func Is(name string) bool { return strings.EqualFold(filepath.Ext(name), ".zip") }

// Open unpacks a bundle of this kind beneath [DefaultParent], unless it is there already, and checks its files.
func Open(file, kind string) (*Bundle, error) {
	hash, err := record.HashFile(file)
	if err != nil {
		return nil, fault.Input(err)
	}
	folder, err := filepath.Abs(filepath.Join(DefaultParent, record.FolderName(words.Stem(file))+"-"+hash[:8]))
	if err != nil {
		return nil, err
	}
	if !atomicfile.Exists(folder) {
		if err := unpackWhole(file, folder); err != nil {
			return nil, err
		}
	}
	b, err := read(file, folder)
	if err != nil {
		return nil, err
	}
	if b.Kind != kind {
		return nil, fault.Inputf("%s holds a %s; give it to bridge %s", file, b.Kind,
			map[string]string{Record: "run", Study: "study"}[b.Kind])
	}
	if changed := b.Changed(); len(changed) > 0 {
		return nil, fault.Inputf("in %s, %s is not as it was packed; remove that folder to have it unpacked again", folder, words.Listed(changed, 3))
	}
	return b, nil
}

// unpackWhole makes the folder appear whole or not at all, since the shards of a study may start together.
func unpackWhole(file, folder string) error {
	if err := os.MkdirAll(filepath.Dir(folder), 0o777); err != nil {
		return fault.Input(err)
	}
	draft, err := os.MkdirTemp(filepath.Dir(folder), ".unpacking-")
	if err != nil {
		return fault.Input(err)
	}
	defer os.Remove(filepath.Dir(folder)) // It goes only if nothing was unpacked into it.
	defer os.RemoveAll(draft)
	b, err := Unpack(file, draft)
	if err != nil {
		return err
	}
	if changed := b.Changed(); len(changed) > 0 {
		return fault.Inputf("%s is damaged: %s is not as it was packed", file, words.Listed(changed, 3))
	}
	if err := os.Rename(draft, folder); err != nil && !atomicfile.Exists(folder) {
		return err
	}
	return nil
}

// Unpack writes a bundle into an empty folder. It runs none of its code.
func Unpack(file, folder string) (*Bundle, error) {
	packed, err := zip.OpenReader(file)
	if errors.As(err, new(*fs.PathError)) {
		return nil, fault.Input(err)
	} else if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, fault.Inputf("%s is not a bundle, which is a zip archive: %w", file, err)
	}
	defer packed.Close()
	if !slices.ContainsFunc(packed.File, func(entry *zip.File) bool { return archive.Name(entry) == indexFile }) {
		return nil, fault.Inputf("%s is not a file that bridge bundle wrote: it has no %s at its top", file, indexFile)
	}
	if err = archive.Check(packed.File); err == nil {
		err = archive.Unpack(&packed.Reader, folder)
	}
	if err != nil {
		return nil, fault.Inputf("%s: %w", file, err)
	}
	return read(file, folder)
}

func read(file, folder string) (*Bundle, error) {
	text, err := textfile.Read(filepath.Join(folder, indexFile), 64<<20)
	if err != nil {
		return nil, fault.Input(err)
	}
	index, err := parseIndex(text)
	if err != nil {
		return nil, fault.Inputf("%s: %s: %w", file, indexFile, err)
	}
	return &Bundle{index, folder}, nil
}

func parseIndex(text string) (index Index, err error) {
	// A newer file may have other fields, so its version is the first thing to report.
	err = json.Unmarshal([]byte(text), &index)
	switch {
	case index.FormatVersion > formatVersion:
		return index, fmt.Errorf("it has format %d and this program reads up to %d; install a newer hvacbridge", index.FormatVersion, formatVersion)
	case err != nil:
		return index, err
	case index.Kind != Record && index.Kind != Study || len(index.SHA256) == 0:
		return index, errors.New("it lists neither a record nor a study")
	}
	for _, name := range slices.Concat(slices.Collect(maps.Keys(index.SHA256)), slices.Collect(maps.Values(index.Moved))) {
		if !filepath.IsLocal(filepath.FromSlash(name)) {
			return index, fmt.Errorf("%q lies outside the bundle", name)
		}
	}
	return index, nil
}

// Changed lists the files that are missing, or not as they were packed.
func (b *Bundle) Changed() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(b.SHA256)), func(name string) bool {
		return record.HashOfRegular(filepath.Join(b.Folder, name)) == b.SHA256[name]
	})
}

// Study returns the bundle's study, with the flags that it ran under.
func (b *Bundle) Study() (*study.Study, error) {
	source, err := study.ReadSource(b.Folder)
	if err != nil {
		return nil, err
	}
	moves := assemble.Moves{}
	for old, name := range b.Moved {
		moves[old] = filepath.Join(b.Folder, name)
	}
	return source.Moved(moves)
}
