package fmi_test

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/fmi"
	"github.com/hvacbridge/hvacbridge/internal/fmi/fmitest"
)

func expectRefusal(t *testing.T, file string, phrases ...string) {
	t.Helper()
	unpacked := t.TempDir()
	t.Setenv("TMPDIR", unpacked)
	_, err := fmi.Load(file)
	for _, phrase := range phrases {
		if !fault.IsInput(err) || !strings.Contains(err.Error(), phrase) {
			t.Errorf("got %v, want an input error that says %q", err, phrase)
		}
	}
	if left, _ := os.ReadDir(unpacked); len(left) > 0 {
		t.Errorf("%s was left behind", left[0].Name())
	}
}

func TestFMUsThatCannotRun(t *testing.T) {
	binary := fmitest.BinaryName(2, "rooms")
	for want, change := range map[string]func(fmitest.Files){
		"model exchange only":    func(f fmitest.Files) { f.Describing("CoSimulation", "ModelExchange") },
		`FMI version "1.0"`:      func(f fmitest.Files) { f.Describing(`"2.0"`, `"1.0"`) },
		"cannot name a library":  func(f fmitest.Files) { f.Describing(`"rooms"`, `"../rooms"`) },
		"lacks binaries/":        func(f fmitest.Files) { f.Describing(`"rooms"`, `"halls"`) },
		"syntax error on line":   func(f fmitest.Files) { f.Describing("</ModelVariables>", "") },
		"bad valueReference":     func(f fmitest.Files) { f.Describing(`valueReference="4"`, "") },
		"no modelDescription":    func(f fmitest.Files) { delete(f, "modelDescription.xml") },
		"cannot be loaded":       func(f fmitest.Files) { f[binary] = []byte("text") },
		`"../out" would land`:    func(f fmitest.Files) { f["../out"] = nil },
		`"a\\..\\..\\out" would`: func(f fmitest.Files) { f[`a\..\..\out`] = nil },
		`"/out" would land`:      func(f fmitest.Files) { f["/out"] = nil },
		"it has binaries for: aix, os2; export it for this platform, or compile": func(f fmitest.Files) {
			delete(f, binary)
			f[`binaries\os2\rooms.dll`], f["binaries/aix/rooms.so"], f["sources/all.c"] = nil, nil, nil
		},
	} {
		files := fmitest.Building(t, 2)
		change(files)
		expectRefusal(t, files.Write(t, t.TempDir()), "two rööms.fmu", want)
	}
	expectRefusal(t, "fmi_test.go", "is not an FMU")
	expectRefusal(t, "absent.fmu", "absent.fmu")
}

// withEntry returns an FMU with one more entry, whose header is written as it is.
func withEntry(t *testing.T, header zip.FileHeader, content string) string {
	file := fmitest.Building(t, 2).Write(t, t.TempDir())
	original, err := zip.OpenReader(file)
	check(t, err)
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, entry := range original.File {
		check(t, archive.Copy(entry))
	}
	entry, err := archive.CreateRaw(&header)
	check(t, err)
	_, err = entry.Write([]byte(content))
	check(t, err, archive.Close(), original.Close(), os.WriteFile(file, packed.Bytes(), 0o666))
	return file
}

func check(t testing.TB, errs ...error) {
	t.Helper()
	for _, err := range errs {
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestArchiveLimits(t *testing.T) {
	expectRefusal(t, withEntry(t, zip.FileHeader{Name: "huge", UncompressedSize64: 3 << 30}, ""), "limit of 2 GiB")
	expectRefusal(t, withEntry(t, zip.FileHeader{Name: "liar", UncompressedSize64: 1, CompressedSize64: 9}, "123456789"),
		"cannot unpack liar")
	link := zip.FileHeader{Name: "link"}
	link.SetMode(fs.ModeSymlink)
	expectRefusal(t, withEntry(t, link, ""), "is a link")
}

func TestSharedLibraries(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the linker's flags here are for Linux")
	}
	helper := fmitest.Compile(t, []byte("double helper_gain(void) { return 1; }"), "-Wl,-soname,libroomhelper.so.3")
	linked := filepath.Join(t.TempDir(), "helper.so")
	check(t, os.WriteFile(linked, helper, 0o666))
	files := fmitest.Building(t, 2, "-DNEEDS_HELPER", linked)
	expectRefusal(t, files.Write(t, t.TempDir()), "needs the shared library libroomhelper.so.3")

	files[fmitest.BinaryName(2, "libroomhelper")+".3"] = helper
	model, err := fmi.Load(files.Write(t, t.TempDir()))
	check(t, err)
	check(t, model.Close())
}

func TestDescriptionsInOtherEncodings(t *testing.T) {
	files := fmitest.Building(t, 2).Describing("Two rooms", "Zwei R\xe4ume")
	description, err := fmi.Describe(files.Write(t, t.TempDir()))
	if err != nil || description.ModelName != "Zwei Räume" {
		t.Errorf("got %+v, %v", description, err)
	}
}

func TestArraysAliasesAndTypes(t *testing.T) {
	model, err := fmi.Load(fmitest.Building(t, 3).Write(t, t.TempDir()))
	check(t, err)
	defer model.Close()
	instance, err := model.Instantiate()
	check(t, err)
	defer instance.Free()
	group := func(names ...string) *fmi.Group {
		variables := make([]fmi.Variable, len(names))
		for i, name := range names {
			variables[i], err = model.Find(name)
			check(t, err)
		}
		made, err := instance.Group(variables...)
		check(t, err)
		return made
	}
	check(t, group("extraGains[1]", "east.people", "shaded").Set([]float64{11, 2.6, 1}),
		group("west.people", "extraGains[2]").Set([]float64{0.5, 22}))
	check(t, instance.EnterInitialization(60, 120))
	got := make([]float64, 6)
	check(t, group("extraGains[2]", "clock", "extraGains[1]", "east.people", "west.people", "shaded").Get(got))
	if want := []float64{22, 60, 11, 3, 0.5, 1}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	for name, want := range map[string]string{
		"extraGains": "is an array", "extraGains[3]": "has 2 elements", "extraGains[0]": "counted from 1",
	} {
		if _, err := model.Find(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
