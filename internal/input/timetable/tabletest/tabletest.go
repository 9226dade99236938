// Package tabletest helps to test the readers of weather, occupancy and logs.
package tabletest

import (
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// Documented returns the scenario in docs/files.md whose first comment starts with title.
func Documented(t *testing.T, title string) string {
	t.Helper()
	_, here, _, _ := runtime.Caller(0)
	page, err := os.ReadFile(filepath.Join(filepath.Dir(here), "../../../../docs/files.md"))
	if err != nil {
		t.Fatal(err)
	}
	_, rest, found := strings.Cut(strings.ReplaceAll(string(page), "\r\n", "\n"), "```toml\n# "+title)
	block, _, _ := strings.Cut(rest, "```")
	if _, err := toml.Decode("#"+block, new(map[string]any)); !found || err != nil {
		t.Fatalf("docs/files.md has no good example %q: %v", title, err)
	}
	return "#" + block
}

var (
	decimalPoint = regexp.MustCompile(`(\d)\.(\d)`)
	isoStamp     = regexp.MustCompile(`(?m)^(\d{4})-(\d\d)-(\d\d)[ T](\d\d:\d\d)`)
	cell         = regexp.MustCompile(`[^,\n]+`)
)

// Resaved writes a comma-separated file again as Windows, spreadsheets and other locales
// save it, and returns each copy's path by the name of its form.
func Resaved(t *testing.T, path string) map[string]string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	text := strings.ReplaceAll(string(data), "\r\n", "\n")
	encode := func(e encoding.Encoding, text string) string {
		encoded, err := e.NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
		if err != nil {
			t.Fatal(err)
		}
		return encoded
	}
	german := decimalPoint.ReplaceAllString(strings.ReplaceAll(text, ",", ";"), "$1,$2")
	paths := map[string]string{}
	for form, content := range map[string]string{
		"CSV UTF-8":      encode(unicode.UTF8BOM, text),
		"Unicode text":   encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), strings.ReplaceAll(text, ",", "\t")),
		"German Excel":   encode(charmap.Windows1252, isoStamp.ReplaceAllString(german, "$3.$2.$1 $4")),
		"American dates": isoStamp.ReplaceAllString(text, "$2/$3/$1 $4"),
		"old Mac":        strings.ReplaceAll(text, "\n", "\r"),
		"quoted":         cell.ReplaceAllString(text, `"$0"`),
		"padded":         strings.ReplaceAll(text, "\n", ",,\n") + ",,,\n",
		"titled":         "Export of building 7\n\n" + text + "\nEnd of report\n",
	} {
		paths[form] = filepath.Join(t.TempDir(), filepath.Base(path))
		if err := os.WriteFile(paths[form], []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return paths
}
