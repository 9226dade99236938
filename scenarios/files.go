package scenarios

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/input/settings"
)

// Files maps each key that names a file to that file's absolute path.
func (s *Scenario) Files() map[string]string {
	files := map[string]string{}
	s.WithFiles(func(key, path string) string {
		files[key] = path
		return path
	})
	return files
}

// WithFiles returns a copy in which each of [Scenario.Files] has the path that move gives it.
//
// Deprecated: It serves only this module.
func (s *Scenario) WithFiles(move func(key, path string) string) *Scenario {
	moved := *s
	moved.dropUnusedCode()
	for _, part := range moved.codedParts() {
		for _, list := range []**[]string{&part.Command, &part.Files} {
			if *list != nil {
				*list = new(slices.Clone(**list))
			}
		}
	}
	settings.Walk(&moved, func(field settings.Field) {
		kind := field.Tag.Get("path")
		if kind == "" || kind == "folder" || field.Value.String() == "" {
			return
		}
		switch text := field.Value.String(); {
		case kind == "code":
			file, name := settings.SplitCode(text)
			field.Value.SetString(move(field.Key, file) + ":" + name)
		case kind == "words" && !isAbsolute(text), strings.HasPrefix(text, settings.BuiltinPrefix):
		default:
			field.Value.SetString(move(field.Key, text))
		}
	})
	return &moved
}

// isAbsolute also knows a path from another operating system.
func isAbsolute(path string) bool {
	return filepath.IsAbs(path) || strings.HasPrefix(path, "/") || strings.HasPrefix(path[min(1, len(path)):], `:\`)
}

// AddWarnings gives the scenario warnings that go into the record of each run of it.
//
// Deprecated: It serves only this module.
func (s *Scenario) AddWarnings(texts ...string) {
	s.surveyWarnings = slices.Concat(s.surveyWarnings, texts)
}
