//go:build !windows

package child

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"

	"github.com/ebitengine/purego"
)

// notFound matches the loaders' messages on Linux and on macOS.
var notFound = regexp.MustCompile(`^(\S+): cannot open shared object file|Library not loaded: (\S+)`)

// deepestDependency bounds the search for libraries that come with the one asked for.
const deepestDependency = 8

func openLibrary(path string) (uintptr, error) { return openWithNeighbours(path, deepestDependency) }

// openWithNeighbours also finds dependencies that lie beside the library, where the
// system's loader looks only if its maker asked it to.
func openWithNeighbours(path string, depth int) (uintptr, error) {
	for tried := ""; ; {
		library, err := dlopen(path)
		if err == nil {
			return library, nil
		}
		match := notFound.FindStringSubmatch(err.Error())
		if match == nil {
			return 0, fmt.Errorf("its binary cannot be loaded: %s", strings.ReplaceAll(err.Error(), filepath.Dir(path)+"/", ""))
		}
		name := match[1] + match[2]
		neighbour := filepath.Join(filepath.Dir(path), filepath.Base(name))
		if _, err := os.Stat(neighbour); err != nil || name == tried || depth == 0 {
			return 0, MissingLibraryError{name}
		}
		tried = name
		dependency, err := openWithNeighbours(neighbour, depth-1)
		if err != nil {
			return 0, err
		}
		defer closeLibrary(dependency) // By then the library that needs it holds it.
	}
}

// The loader keeps its last error for each thread, and purego fetches it in a second
// call. So each of these functions keeps its goroutine on one thread.

func dlopen(path string) (uintptr, error) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	return purego.Dlopen(path, purego.RTLD_LAZY|purego.RTLD_LOCAL)
}

func findSymbol(library uintptr, name string) (uintptr, error) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	return purego.Dlsym(library, name)
}

func closeLibrary(library uintptr) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	_ = purego.Dlclose(library) // At worst it stays loaded.
}

func cFunction(name string) (uintptr, error) { return findSymbol(purego.RTLD_DEFAULT, name) }
