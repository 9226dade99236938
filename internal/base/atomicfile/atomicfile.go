// Package atomicfile replaces files so that a kill leaves the old content or the
// new, never half of either.
package atomicfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
)

// Write replaces the file at path with data.
func Write(path string, data []byte) error {
	temporary := fmt.Sprintf("%s.%08x.tmp", path, rand.Uint32())
	err := os.WriteFile(temporary, data, 0o666)
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err == nil {
		return nil
	}
	_ = os.Remove(temporary) // It may never have been created.
	if cause := errors.Unwrap(err); cause != nil {
		err = cause // The temporary name would only confuse.
	}
	return fmt.Errorf("write %s: %w", path, err)
}

// WriteJSON replaces the file at path with value as indented JSON.
func WriteJSON(path string, value any) error {
	data, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		return fmt.Errorf("write %s: %w", path, err)
	}
	return Write(path, append(data, '\n'))
}
