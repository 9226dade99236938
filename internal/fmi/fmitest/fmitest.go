// Package fmitest builds a small building FMU for tests: two rooms, each in other units.
package fmitest

import (
	"archive/zip"
	"bytes"
	"embed"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/hvacbridge/hvacbridge/internal/base/testenv"
	"github.com/hvacbridge/hvacbridge/internal/fmi"
)

//go:embed building
var sources embed.FS

// Files is the content of an FMU, by entry name.
type Files map[string][]byte

var binaries sync.Map

// Building returns the FMU's files for FMI version 2 or 3. Flags go to the compiler.
func Building(t testing.TB, version int, flags ...string) Files {
	t.Helper()
	read := func(name string) []byte {
		data, err := sources.ReadFile("building/" + name)
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	flags = append([]string{fmt.Sprint("-DFMI=", version), "-lm", "-pthread"}, flags...)
	binary, found := binaries.Load(fmt.Sprint(flags))
	if !found {
		binary = Compile(t, read("building.c"), flags...)
		binaries.Store(fmt.Sprint(flags), binary)
	}
	return Files{
		"modelDescription.xml":       read(fmt.Sprint("fmi", version, ".xml")),
		"resources/supply.txt":       read("supply.txt"),
		BinaryName(version, "rooms"): binary.([]byte),
	}
}

// BinaryName returns the entry name of a library for this platform.
func BinaryName(version int, name string) string {
	folders := fmi.PlatformFolders(runtime.GOOS, runtime.GOARCH)
	return "binaries/" + folders[min(version-2, len(folders)-1)] + "/" + name + fmi.LibraryExtension(runtime.GOOS)
}

// Compile returns the shared library that a C source makes, with warnings as errors.
func Compile(t testing.TB, source []byte, flags ...string) []byte {
	t.Helper()
	library := filepath.Join(t.TempDir(), "library"+fmi.LibraryExtension(runtime.GOOS))
	args := []string{
		"-std=c99", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC", "-o", library, "-x", "c", "-", "-x", "none",
	}
	compiler := exec.Command(testenv.Program(t, "cc", "gcc"), append(args, flags...)...)
	compiler.Stdin = bytes.NewReader(source)
	if output, err := compiler.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	binary, err := os.ReadFile(library)
	if err != nil {
		t.Fatal(err)
	}
	return binary
}

// Describing replaces text in the model description.
func (f Files) Describing(old, replacement string) Files {
	f["modelDescription.xml"] = bytes.ReplaceAll(f["modelDescription.xml"], []byte(old), []byte(replacement))
	return f
}

// WithHeaters declares three more inputs: a heater and a cooler in W for the east room, and one signed power in
// kW for the west.
func (f Files) WithHeaters() Files {
	form := `<Float64 name="%s" valueReference="%d" causality="input" description="%s" unit="%s" start="0"/>`
	if bytes.Contains(f["modelDescription.xml"], []byte("<ScalarVariable")) {
		form = `<ScalarVariable name="%s" valueReference="%d" causality="input" description="%s"><Real unit="%s" start="0"/></ScalarVariable>`
	}
	return f.Describing("</ModelVariables>", fmt.Sprintf(form+form+form+"</ModelVariables>",
		"east.QHeat", 17, "Heating power", "W", "east.QCool", 18, "Cooling power", "W", "west.Q", 19,
		"Heating and cooling power", "kW"))
}

// Write packs the files into a folder, and returns the FMU's path.
func (f Files) Write(t testing.TB, folder string) string {
	t.Helper()
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, name := range slices.Sorted(maps.Keys(f)) {
		entry, err := archive.Create(name)
		if err == nil {
			_, err = entry.Write(f[name])
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	path := filepath.Join(folder, "two rööms.fmu")
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, packed.Bytes(), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}
