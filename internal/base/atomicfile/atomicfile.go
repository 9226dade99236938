// Package atomicfile writes files so that a kill, a full disk or a power cut leaves the
// old content or the new, never half of either.
package atomicfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"syscall"
)

// WriteTo makes every write of this package. Tests replace it to fill the disk.
var WriteTo = (*os.File).Write

// File is a path and its new content.
type File struct {
	Path string
	Data []byte
	// Private keeps the machine's other users out. On Windows the folder's rights decide.
	Private bool
}

// Write replaces the file at path with data.
func Write(path string, data []byte) error { return WriteAll(File{Path: path, Data: data}) }

// WriteAll replaces files that belong together. A full disk replaces none of them.
func WriteAll(files ...File) error {
	var staged []string
	defer func() {
		for _, temporary := range staged {
			_ = os.Remove(temporary) // It is gone where all went well.
		}
	}()
	for _, file := range files {
		temporary, err := stage(file)
		if err != nil {
			return err
		}
		staged = append(staged, temporary)
	}
	for i, file := range files {
		if err := os.Rename(staged[i], file.Path); err != nil {
			return failure(file.Path, err)
		}
	}
	return nil
}

// WriteKeeping is [Write], but moves an earlier file to a free name that ends in .old, and
// returns that name or "". It is moved only once the new one is on the disk.
func WriteKeeping(path string, data []byte) (backup string, err error) {
	temporary, err := stage(File{Path: path, Data: data})
	if err != nil {
		return "", err
	}
	defer os.Remove(temporary)
	if Exists(path) {
		backup = path + ".old"
		for attempt := 2; Exists(backup); attempt++ {
			backup = fmt.Sprint(path, ".old", attempt)
		}
		if err := os.Rename(path, backup); err != nil {
			return "", err
		}
	}
	return backup, failure(path, os.Rename(temporary, path))
}

// Create writes a new file, and the folders that it needs, or leaves nothing. It returns
// [fs.ErrExist] where there is a file already.
func Create(path string, data []byte) (err error) {
	if Exists(path) {
		return failure(path, fs.ErrExist)
	}
	var made []string
	for folder := filepath.Dir(path); !Exists(folder) && folder != filepath.Dir(folder); folder = filepath.Dir(folder) {
		made = append(made, folder)
	}
	if err = os.MkdirAll(filepath.Dir(path), 0o777); err == nil {
		err = Write(path, data)
	}
	for i := 0; err != nil && i < len(made); i++ {
		_ = os.Remove(made[i]) // It may never have been made.
	}
	return err
}

// Exists tells whether the name is taken, even by a broken link.
func Exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// stage puts the content on the disk, beside its place. Without the sync, a power cut
// could keep the new name and lose the content.
func stage(file File) (temporary string, err error) {
	temporary = fmt.Sprintf("%s.%08x.tmp", file.Path, rand.Uint32())
	mode := fs.FileMode(0o666)
	if file.Private {
		mode = 0o600
	}
	output, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return "", failure(file.Path, err)
	}
	if _, err = WriteTo(output, file.Data); err == nil {
		err = sync(output)
	}
	if closeErr := output.Close(); err == nil {
		err = closeErr
	}
	if err != nil {
		_ = os.Remove(temporary) // The first error is the one to report.
	}
	return temporary, failure(file.Path, err)
}

// sync passes over the network and virtual drives that cannot do it.
func sync(file *os.File) error {
	if err := file.Sync(); !errors.Is(err, errors.ErrUnsupported) && !errors.Is(err, syscall.EINVAL) {
		return err
	}
	return nil
}

// failure names the file, and not its temporary name, which would only confuse. It keeps nil as nil.
func failure(path string, err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return fmt.Errorf("write %s: %w", path, err)
}

// JSON returns a file that holds value as indented JSON.
func JSON(path string, value any) (File, error) {
	data, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		return File{}, fmt.Errorf("write %s: %w", path, err)
	}
	return File{Path: path, Data: append(data, '\n')}, nil
}

// WriteJSON replaces the file at path with value as indented JSON.
func WriteJSON(path string, value any) error {
	file, err := JSON(path, value)
	if err != nil {
		return err
	}
	return WriteAll(file)
}
