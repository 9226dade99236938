package fmi

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/archive"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
)

const maxDescriptionBytes = 256 << 20

const descriptionFile = "modelDescription.xml"

// Describe reads an FMU's description. It runs none of its code.
func Describe(file string) (*Description, error) {
	packed, description, err := openArchive(file)
	if err != nil {
		return nil, err
	}
	return description, packed.Close()
}

// Resource returns a small file that the FMU brings, or nil.
func Resource(file, name string) []byte {
	packed, err := zip.OpenReader(file)
	if err != nil {
		return nil
	}
	defer packed.Close()
	entry, err := packed.Open("resources/" + name)
	if err != nil {
		return nil
	}
	defer entry.Close()
	data, _ := io.ReadAll(io.LimitReader(entry, 1<<20)) // Its reader says what is wrong with a part.
	return data
}

func openArchive(file string) (*zip.ReadCloser, *Description, error) {
	packed, err := zip.OpenReader(file)
	if errors.As(err, new(*fs.PathError)) {
		return nil, nil, fault.Input(err)
	} else if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, nil, fault.Inputf("%s is not an FMU, which is a zip archive: %w", file, err)
	}
	description, err := describeArchive(&packed.Reader)
	if err != nil {
		packed.Close()
		return nil, nil, fault.Inputf("%s: %w", file, err)
	}
	return packed, description, nil
}

func describeArchive(packed *zip.Reader) (*Description, error) {
	if err := archive.Check(packed.File); err != nil {
		return nil, err
	}
	i := slices.IndexFunc(packed.File, func(entry *zip.File) bool { return archive.Name(entry) == descriptionFile })
	if i < 0 {
		return nil, errors.New("it has no " + descriptionFile + " at its top; pack the files themselves, not their folder")
	}
	description, err := readDescription(packed.File[i])
	if err != nil {
		return nil, fmt.Errorf("%s: %w", descriptionFile, err)
	}
	description.Platforms = []string{}
	for _, entry := range packed.File {
		switch parts := strings.Split(archive.Name(entry), "/"); {
		case archive.IsFolder(entry):
		case len(parts) > 2 && parts[0] == "binaries":
			description.Platforms = append(description.Platforms, parts[1])
		case len(parts) > 1 && parts[0] == "sources":
			description.HasSources = true
		}
	}
	slices.Sort(description.Platforms)
	description.Platforms = slices.Compact(description.Platforms)
	return description, nil
}

func readDescription(entry *zip.File) (*Description, error) {
	if entry.UncompressedSize64 > maxDescriptionBytes {
		return nil, fmt.Errorf("it is larger than the limit of %d MiB", maxDescriptionBytes>>20)
	}
	reader, err := entry.Open()
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	data, err := io.ReadAll(reader)
	if err != nil {
		return nil, err
	}
	text, err := textfile.Decode("its text", data)
	if err != nil {
		return nil, err
	}
	return parseDescription(text)
}

func unpack(packed *zip.Reader, folder string) error {
	if err := archive.Unpack(packed, folder); err != nil {
		return err
	}
	// An FMU is told of this folder whether or not it brings one.
	return os.MkdirAll(filepath.Join(folder, "resources"), 0o700)
}
