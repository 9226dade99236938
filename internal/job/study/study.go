// Package study runs a grid of scenarios and seeds, and draws what came of it.
// docs/studies.md describes the file and the folder.
//
// Every run and every training is a pure function of its scenario, and is stored
// under a hash of that, its files and the program. That one rule gives resuming, shards, and results that do
// not depend on the schedule.
package study

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/words"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
)

// FormatVersion is the newest format of study files and folders that this program reads.
// In format 1, a built-in scenario's name means what it did before the adaptive actor.
const FormatVersion = 2

// DefaultName is the built-in study that runs when none is named.
const DefaultName = "paper"

//go:embed builtin/*.toml
var builtin embed.FS

// Study is a study file.
type Study struct {
	FormatVersion int    `toml:"format_version" default:"2" range:"1..2"`
	Name          string `toml:"name"`
	Description   string `toml:"description"`
	// The top-level Sweep is the study's one series, or what all its series start from.
	Sweep
	Series  []Series `toml:"series"`
	Figures []Figure `toml:"figures"`

	// Table names the columns of the LaTeX tables.
	Table []string `toml:"table"`

	origins settings.Origins
	source  Source
	moves   assemble.Moves
}

// Sweep is a grid of runs.
type Sweep struct {
	Scenario string   `toml:"scenario"`
	Seeds    []uint64 `toml:"seeds"`
	// Set gives scenario keys one value, and Grid a list of values to try.
	Set   map[string]any `toml:"set"`
	Grid  map[string]any `toml:"grid"`
	Train string         `toml:"train" oneof:"auto,always,never"`
	// Record keeps each run's whole record, not only its summary.
	Record *bool `toml:"record"`
	// Stock makes each seed the number of a generated building, in place of the scenario's.
	Stock *bool `toml:"stock"`
	// Baseline names the series that each run is compared with.
	Baseline string `toml:"baseline"`
}

// Series is a named sweep: one curve of a figure.
type Series struct {
	Name string `toml:"name"`
	Sweep
}

// Figure is one picture.
type Figure struct {
	Name    string `toml:"name"`
	Caption string `toml:"caption"`
	Kind    string `toml:"kind" default:"curve" oneof:"curve,compare,day,bytes"`
	// X and Y name columns of the results; in a day figure Y names one of the trace.
	X      string   `toml:"x"`
	Y      string   `toml:"y"`
	XLabel string   `toml:"x_label"`
	YLabel string   `toml:"y_label"`
	LogX   bool     `toml:"log_x"`
	LogY   bool     `toml:"log_y"`
	Sends  bool     `toml:"sends"`
	Series []string `toml:"series"`
	// Medians draws the median over the seeds, and no interval.
	Medians bool `toml:"medians"`
	// Difference draws Y less that of the baseline's run with the same seed.
	Difference bool `toml:"difference"`
}

// Names lists the built-in studies.
func Names() []string {
	paths, _ := fs.Glob(builtin, "builtin/*.toml") // The pattern is well-formed.
	for i, path := range paths {
		paths[i] = words.Stem(path)
	}
	return paths
}

// Text returns the file of a built-in study.
func Text(name string) (string, error) {
	if !slices.Contains(Names(), name) {
		return "", fault.Inputf("%q is not a built-in study (%s)%s", name, strings.Join(Names(), ", "), fault.Suggest(name, Names()))
	}
	text, err := builtin.ReadFile("builtin/" + name + ".toml")
	return string(text), err
}

// Load reads a built-in study or a TOML file.
func Load(nameOrPath string) (*Study, error) {
	if text, err := Text(nameOrPath); err == nil {
		return parse(nameOrPath, text)
	}
	if _, err := os.Stat(nameOrPath); errors.Is(err, fs.ErrNotExist) {
		return nil, fault.Inputf("%q is neither a file nor a built-in study (%s)%s",
			nameOrPath, strings.Join(Names(), ", "), fault.Suggest(nameOrPath, Names()))
	}
	document, err := settings.Read(nameOrPath)
	if err != nil {
		return nil, fault.Input(err)
	}
	return fromDocument(nameOrPath, document)
}

func parse(path, text string) (*Study, error) {
	document, err := settings.Parse(path, filepath.Dir(path), text)
	if err != nil {
		return nil, fault.Input(err)
	}
	return fromDocument(path, document)
}

func fromDocument(path string, document *settings.Document) (*Study, error) {
	study := settings.Defaults[Study]()
	study.Name, study.origins = words.Stem(path), settings.Origins{Document: document}
	study.source = Source{File: filepath.Base(path), Text: document.Text(), Folder: filepath.Dir(path)}
	if err := document.Apply(&study); err != nil {
		return nil, fault.Input(err)
	}
	return &study, fault.Input(study.origins.Locate(study.checkNames()))
}

// StartPathsFrom names the folder that the study's paths start from, in place of its file's.
func (s *Study) StartPathsFrom(folder string) { s.source.Folder = folder }

var fileName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$`)

func (s *Study) checkNames() error {
	var seriesNames, figureNames []string
	for i, series := range s.Series {
		if series.Name == "" || slices.Contains(seriesNames, series.Name) {
			return settings.Errorf(fmt.Sprintf("series.%d.name", i+1), "each series needs a name of its own")
		}
		seriesNames = append(seriesNames, series.Name)
	}
	for i, figure := range s.Figures {
		if !fileName.MatchString(figure.Name) || slices.Contains(figureNames, strings.ToLower(figure.Name)) {
			return settings.Errorf(fmt.Sprintf("figures.%d.name", i+1),
				"each figure needs a name of its own for its file, of letters, digits, - and _")
		}
		figureNames = append(figureNames, strings.ToLower(figure.Name))
		for _, name := range figure.Series {
			if !slices.Contains(seriesNames, name) {
				return settings.Errorf(fmt.Sprintf("figures.%d.series", i+1), "there is no series %q%s",
					name, fault.Suggest(name, seriesNames))
			}
		}
	}
	return nil
}
