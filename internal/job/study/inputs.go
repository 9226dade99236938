package study

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/diskcache"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// includes is what an EnergyPlus model brings with it.
type includes struct {
	files   map[string]record.Input
	library string
}

// hashInputs notes every file that a run is known to read.
func (p *planner) hashInputs(ctx context.Context, planned *run) (err error) {
	s, files := planned.scenario, planned.scenario.Files()
	planned.hashes, planned.stamps = map[string]string{}, map[string]string{}
	note := func(key, owner string, input record.Input) {
		planned.hashes[key], planned.stamps[input.Path] = input.SHA256, diskcache.Stamp(input.Path)
		p.inputs[owner+" as "+key] = input
	}
	for _, key := range slices.Sorted(maps.Keys(files)) {
		path := files[key]
		if strings.Contains(key, ".command.") && !settings.IsFile(path) {
			continue // An argument may name a folder, or a file to write.
		}
		if _, known := p.fileHashes[path]; !known {
			if p.fileHashes[path], err = record.HashFile(path); err != nil {
				return fmt.Errorf("%s: %w", key, err)
			}
		}
		note(key, path, record.Input{Path: path, SHA256: p.fileHashes[path]})
	}
	for table, code := range map[string]scenarios.Code{"controller": s.Controller.Code, "trigger": s.Trigger.Code} {
		if code.HasCode() && code.Python == "" && files[table+".command.1"] == "" {
			program, _ := exec.LookPath((*code.Command)[0]) // Its run says that it is missing.
			planned.hashes[table+".command.1"] = p.hashOfProgram(program)
		}
	}
	model := fmt.Sprint(s.EnergyPlus.File, s.EnergyPlus.Home, s.RunsWholeModel())
	included, known := p.included[model]
	if !known {
		if included.files, included.library, err = assemble.Included(ctx, s); err != nil {
			return err
		}
		p.included[model] = included
	}
	for _, input := range included.files {
		// Its name alone, since a bundle may put it beside the model.
		note("energyplus.file:"+filepath.Base(input.Path)+" "+input.SHA256, s.EnergyPlus.File, input)
	}
	planned.hashes["energyplus.home"] = p.hashOfProgram(included.library)
	return nil
}

func (p *planner) hashOfProgram(path string) string {
	if _, known := p.fileHashes[path]; !known && path != "" {
		p.fileHashes[path] = record.HashOfLarge(path)
	}
	return p.fileHashes[path]
}

// noteFile adds a file that no run's scenario names, and that a bundle needs.
func (p *planner) noteFile(path string) {
	if path, err := filepath.Abs(path); err == nil && p.inputs[path].Path == "" && settings.IsFile(path) {
		p.inputs[path] = record.Input{Path: path, SHA256: record.HashOfRegular(path)}
	}
}

func (p *planner) noteScenarioFile(name string) {
	if slices.Contains(scenarios.Names(), name) {
		return
	}
	if name = cmp.Or(p.study.moves[name], name); !filepath.IsAbs(name) {
		name = filepath.Join(p.study.source.Folder, name)
	}
	p.noteFile(name)
	p.noteFile(filepath.Join(name, record.ScenarioFile))
}

// resolveOverrides makes the paths in the flags whole, so that they mean the same in any folder.
func (p *planner) resolveOverrides(s *scenarios.Scenario) {
	if len(p.overrides.Assignments) == 0 {
		return
	}
	files := s.Files()
	for i, assignment := range p.overrides.Assignments {
		key, value, _ := strings.Cut(assignment, "=")
		if key = strings.ToLower(strings.TrimSpace(key)); slices.ContainsFunc(p.overrides.Assignments[i+1:], func(later string) bool {
			return strings.HasPrefix(strings.ToLower(later), key+"=")
		}) || strings.HasPrefix(value, settings.PublicPrefix) {
			continue
		}
		code := s.Controller.Code
		if strings.HasPrefix(key, "trigger.") {
			code = s.Trigger.Code
		}
		switch _, name, _ := strings.Cut(key, "."); {
		case name == "python" && code.Python != "":
			value = code.Python
		case name == "command" && code.Command != nil:
			value = valueText(*code.Command)
		case name == "files" && code.Files != nil:
			value = valueText(*code.Files)
		case files[key] != "":
			value = files[key]
		}
		p.overrides.Assignments[i] = assignment[:strings.Index(assignment, "=")+1] + value
	}
}

// checkUnchanged refuses a result whose files may no longer be those that its id stands for.
func (r *run) checkUnchanged() error {
	for _, path := range slices.Sorted(maps.Keys(r.stamps)) {
		if diskcache.Stamp(path) == r.stamps[path] {
			continue
		}
		for key, named := range r.scenario.Files() {
			if named == path && strings.Contains(key, ".command.") {
				return fmt.Errorf("%s has changed since the study began, and as a word of a command it counts as an input; "+
					"if your program writes it, pass its name in parameters instead", path)
			}
		}
		return fmt.Errorf("%s has changed since the study began; give the same command again", path)
	}
	return nil
}
