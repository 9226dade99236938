package scenarios

import (
	"cmp"
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/socket"
	"github.com/hvacbridge/hvacbridge/internal/base/words"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/legacy"
	"github.com/hvacbridge/hvacbridge/sim/energyplus"
)

// DefaultName is the built-in scenario that runs when none is named.
const DefaultName = "fresno-july"

//go:embed builtin/*.toml
var builtinFiles embed.FS

// Names lists the built-in scenarios.
func Names() []string {
	return stems(builtinFiles, "builtin")
}

func stems(files embed.FS, folder string) []string {
	entries, _ := files.ReadDir(folder) // The folder is embedded, so it is there.
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = words.Stem(entry.Name())
	}
	return names
}

// Load is [Describe] and then [Scenario.Survey], which nothing can cancel here.
func Load(nameOrPath string, assignments ...string) (*Scenario, error) {
	return LoadIn(".", nameOrPath, nil, assignments...)
}

// LoadIn is [Load] with the folder and the file's assignments of [Describe].
func LoadIn(folder, nameOrPath string, inFile []string, assignments ...string) (*Scenario, error) {
	return surveyed(Describe(folder, nameOrPath, inFile, assignments...))
}

func surveyed(s *Scenario, err error) (*Scenario, error) {
	if err == nil {
		err = s.Survey(context.Background())
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

// Describe reads a built-in scenario, a TOML file, the scenario.toml in a folder, or the name of an
// EnergyPlus model. It applies assignments of the form "table.key=value", and checks the result.
// It starts nothing, so zones that are left to a model wait for [Scenario.Survey].
//
// inFile holds the assignments of a file in folder that names the scenario, such as a study. They come
// first. Their paths, and nameOrPath, start from folder.
func Describe(folder, nameOrPath string, inFile []string, assignments ...string) (*Scenario, error) {
	document, name, err := open(folder, nameOrPath)
	if err != nil {
		return nil, fault.Input(err)
	}
	if energyplus.IsModel(nameOrPath) {
		inFile = append(modelAssignments(nameOrPath), inFile...)
	}
	scenario, err := resolve(document, name, folder, inFile, assignments)
	if err != nil {
		return nil, fault.Input(err)
	}
	scenario.origins.Builtin = isBuiltin(nameOrPath)
	return scenario, nil
}

// Parse is [Load] for the text of the file at path, which need not exist.
func Parse(path, text string, assignments ...string) (*Scenario, error) {
	document, err := settings.Parse(path, filepath.Dir(path), text)
	if err != nil {
		return nil, fault.Input(err)
	}
	scenario, err := resolve(document, words.Stem(path), ".", nil, assignments)
	return surveyed(scenario, fault.Input(err))
}

func open(folder, nameOrPath string) (document *settings.Document, name string, err error) {
	if isBuiltin(nameOrPath) {
		document, err = openBuiltin(nameOrPath)
		return document, strings.TrimPrefix(nameOrPath, boptestPrefix), err
	}
	if name, isPublic := strings.CutPrefix(nameOrPath, settings.PublicPrefix); isPublic {
		document, err = settings.Parse(nameOrPath, folder, "")
		return document, name, err
	}
	path := nameOrPath
	if !filepath.IsAbs(path) {
		path = filepath.Join(folder, path)
	}
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, "", fmt.Errorf("%q is neither a file nor a built-in scenario (%s)%s",
			path, strings.Join(Names(), ", "), fault.Suggest(path, Names()))
	}
	if energyplus.IsModel(path) {
		document, err = settings.Parse(path, filepath.Dir(path), "")
		return document, words.Stem(path), err
	}
	if err == nil && info.IsDir() {
		path = filepath.Join(path, "scenario.toml")
	}
	document, err = settings.Read(path)
	return document, words.Stem(path), err
}

func isBuiltin(name string) bool {
	return slices.Contains(Names(), name) || strings.HasPrefix(name, boptestPrefix)
}

func openBuiltin(name string) (*settings.Document, error) {
	if testCase, found := strings.CutPrefix(name, boptestPrefix); found {
		return openBOPTEST(testCase)
	}
	text, err := builtinFiles.ReadFile("builtin/" + name + ".toml")
	if err != nil {
		return nil, err
	}
	return settings.Parse(name, ".", string(text))
}

func resolve(document *settings.Document, name, folder string, inFile, onCommandLine []string) (*Scenario, error) {
	// Taking in so many zones takes seconds, so what the rest of the file rules out is refused first.
	if zones, _ := document.Value("zones").([]map[string]any); len(zones) > socket.CloudZones {
		if rest, err := resolve(document.Without("zones"), name, folder, inFile, onCommandLine); err == nil &&
			rest.Controller.isActor() && rest.Crypto.Circuit != "none" {
			return nil, socket.CheckCloudZones(len(zones))
		}
	}
	return resolveWith(nil, document, name, folder, inFile, onCommandLine)
}

// resolveWith lets start, if not nil, change the defaults.
func resolveWith(
	start func(*Scenario), document *settings.Document, name, folder string, inFile, onCommandLine []string,
) (*Scenario, error) {
	scenario := Default()
	scenario.Trigger.MaxGapSteps = 0
	if start != nil {
		start(scenario)
	}
	if err := scenario.apply(document, name); err != nil {
		return nil, err
	}
	base, version := scenario.Base, scenario.FormatVersion
	assignments := slices.Concat(inFile, onCommandLine)
	if err := cmp.Or(scenario.assign(folder, inFile), scenario.assign(".", onCommandLine)); err != nil {
		return nil, err
	}
	if scenario.Base != base || scenario.FormatVersion != version {
		return nil, errors.New("--set cannot change base or format_version; name the scenario as the command's argument")
	}
	if start == nil && scenario.Training.Actor.Layout != adaptiveLayout && !scenario.hasOldDefaults() {
		return resolveWith((*Scenario).useReadingLayouts, document, name, folder, inFile, onCommandLine)
	}
	scenario.origins = settings.Origins{Document: document, Assignments: assignments}
	scenario.dropUnusedCode()
	scenario.choosePlan()
	scenario.chooseMPCModel()
	scenario.chooseLinear()
	scenario.chooseForCode()
	scenario.chooseForSetpoints(scenario.origins)
	scenario.chooseGap()
	scenario.chooseForNetwork()
	if err := scenario.findPublicFiles(); err != nil {
		return nil, scenario.Locate(err)
	}
	if scenario.leftToModel() {
		scenario.unsurveyed = true
		return scenario, nil
	}
	for _, assignment := range slices.DeleteFunc(slices.Clone(assignments), func(a string) bool { return !setsZones(a) }) {
		if err := settings.Set(scenario, ".", assignment); err != nil {
			return nil, err
		}
	}
	if err := scenario.check(); err != nil {
		return nil, scenario.Locate(err)
	}
	return scenario, nil
}

// assign applies assignments whose paths start from folder. Those to the zones wait, since a later one
// may name the model that has them.
func (s *Scenario) assign(folder string, assignments []string) error {
	for _, assignment := range assignments {
		if setsZones(assignment) {
			continue
		}
		if err := settings.Set(s, folder, assignment); err != nil {
			return err
		}
	}
	return s.settleCode(settings.Origins{Assignments: assignments})
}

// Locate puts the file and line of the key at fault in front of an error about one,
// such as fmu.Open gives. It returns other errors as they are.
func (s *Scenario) Locate(err error) error { return s.origins.Locate(err) }

// States reports whether the scenario's own file or an assignment gives a dotted key, outside any list.
//
// Deprecated: It serves only this module.
func (s *Scenario) States(key string) bool { return s.origins.States(key) }

// apply sets the values of a document's base, and then its own.
func (s *Scenario) apply(document *settings.Document, name string) error {
	origins := settings.Origins{Document: document}
	// A newer file has keys unknown here, so its version is the first thing to report.
	version, _ := document.Value("format_version").(int64)
	if version > FormatVersion {
		return origins.Locate(settings.Errorf("format_version",
			"the file has format %d and this program reads up to %d; install a newer hvacbridge", version, FormatVersion))
	}
	release := legacy.ScenarioOf(int(version))
	s.useRelease(release.Defaults)
	if base, _ := document.Value("base").(string); base != "" {
		base = release.Builtin(base)
		baseDocument, err := openBuiltin(base)
		if err != nil {
			return origins.Locate(settings.Errorf("base", "%q is not one of %s%s", base, strings.Join(Names(), ", "),
				fault.Suggest(base, Names())))
		}
		if err := s.apply(baseDocument, base); err != nil {
			return err
		}
	}
	s.Name, s.Description = name, ""
	if err := document.Apply(s); err != nil {
		return err
	}
	return s.settleCode(origins)
}
