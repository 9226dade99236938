package record

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/hvacbridge/hvacbridge/internal/base/diskcache"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
)

// InputsFolder holds the input files in a bundle.
const InputsFolder = "inputs"

// Input is a file that a run read.
type Input struct {
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
	// Read says how the file's time and each quantity were taken.
	Read []string `json:"read,omitempty"`
}

// IsAt reports whether a scenario's path is the input's. One from another operating system has been taken for a relative one.
func (i Input) IsAt(path string) bool {
	return strings.HasSuffix(filepath.ToSlash(path), strings.ReplaceAll(i.Path, `\`, "/"))
}

// IsProgram reports whether a key is that of a command's first word. An interpreter works only where it is installed.
func IsProgram(key string) bool { return strings.HasSuffix(key, ".command.1") }

// DependentKey names a file that no key names, and that the file of a key has led to: "controller.python:gains.csv".
func DependentKey(key, owner, path string) string {
	if relative, err := filepath.Rel(filepath.Dir(owner), path); err == nil {
		path = relative
	}
	return key + ":" + filepath.ToSlash(path)
}

// DependentPath returns where the file of a [DependentKey] lies, given the files of a scenario.
// It is empty for another key, and where the scenario has no such owner.
func DependentPath(key string, files map[string]string) string {
	owner, path, isDependent := strings.Cut(key, ":")
	if path = filepath.FromSlash(path); !isDependent || files[owner] == "" {
		return ""
	} else if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(files[owner]), path)
}

// OtherInputs lists the paths of the inputs whose contents none of the earlier ones had.
func OtherInputs(inputs, earlier map[string]Input) (paths []string) {
	known := map[string]bool{}
	for _, input := range earlier {
		known[input.SHA256] = true
	}
	for _, input := range inputs {
		if !known[input.SHA256] {
			paths = append(paths, input.Path)
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// HashOfNames stands for the names in a folder, as the Python package counts them, or for a file that is there at all.
// It is empty where there is nothing.
func HashOfNames(path string) string {
	if _, err := os.Stat(path); err != nil {
		return ""
	}
	entries, _ := os.ReadDir(path) // A file has none.
	hash := sha256.New()
	for _, entry := range entries {
		if entry.Name() != "__pycache__" {
			hash.Write([]byte(entry.Name() + "\n"))
		}
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// PathParts divides a path of any operating system into its drive, its folders and its name.
func PathParts(path string) []string {
	if len(path) > 1 && path[1] == ':' {
		path = path[:1] + "/" + path[2:]
	}
	return strings.FieldsFunc(path, func(char rune) bool { return char == '/' || char == '\\' })
}

// Find looks for a file that the run read, and only its hash counts. It tries each ending of the old path in a
// bundle's inputs, then the old path, then those endings in the record, in the two folders above it, and in
// further folders. If it finds none, changed tells that one of that name has other contents.
func (r *Record) Find(key string, folders ...string) (path string, changed bool) {
	input := r.Manifest.Inputs[key]
	parts := PathParts(input.Path)
	within := func(folders ...string) (paths []string) {
		for _, folder := range folders {
			for i := range parts {
				paths = append(paths, filepath.Join(folder, filepath.Join(parts[i:]...)))
			}
		}
		return paths
	}
	candidates := append(within(filepath.Join(r.Folder, InputsFolder)), input.Path)
	if IsProgram(key) {
		candidates = append([]string{input.Path}, candidates...)
	}
	candidates = append(candidates, within(r.Folder, filepath.Join(r.Folder, ".."), filepath.Join(r.Folder, "..", ".."))...)
	for _, candidate := range append(candidates, within(folders...)...) {
		hash := HashOfRegular(candidate)
		full, err := filepath.Abs(candidate)
		switch {
		case hash == "" || err != nil:
		case hash != input.SHA256:
			changed = true
		case r.hasDependentsBeside(key, full):
			return full, false
		default:
			path = cmp.Or(path, full)
		}
	}
	return path, changed && path == ""
}

// hasDependentsBeside reports whether the files that an input led to lie unchanged around a copy of it.
func (r *Record) hasDependentsBeside(key, path string) bool {
	for dependent, input := range r.Manifest.Inputs {
		if beside := DependentPath(dependent, map[string]string{key: path}); beside != "" && HashOfRegular(beside) != input.SHA256 {
			return false
		}
	}
	return true
}

// HashFile returns the SHA-256 of a file, in hexadecimal.
func HashFile(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return "", err
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}

// HashOfRegular returns "" for anything but a readable file. A device could be endless.
func HashOfRegular(path string) string {
	if !settings.IsFile(path) {
		return ""
	}
	hash, _ := HashFile(path)
	return hash
}

// HashOfLarge is [HashOfRegular] for a program or a library, whose hash is kept while its size and time stay.
func HashOfLarge(path string) string {
	hash, _ := diskcache.Get("sha256 "+diskcache.Stamp(path), func() (string, error) { return HashFile(path) })
	return hash
}

// Build returns the SHA-256 of the running program, or "" if its file cannot be read.
var Build = sync.OnceValue(func() string {
	path, _ := os.Executable() // No file has the empty path.
	return HashOfLarge(path)
})
