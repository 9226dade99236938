package diskcache

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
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
