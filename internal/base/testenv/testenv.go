// Package testenv finds the public data and outside programs that some tests
// need. A test skips where they are missing, and fails instead under CI=true.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Data returns the path of a file under the folder that HVACBRIDGE_TESTDATA names.
func Data(t testing.TB, name string) string {
	t.Helper()
	root := os.Getenv("HVACBRIDGE_TESTDATA")
	if root == "" {
		Missing(t, "HVACBRIDGE_TESTDATA does not name the folder of public test data")
	}
	path := filepath.Join(root, filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		Missing(t, err.Error())
	}
	return path
}

// Program returns the path of the first of the named programs that is on PATH.
func Program(t testing.TB, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	Missing(t, strings.Join(names, " or ")+" is not on PATH")
	return ""
}

// Missing ends a test whose prerequisite is absent.
func Missing(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatal(reason)
	}
	t.Skip(reason)
}
