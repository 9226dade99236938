package child

import (
	"debug/pe"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/windows"
)

func openLibrary(path string) (uintptr, error) {
	// With this flag, dependencies are looked for beside the library first.
	library, err := windows.LoadLibraryEx(path, 0, windows.LOAD_WITH_ALTERED_SEARCH_PATH)
	if err == nil {
		return uintptr(library), nil
	}
	if errors.Is(err, windows.ERROR_MOD_NOT_FOUND) {
		if name := firstMissing(path, map[string]bool{}); name != "" {
			return 0, MissingLibraryError{name}
		}
	}
	return 0, fmt.Errorf("its binary cannot be loaded: %w", err)
}

// firstMissing names a dependency that cannot be found, since Windows does not.
func firstMissing(path string, seen map[string]bool) string {
	file, err := pe.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	symbols, _ := file.ImportedSymbols() // With none, the system's message has to do.
	for _, symbol := range symbols {
		_, name, _ := strings.Cut(symbol, ":")
		if seen[name] {
			continue
		}
		seen[name] = true
		neighbour := filepath.Join(filepath.Dir(path), filepath.Base(name))
		if _, err := os.Stat(neighbour); err == nil {
			if missing := firstMissing(neighbour, seen); missing != "" {
				return missing
			}
		} else if dependency, err := windows.LoadLibrary(name); err != nil {
			return name
		} else {
			closeLibrary(uintptr(dependency))
		}
	}
	return ""
}

func findSymbol(library uintptr, name string) (uintptr, error) {
	return windows.GetProcAddress(windows.Handle(library), name)
}

func closeLibrary(library uintptr) { _ = windows.FreeLibrary(windows.Handle(library)) } // At worst it stays loaded.

var cLibrary = windows.NewLazySystemDLL("msvcrt.dll")

func cFunction(name string) (uintptr, error) {
	function := cLibrary.NewProc(name)
	if err := function.Find(); err != nil {
		return 0, err
	}
	return function.Addr(), nil
}
