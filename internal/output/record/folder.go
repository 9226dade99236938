package record

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
	"unicode"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

// DefaultParent is where records go when no folder is named.
const DefaultParent = "runs"

// CheckFree returns an error unless folder is empty or does not exist yet.
func CheckFree(folder string) error {
	entries, err := os.ReadDir(folder)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return fault.Inputf("%s cannot hold a record: %w", folder, err)
	case len(entries) > 0:
		return fault.Inputf("%s already exists and is not empty; a record is never overwritten, so choose another --out or remove it", folder)
	}
	return nil
}

// NewFolder creates a folder beneath parent, named after the scenario and the time.
func NewFolder(parent, scenarioName string) (string, error) {
	if err := os.MkdirAll(parent, 0o777); err != nil {
		return "", err
	}
	base := filepath.Join(parent, FolderName(scenarioName)+time.Now().Format("-20060102-150405"))
	for folder, attempt := base, 2; ; folder, attempt = fmt.Sprintf("%s-%d", base, attempt), attempt+1 {
		if err := os.Mkdir(folder, 0o777); !errors.Is(err, fs.ErrExist) {
			return folder, err
		}
	}
}

// FolderName makes a user's name safe to use as a folder on any system.
func FolderName(name string) string {
	return strings.Map(func(char rune) rune {
		if unicode.IsLetter(char) || unicode.IsDigit(char) || char == '_' {
			return char
		}
		return '-'
	}, fmt.Sprintf("%.40s", name))
}
