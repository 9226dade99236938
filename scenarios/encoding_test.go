package scenarios

import (
	"bytes"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

func loadBytes(t *testing.T, text string, assignments ...string) (*Scenario, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "s.toml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(path, assignments...)
}

func TestAnAssumedEncodingIsNamed(t *testing.T) {
	var logged bytes.Buffer
	defer slog.SetDefault(slog.Default())
	slog.SetDefault(slog.New(slog.NewTextHandler(&logged, nil)))

	// Windows-1251, which cannot be told from Windows-1252.
	if _, err := loadBytes(t, "name = \"\xce\xf4\xe8\xf1\"\n"); err != nil ||
		!strings.Contains(logged.String(), "s.toml:1: this line is not UTF-8, so Windows-1252 is assumed") {
		t.Errorf("got %v and %q", err, logged.String())
	}
	if s, err := loadBytes(t, "name = \"Büro\"\n[run]\ndays = 1\n# 20 \xb0C\n"); err != nil || s.Name != "Büro" ||
		!strings.Contains(logged.String(), "s.toml:4: this line") {
		t.Errorf("a stray byte: got %v and %q", err, logged.String())
	}
	// Shift JIS, in which half of the first letter is a backslash.
	if _, err := loadBytes(t, "name = \"\x95\\\x8e\xa6\"\n"); !fault.IsInput(err) ||
		!strings.Contains(err.Error(), "the file is not UTF-8") || strings.Contains(err.Error(), "Windows path") {
		t.Errorf("got %v", err)
	}
}

func TestTooManyZonesAreRefusedBeforeTheyAreRead(t *testing.T) {
	var text strings.Builder
	for i := range 10001 {
		fmt.Fprintf(&text, "[[zones]]\nname = \"z%d\"\nunread = 1\n", i)
	}
	if _, err := loadBytes(t, text.String()); !fault.IsInput(err) ||
		!strings.Contains(err.Error(), "10001 zones, and the cloud serves at most 10000") {
		t.Errorf("got %v", err)
	}
	// Without a cloud there is no limit, so the zones are read.
	if _, err := loadBytes(t, text.String(), "crypto.circuit=none"); err == nil ||
		!strings.Contains(err.Error(), "unread") {
		t.Errorf("got %v", err)
	}
}
