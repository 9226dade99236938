// Package archive unpacks zip files from strangers: FMUs and bundles.
package archive

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
)

// Limits on what an archive may unpack to. They hold for the sizes that it declares,
// beyond which archive/zip refuses to read.
const (
	maxEntries       = 100_000
	maxUnpackedBytes = 2 << 30
)

// Name allows for the backslashes that some Windows tools write.
func Name(entry *zip.File) string {
	return path.Clean(strings.ReplaceAll(entry.Name, `\`, "/"))
}

// IsFolder reports whether an entry is one.
func IsFolder(entry *zip.File) bool {
	return entry.Mode().IsDir() || strings.HasSuffix(entry.Name, `\`)
}

// Check refuses entries that would land elsewhere, be links, or fill the disk.
func Check(entries []*zip.File) error {
	if len(entries) > maxEntries {
		return fmt.Errorf("it has %d entries, and the limit is %d", len(entries), maxEntries)
	}
	left := uint64(maxUnpackedBytes)
	for _, entry := range entries {
		switch {
		case !filepath.IsLocal(filepath.FromSlash(Name(entry))):
			return fmt.Errorf("its entry %q would land outside the archive's folder", entry.Name)
		case entry.Mode()&fs.ModeSymlink != 0:
			return fmt.Errorf("its entry %q is a link; pack the file itself", entry.Name)
		case entry.UncompressedSize64 > left:
			return fmt.Errorf("it unpacks to more than the limit of %d GiB", maxUnpackedBytes>>30)
		}
		left -= entry.UncompressedSize64
	}
	return nil
}

// Unpack writes an archive that has passed [Check] into a folder.
func Unpack(archive *zip.Reader, folder string) error {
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
	return nil
}

func unpackEntry(entry *zip.File, root *os.Root) error {
	name := filepath.FromSlash(Name(entry))
	if IsFolder(entry) {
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
	// Entries can be programs, and archives made on Windows do not say so.
	file, err := root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o700)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, source)
	return errors.Join(err, file.Close())
}
