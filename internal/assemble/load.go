package assemble

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// Load is [scenarios.LoadIn] that a context can end. For a record, it also finds the inputs that have moved,
// and warns of those that have changed.
func Load(ctx context.Context, folder, name string, inFile []string, assignments ...string) (*scenarios.Scenario, error) {
	return Moves(nil).Load(ctx, folder, name, inFile, assignments...)
}

// Moves gives the new path of each file that is known to have moved, by its old one.
type Moves map[string]string

// Load is [Load] for a scenario whose files have moved so.
func (m Moves) Load(
	ctx context.Context, folder, name string, inFile []string, assignments ...string,
) (*scenarios.Scenario, error) {
	name = cmp.Or(m[name], name)
	s, err := scenarios.Describe(folder, name, inFile, assignments...)
	if err == nil && m[s.Controller.Model] != "" {
		// Some defaults follow from the model.
		moved := append(slices.Clone(assignments), scenarios.ModelKey+"="+m[s.Controller.Model])
		s, err = scenarios.Describe(folder, name, inFile, moved...)
	}
	if err == nil && len(m) > 0 {
		s = s.WithFiles(func(key, path string) string {
			if record.IsProgram(key) && record.HashOfRegular(path) == record.HashOfRegular(m[path]) && !m.holdsFolderOf(path) {
				return path
			}
			return cmp.Or(m[path], path)
		})
		moveParameters(s, func(path string) string { return m[path] })
	}
	if err == nil {
		if run := recordAt(folder, name); run != nil {
			s = followRecord(ctx, s, run)
		}
		err = Survey(ctx, s)
	}
	if ctx.Err() != nil {
		return nil, errors.New("interrupted")
	}
	return s, err
}

// holdsFolderOf tells a program of the project's own from one that is installed.
func (m Moves) holdsFolderOf(program string) bool {
	for old := range m {
		if old != program && (old == filepath.Dir(program) || filepath.Dir(old) == filepath.Dir(program)) {
			return true
		}
	}
	return false
}

// moveParameters changes each parameter that is the whole path of an input which has moved.
func moveParameters(s *scenarios.Scenario, moved func(path string) string) {
	for _, code := range []*scenarios.Code{&s.Controller.Code, &s.Trigger.Code} {
		if code.Parameters == nil {
			continue
		}
		parameters := maps.Clone(*code.Parameters)
		for name, value := range parameters {
			if path, isText := value.(string); isText {
				parameters[name] = cmp.Or(moved(path), path)
			}
		}
		code.Parameters = &parameters
	}
}

type repeatedKey struct{}

// Repeating returns a context for a run of the named scenario. If that is a record, [WarnOfOtherInputs] compares with it.
func Repeating(ctx context.Context, name string) context.Context {
	return context.WithValue(ctx, repeatedKey{}, recordAt(".", name))
}

// WarnOfOtherInputs takes the files that a run has read. Code or a model may name one by its whole path, and so pass over
// the copy that [Load] has found.
func WarnOfOtherInputs(ctx context.Context, read map[string]record.Input) {
	run, _ := ctx.Value(repeatedKey{}).(*record.Record)
	if run == nil {
		return
	}
	for _, path := range record.OtherInputs(read, run.Manifest.Inputs) {
		for _, key := range slices.Sorted(maps.Keys(run.Manifest.Inputs)) {
			if strings.Contains(key, ":") && run.Manifest.Inputs[key].Path == path {
				fault.Warn(ctx, changedInput(key, path))
			}
		}
	}
}

func changedInput(key, path string) string {
	return fmt.Sprintf("%s, the record's %s, has changed since its run, so this one may differ", path, key)
}

// recordAt returns the record whose folder or scenario file is named, or nil.
func recordAt(folder, name string) *record.Record {
	if slices.Contains(scenarios.Names(), name) {
		return nil
	}
	if !filepath.IsAbs(name) {
		name = filepath.Join(folder, name)
	}
	if filepath.Base(name) == record.ScenarioFile {
		name = filepath.Dir(name)
	}
	run, err := record.Open(name)
	if err != nil {
		return nil
	}
	return run
}

// followRecord leaves alone a key that the user has pointed at another file.
func followRecord(ctx context.Context, s *scenarios.Scenario, run *record.Record) *scenarios.Scenario {
	var warnings []string
	warn := func(key, path string) { warnings = append(warnings, changedInput(key, path)) }
	moves := Moves{}
	followed := map[string]string{}
	s = s.WithFiles(func(key, path string) string {
		input, known := run.Manifest.Inputs[key]
		if !known || key == "cloud.token_file" || !input.IsAt(path) {
			return path
		}
		found, _ := run.Find(key, ".")
		if followed[key] = cmp.Or(found, path); found == "" && record.HashOfRegular(path) != "" {
			warn(key, path)
		}
		return followed[key]
	})
	for _, key := range slices.Sorted(maps.Keys(run.Manifest.Inputs)) {
		if path := record.DependentPath(key, followed); path != "" {
			// EnergyPlus's plant also looks beside the model, and a missing file gets its own error.
			if hash := record.HashOfRegular(path); hash != "" && hash != run.Manifest.Inputs[key].SHA256 {
				warn(key, path)
			} else if hash != "" {
				moves[run.Manifest.Inputs[key].Path] = path
			}
		}
	}
	moveParameters(s, func(path string) string { return moves[path] })
	if _, err := os.Stat(s.EnergyPlus.Home); err != nil {
		s.EnergyPlus.Home = "" // It was another machine's.
	}
	s.AddWarnings(warnings...)
	fault.Warn(ctx, warnings...)
	return s
}
