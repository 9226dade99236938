// Package diskcache keeps the results of slow work between runs of the program.
//
// An entry is one file, which is named after its key and begins with a checksum. Nothing here
// is locked and nothing can fail: an entry that is missing or damaged is worked out again.
package diskcache

import (
	"bytes"
	"crypto/sha256"
	"encoding/gob"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"sync"
	"time"
)

// Variable names the folder, or is "off".
const Variable = "HVACBRIDGE_CACHE"

// limit is the size in bytes beyond which the entries that were used longest ago go.
var limit int64 = 256 << 20

// Folder returns the cache's, or "" if there is none.
func Folder() string {
	if given := os.Getenv(Variable); given == "off" {
		return ""
	} else if given != "" {
		return given
	}
	user, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(user, "hvacbridge")
}

// Stamp stands for a file that is too large to hash at every start.
func Stamp(path string) string {
	info, err := os.Stat(path)
	if err != nil {
		return path
	}
	return fmt.Sprintln(path, info.Size(), info.ModTime().UnixNano())
}

// Digest stands for a list of contents.
func Digest(contents ...[]byte) string {
	hash := sha256.New()
	for _, content := range contents {
		fmt.Fprintln(hash, len(content))
		hash.Write(content)
	}
	return string(hash.Sum(nil))
}

// program is part of every key, since another build may work differently.
var program = sync.OnceValues(func() (string, error) {
	path, err := os.Executable()
	return Stamp(path), err
})

// Get returns the result that is kept for a key, or else works it out and keeps it. It keeps no error.
func Get[T any](key string, work func() (T, error)) (T, error) {
	folder := Folder()
	build, err := program()
	if folder == "" || err != nil {
		return work()
	}
	name := fmt.Sprintf("%x.entry", Digest([]byte(build), fmt.Appendf(nil, "%T", work), []byte(key)))
	path := filepath.Join(folder, name)
	var kept T
	if content, _ := os.ReadFile(path); len(content) > sha256.Size {
		sum, body := content[:sha256.Size], content[sha256.Size:]
		if string(sum) == Digest([]byte(name), body) && gob.NewDecoder(bytes.NewReader(body)).Decode(&kept) == nil {
			_ = os.Chtimes(path, time.Time{}, time.Now()) // At worst it goes too early.
			return kept, nil
		}
	}
	value, err := work()
	var body bytes.Buffer
	if err == nil && gob.NewEncoder(&body).Encode(value) == nil && os.MkdirAll(folder, 0o700) == nil {
		// Writers of one entry write the same, and a reader that comes between fails the checksum.
		_ = os.WriteFile(path, append([]byte(Digest([]byte(name), body.Bytes())), body.Bytes()...), 0o600)
		_, _ = Trim(limit)
	}
	return value, err
}

var entryName = regexp.MustCompile(`^[0-9a-f]{64}\.entry$`)

// Trim removes the oldest entries until at most so many bytes are left, and returns how many are. It touches no other file.
func Trim(most int64) (left int64, err error) {
	folder := Folder()
	listed, err := os.ReadDir(folder)
	if errors.Is(err, fs.ErrNotExist) {
		return 0, nil
	}
	var entries []fs.FileInfo
	for _, entry := range listed {
		if info, err := entry.Info(); err == nil && entryName.MatchString(info.Name()) {
			entries, left = append(entries, info), left+info.Size()
		}
	}
	slices.SortFunc(entries, func(a, b fs.FileInfo) int { return a.ModTime().Compare(b.ModTime()) })
	for _, entry := range entries {
		if left <= most && most > 0 {
			break
		}
		if problem := os.Remove(filepath.Join(folder, entry.Name())); problem == nil || errors.Is(problem, fs.ErrNotExist) {
			left -= entry.Size()
		} else {
			err = errors.Join(err, problem)
		}
	}
	return left, err
}
