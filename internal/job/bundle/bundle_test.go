package bundle

import (
	"archive/zip"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

func TestHostileBundlesAreRefused(t *testing.T) {
	const index = `{"format_version": 1, "kind": "record", "sha256": {"a": "00"}`
	for _, c := range []struct {
		want, index string
		entry       zip.FileHeader
		mode        fs.FileMode
	}{
		{"would land outside", index + "}", zip.FileHeader{Name: "../escaped"}, 0},
		{"would land outside", index + "}", zip.FileHeader{Name: `..\..\escaped`}, 0},
		{"is a link", index + "}", zip.FileHeader{Name: "a"}, fs.ModeSymlink},
		{"more than the limit", index + "}", zip.FileHeader{Name: "a", UncompressedSize64: 3 << 30}, 0},
		{"lies outside the bundle", index + `, "moved": {"/x": "../../x"}}`, zip.FileHeader{Name: "a"}, 0},
		{"install a newer", `{"format_version": 2, "kind": []}`, zip.FileHeader{Name: "a"}, 0},
		{"is damaged", index + "}", zip.FileHeader{Name: "a"}, 0},
	} {
		t.Chdir(t.TempDir())
		file, err := os.Create("hostile.zip")
		if err != nil {
			t.Fatal(err)
		}
		writer := zip.NewWriter(file)
		entry, _ := writer.Create(indexFile)
		_, _ = entry.Write([]byte(c.index))
		c.entry.SetMode(c.mode | 0o644)
		_, _ = writer.CreateRaw(&c.entry)
		writer.Close()
		file.Close()
		_, err = Open("hostile.zip", Record)
		if left, _ := filepath.Glob("*"); !fault.IsInput(err) || !strings.Contains(err.Error(), c.want) || len(left) != 1 {
			t.Errorf("got %v and the files %v, want %q", err, left, c.want)
		}
	}
}

func TestInputsKeepTheirPlacesToEachOther(t *testing.T) {
	for want, paths := range map[string][]string{
		"inputs/code/m.py inputs/w.epw":    {"/home/a/p/code/m.py", "/home/a/p/w.epw"},
		"inputs/C/p/m.py inputs/D/w.epw":   {`C:\p\m.py`, `D:\w.epw`},
		"inputs/m.py":                      {"/p/m.py"},
		"inputs/etc/x inputs/q/harmless.x": {"/p/../../etc/x", "/p/q/harmless.x"},
	} {
		index, inputs, got := &Index{Moved: map[string]string{}}, []input{}, []string{}
		for _, path := range paths {
			inputs = append(inputs, input{})
			inputs[len(inputs)-1].Path = path
		}
		index.place(inputs, nil, map[string]string{})
		for _, path := range paths {
			got = append(got, index.Moved[path])
		}
		if strings.Join(got, " ") != want {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

func FuzzParseIndex(f *testing.F) {
	f.Add(`{"format_version": 1, "kind": "study", "moved": {"/a": "inputs/a"}, "sha256": {"inputs/a": "00"}}`)
	f.Fuzz(func(t *testing.T, text string) {
		index, err := parseIndex(text)
		for _, name := range index.Moved {
			if err == nil && !strings.HasPrefix(filepath.Join("root", name)+"/", "root") {
				t.Errorf("%q was taken", name)
			}
		}
	})
}
