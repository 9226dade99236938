package diskcache

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

// worked reports whether a key's value had to be worked out.
func worked(t *testing.T, key string) (did bool) {
	want := strings.Repeat(key, 10000)
	if got, err := Get(key, func() (string, error) { did = true; return want, nil }); got != want || err != nil {
		t.Errorf("%s gave %.20q, %v", key, got, err)
	}
	return did
}

func TestOnlyAWholeEntryOfItsOwnKeyIsUsed(t *testing.T) {
	t.Setenv(Variable, t.TempDir())
	if _, err := Get("a", func() (string, error) { return "", errors.ErrUnsupported }); err == nil || !worked(t, "a") || worked(t, "a") {
		t.Fatal("an error was kept, or a result was not")
	}
	entries, _ := filepath.Glob(filepath.Join(Folder(), "*"))
	whole, _ := os.ReadFile(entries[0])
	worked(t, "b")
	both, _ := filepath.Glob(filepath.Join(Folder(), "*"))
	others, _ := os.ReadFile(both[map[bool]int{true: 1}[both[0] == entries[0]]])
	for name, content := range map[string][]byte{
		"empty": nil, "cut": whole[:5000], "changed": append(whole[:len(whole)-1:len(whole)-1], 'x'), "another's": others,
	} {
		if err := os.WriteFile(entries[0], content, 0o600); err != nil || !worked(t, "a") || worked(t, "a") {
			t.Errorf("an entry that is %s was used, or not mended: %v", name, err)
		}
	}
}

func TestItStaysSmallUnderParallelUse(t *testing.T) {
	t.Setenv(Variable, t.TempDir())
	defer func(usual int64) { limit = usual }(limit)
	limit = 35000
	mine := filepath.Join(Folder(), "notes.entry")
	_ = os.WriteFile(mine, nil, 0o600)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			for _, key := range strings.Repeat("abcdef", 20) {
				worked(t, string(key))
			}
		})
	}
	group.Wait()
	worked(t, "z")
	if size, _ := Trim(1 << 30); size > limit || size == 0 {
		t.Errorf("it has %d bytes", size)
	}
	if left, err := Trim(0); left != 0 || err != nil || os.Remove(mine) != nil {
		t.Errorf("clearing left %d bytes, or took another's file: %v", left, err)
	}
}

func TestAnotherBuildOrAnotherTypeHasItsOwnEntries(t *testing.T) {
	t.Setenv(Variable, t.TempDir())
	worked(t, "a")
	if path, _ := os.Executable(); !strings.Contains(must(program()), Stamp(path)) {
		t.Error("the build is not told by the program's file")
	}
	type other string
	if got, _ := Get("a", func() (other, error) { return "other", nil }); got != "other" {
		t.Errorf("got %.20q", got)
	}
	defer func(usual func() (string, error)) { program = usual }(program)
	program = func() (string, error) { return "the next build", nil }
	if !worked(t, "a") {
		t.Error("another build's entry was used")
	}
	program = func() (string, error) { return "", errors.ErrUnsupported }
	if worked(t, "a"); !worked(t, "a") {
		t.Error("an unknown build used an entry")
	}
	t.Setenv(Variable, "mine")
	if Folder() != "mine" {
		t.Errorf("the folder is %s", Folder())
	}
	t.Setenv(Variable, "off")
	if !worked(t, "a") || Folder() != "" {
		t.Error("the cache is off, and was used")
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestAStampChangesWithTheFilesSizeTimeOrName(t *testing.T) {
	folder, stamps := t.TempDir(), map[string]bool{}
	for _, file := range []struct {
		name, content string
		changed       int64
	}{{"a", "1", 1e9}, {"a", "2", 1e9 + 1}, {"a", "22", 1e9}, {"b", "1", 1e9}} {
		path := filepath.Join(folder, file.name)
		if err := errors.Join(os.WriteFile(path, []byte(file.content), 0o600), os.Chtimes(path, time.Time{}, time.Unix(file.changed, 0))); err != nil {
			t.Fatal(err)
		}
		stamps[Stamp(path)] = true
	}
	if len(stamps) != 4 || Digest([]byte("ab"), []byte("c")) == Digest([]byte("a"), []byte("bc")) {
		t.Errorf("four files have %d stamps, or two lists one digest", len(stamps))
	}
}

func TestTheEntryThatWasUsedLongestAgoGoesFirst(t *testing.T) {
	t.Setenv(Variable, t.TempDir())
	worked(t, "a")
	worked(t, "b")
	for _, entry := range must(filepath.Glob(filepath.Join(Folder(), "*"))) {
		if err := os.Chtimes(entry, time.Time{}, time.Unix(1e9, 0)); err != nil {
			t.Fatal(err)
		}
	}
	for _, key := range []string{"b", "a"} {
		worked(t, key)
		_, _ = Trim(15000)
		if worked(t, key) {
			t.Errorf("%s went, though it was used last", key)
		}
		for _, entry := range must(filepath.Glob(filepath.Join(Folder(), "*"))) {
			_ = os.Chtimes(entry, time.Time{}, time.Unix(1e9, 0))
		}
	}
}
