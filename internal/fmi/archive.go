package fmi

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
)

// Limits on what an archive may unpack to. They hold for the sizes that it declares,
// beyond which archive/zip refuses to read.
const (
	maxEntries          = 100_000
	maxUnpackedBytes    = 2 << 30
	maxDescriptionBytes = 256 << 20
)

const descriptionFile = "modelDescription.xml"

// Describe reads an FMU's description. It runs none of its code.
func Describe(file string) (*Description, error) {
	archive, description, err := openArchive(file)
	if err != nil {
		return nil, err
	}
	return description, archive.Close()
}

func openArchive(file string) (*zip.ReadCloser, *Description, error) {
	archive, err := zip.OpenReader(file)
	if errors.As(err, new(*fs.PathError)) {
		return nil, nil, fault.Input(err)
	} else if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, nil, fault.Inputf("%s is not an FMU, which is a zip archive: %w", file, err)
	}
	description, err := describeArchive(&archive.Reader)
	if err != nil {
		archive.Close()
		return nil, nil, fault.Inputf("%s: %w", file, err)
	}
	return archive, description, nil
}

// entryName allows for the backslashes that some Windows tools write.
func entryName(entry *zip.File) string {
	return path.Clean(strings.ReplaceAll(entry.Name, `\`, "/"))
}

func isFolder(entry *zip.File) bool {
	return entry.Mode().IsDir() || strings.HasSuffix(entry.Name, `\`)
}

func checkEntries(entries []*zip.File) error {
	if len(entries) > maxEntries {
		return fmt.Errorf("it has %d entries, and the limit is %d", len(entries), maxEntries)
	}
	left := uint64(maxUnpackedBytes)
	for _, entry := range entries {
		switch {
		case !filepath.IsLocal(filepath.FromSlash(entryName(entry))):
			return fmt.Errorf("its entry %q would land outside the FMU's folder", entry.Name)
		case entry.Mode()&fs.ModeSymlink != 0:
			return fmt.Errorf("its entry %q is a link, which FMI forbids; pack the file itself", entry.Name)
		case entry.UncompressedSize64 > left:
			return fmt.Errorf("it unpacks to more than the limit of %d GiB", maxUnpackedBytes>>30)
		}
		left -= entry.UncompressedSize64
	}
	return nil
}

func describeArchive(archive *zip.Reader) (*Description, error) {
	if err := checkEntries(archive.File); err != nil {
		return nil, err
	}
	i := slices.IndexFunc(archive.File, func(entry *zip.File) bool { return entryName(entry) == descriptionFile })
	if i < 0 {
		return nil, errors.New("it has no " + descriptionFile + " at its top; pack the files themselves, not their folder")
	}
	description, err := readDescription(archive.File[i])
	if err != nil {
		return nil, fmt.Errorf("%s: %w", descriptionFile, err)
	}
	description.Platforms = []string{}
	for _, entry := range archive.File {
		switch parts := strings.Split(entryName(entry), "/"); {
		case isFolder(entry):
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

func unpack(archive *zip.Reader, folder string) error {
	root, err := os.OpenRoot(folder)
	if err != nil {
		return err
	}
	defer root.Close()
	for _, entry := range archive.File {
		if err := unpackEntry(entry, root); err != nil {
			return fmt.Errorf("cannot unpack %s: %w", entry.Name, err)
		}
	}
	// An FMU is told of this folder whether or not it brings one.
	return root.MkdirAll("resources", 0o700)
}

func unpackEntry(entry *zip.File, root *os.Root) error {
	name := filepath.FromSlash(entryName(entry))
	if isFolder(entry) {
		return root.MkdirAll(name, 0o700)
	}
	if err := root.MkdirAll(filepath.Dir(name), 0o700); err != nil {
		return err
	}
	source, err := entry.Open()
	if err != nil {
		return err
	}
	defer source.Close()
	// Resources can be programs, and archives made on Windows do not say so.
	file, err := root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o700)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, source)
	return errors.Join(err, file.Close())
}
