// Package trnsys writes the files that attach a TRNSYS deck to the bridge.
//
// Type 3157 has no socket: it embeds Python and calls one script. That script,
// hvac_bridge.py, forwards the calls to the simulator socket. docs/trnsys.md is the
// walk-through.
package trnsys

import (
	"bytes"
	"embed"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"text/template"

	"github.com/BurntSushi/toml"

	"github.com/hvacbridge/hvacbridge/bridge/protocol"
	"github.com/hvacbridge/hvacbridge/internal/base/atomicfile"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// The files that [Write] puts beside a deck.
const (
	ScenarioFile = "scenario.toml"
	ScriptFile   = "hvac_bridge.py"
	SettingsFile = "hvac_bridge.ini"
	CardsFile    = "hvac_bridge.dck"
)

//go:embed hvac_bridge.py
var script []byte

//go:embed templates
var templateFiles embed.FS

// Setup says what [Write] writes.
type Setup struct {
	Scenario *scenarios.Scenario
	// Base, if set, names the built-in scenario from which Scenario differs only in its
	// zones and in [simulator]. The file is then short and commented, in place of complete.
	Base string
	// KeepScenario leaves the folder's scenario file as it is.
	KeepScenario bool
	// Program is the path of the bridge program, for the script to start. It may be empty.
	Program string

	found *findings
}

// Outcome says what became of one file.
type Outcome struct {
	Name string
	// Kept is true for a file that was there and stays as it was.
	Kept bool
	// Backup is the name under which an earlier, different file now lies.
	Backup string
}

// Write puts the files in a folder. It keeps existing settings, and moves aside any
// other file that would change.
func Write(folder string, setup Setup) ([]Outcome, error) {
	scenario := *setup.Scenario
	scenario.Base = setup.Base
	data, err := newCards(&scenario, setup.found)
	if err != nil {
		return nil, err
	}
	if found := setup.found; found != nil {
		data.Deck, data.BuildingFile = seenFrom(folder, found.Path), seenFrom(folder, found.givenBuilding)
	}
	scenarioText, scenarioErr := scenario.TOML()
	if setup.Base != "" {
		scenarioText, scenarioErr = fill(ScenarioFile, data)
	}
	settings, settingsErr := fill(SettingsFile, map[string]string{"URL": protocol.DefaultURL, "Program": setup.Program})
	deck, deckErr := fill(CardsFile, data)
	if err := errors.Join(scenarioErr, settingsErr, deckErr, os.MkdirAll(folder, 0o777)); err != nil {
		return nil, err
	}
	var outcomes []Outcome
	for _, file := range []struct {
		name string
		text []byte
		keep bool
	}{
		{ScenarioFile, scenarioText, setup.KeepScenario},
		{ScriptFile, script, false},
		{SettingsFile, settings, true},
		{CardsFile, bytes.ReplaceAll(deck, []byte("\n"), []byte("\r\n")), false},
	} {
		outcome, err := place(filepath.Join(folder, file.name), file.text, file.keep)
		if err != nil {
			return outcomes, err
		}
		outcomes = append(outcomes, outcome)
	}
	return outcomes, nil
}

func fill(name string, data any) ([]byte, error) {
	name += ".tmpl"
	parsed, err := template.New(name).Funcs(template.FuncMap{"number": number, "toml": tomlString}).ParseFS(templateFiles,
		"templates/"+name)
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	err = parsed.Execute(&text, data)
	return text.Bytes(), err
}

func tomlString(value string) string {
	line, _ := toml.Marshal(map[string]string{"v": value}) // A string always encodes.
	return string(bytes.TrimSpace(bytes.TrimPrefix(line, []byte("v = "))))
}

// seenFrom returns a path as it is from a folder, so that the two can move together.
func seenFrom(folder, path string) string {
	if path == "" {
		return ""
	}
	if relative, err := filepath.Rel(absolute(folder), absolute(path)); err == nil {
		return filepath.ToSlash(relative)
	}
	return absolute(path)
}

func place(path string, text []byte, keep bool) (Outcome, error) {
	outcome := Outcome{Name: filepath.Base(path)}
	earlier, err := os.ReadFile(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return outcome, err
	case keep || bytes.Equal(earlier, text):
		outcome.Kept = true
		return outcome, nil
	}
	backup, err := atomicfile.WriteKeeping(path, text)
	if backup != "" {
		outcome.Backup = filepath.Base(backup)
	}
	return outcome, err
}
