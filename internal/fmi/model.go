package fmi

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/child"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

// Model is an FMU whose code is loaded. Each has its own copy of the library, so two
// can run side by side even if that code has global state.
type Model struct {
	*Description
	folder  string
	library child.Library
	// corrupted is set after a fatal status, when no more of its code may run.
	corrupted bool
}

// PlatformFolders returns the names that the binaries' folder can have for a Go
// platform. The first is FMI 2's.
func PlatformFolders(goos, goarch string) []string {
	tuple := cmp.Or(map[string]string{"amd64": "x86_64", "arm64": "aarch64", "386": "x86"}[goarch], goarch) + "-" + goos
	if bits, found := map[string]string{"amd64": "64", "386": "32"}[goarch]; found {
		return []string{strings.Replace(goos, "windows", "win", 1) + bits, tuple}
	}
	return []string{tuple}
}

// LibraryExtension returns what ends a shared library's name on a system.
func LibraryExtension(goos string) string {
	return cmp.Or(map[string]string{"windows": ".dll", "darwin": ".dylib"}[goos], ".so")
}

// Runnable returns the reason, if any, for which the FMU cannot run here.
func (d *Description) Runnable() error {
	_, err := d.platform()
	return err
}

func (d *Description) platform() (string, error) {
	if !d.CoSimulation {
		if d.ModelExchange {
			return "", errors.New("it is for model exchange only, and so has no solver; export it for co-simulation")
		}
		return "", errors.New("it has no co-simulation interface; export it for co-simulation")
	}
	wanted := PlatformFolders(runtime.GOOS, runtime.GOARCH)
	if d.major == 3 {
		slices.Reverse(wanted)
	}
	for _, platform := range wanted {
		if slices.Contains(d.Platforms, platform) {
			return platform, nil
		}
	}
	advice := "export it for this platform"
	if d.HasSources {
		advice += ", or compile the sources in it"
	}
	return "", fmt.Errorf("it has no binary for this platform, %s; it has binaries for: %s; %s",
		wanted[0], cmp.Or(strings.Join(d.Platforms, ", "), "none"), advice)
}

// Load unpacks an FMU into a temporary folder and loads its library, which runs
// native code in this process.
func Load(file string) (*Model, error) { return loadBeneath("", file) }

func loadBeneath(parent, file string) (*Model, error) {
	archive, description, err := openArchive(file)
	if err != nil {
		return nil, err
	}
	defer archive.Close()
	platform, err := description.platform()
	if err != nil {
		return nil, fault.Inputf("%s: %w", file, err)
	}
	m := &Model{Description: description}
	if m.folder, err = os.MkdirTemp(parent, "hvacbridge-fmu-"); err != nil {
		return nil, err
	}
	if err = unpack(&archive.Reader, m.folder); err == nil {
		err = m.openLibrary(filepath.Join("binaries", platform, m.identifier+LibraryExtension(runtime.GOOS)))
	}
	if err != nil {
		return nil, errors.Join(fault.Inputf("%s: %w", file, err), m.Close())
	}
	return m, nil
}

func (m *Model) openLibrary(name string) (err error) {
	if m.folder, err = filepath.Abs(m.folder); err != nil {
		return err
	}
	path := filepath.Join(m.folder, name)
	if _, err := os.Stat(path); err != nil {
		return fmt.Errorf("it lacks %s, which its description names", filepath.ToSlash(name))
	}
	m.library, err = child.OpenLibrary(path)
	if errors.As(err, new(child.MissingLibraryError)) {
		return fmt.Errorf("%w; install it, or export the FMU with its libraries included", err)
	}
	return err
}

// function finds one of the standard's functions by its name without the prefix.
func (m *Model) function(name string) (uintptr, error) {
	name = fmt.Sprint("fmi", m.major, name)
	address, err := m.library.Symbol(name)
	if err != nil {
		return 0, fault.Inputf("the FMU's binary lacks the function %s", name)
	}
	return address, nil
}

// Close unloads the library and removes the folder. Instances must be freed first.
func (m *Model) Close() error {
	if m.library != 0 && !m.corrupted {
		m.library.Close()
	}
	m.library = 0
	// Windows refuses while a library stays loaded; the results do not depend on it.
	_ = os.RemoveAll(m.folder)
	return nil
}
