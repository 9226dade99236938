package modular

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
)

// Path is a family of processor instructions. Every path gives the same results.
type Path int

// The paths, from slowest to fastest.
const (
	Portable Path = iota // Lattigo's code
	AVX2                 // with FMA
	IFMA                 // AVX-512 F, DQ and IFMA
)

// PathVariable names the environment variable that forces a slower path.
const PathVariable = "HVACBRIDGE_ARITHMETIC"

var pathNames = []string{"portable", "avx2", "avx512-ifma"}

func (p Path) String() string { return pathNames[p] }

// Available lists the paths that this processor has, the fastest last.
func Available() []Path { return []Path{Portable, AVX2, IFMA}[:fastestPath()+1] }

// Chosen returns the fastest path that the processor has and [PathVariable] allows.
// With an error, which says what is wrong with the variable, the path is still usable.
func Chosen() (Path, error) { return chosen() }

var chosen = sync.OnceValues(func() (Path, error) { return choose(os.Getenv(PathVariable), fastestPath()) })

func choose(setting string, fastest Path) (Path, error) {
	name := strings.ToLower(strings.TrimSpace(setting))
	if name == "" {
		return fastest, nil
	}
	limit := slices.Index(pathNames, name)
	if limit < 0 {
		return fastest, fmt.Errorf("%s is %.40q; leave it empty, or use one of %s",
			PathVariable, setting, strings.Join(pathNames, ", "))
	}
	return min(Path(limit), fastest), nil
}

// PerPath returns a function that builds its result once for each path.
func PerPath[T any](build func(Path) T) func(Path) T {
	var results [IFMA + 1]func() T
	for path := range results {
		results[path] = sync.OnceValue(func() T { return build(Path(path)) })
	}
	return func(path Path) T { return results[path]() }
}
