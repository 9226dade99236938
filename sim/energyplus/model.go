package energyplus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/hvacbridge/hvacbridge/internal/base/diskcache"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/engine"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/idf"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/upgrade"
)

const largestFile = 256 << 20

// model is a user's model, with the EnergyPlus that runs it.
type model struct {
	// objects holds the whole model, or else its building and its thermostats.
	objects epjson.Model
	// text is the whole model as EnergyPlus was given it, or nil for an epJSON.
	text     idf.Model
	versions versions
	// services holds the HVAC and what goes with it.
	services []service
	// thermostats holds the thermostat of each zone that has one.
	thermostats map[string]thermostat
	// name is the file's, for messages, and key stands for its contents, and those of the files that it names.
	name, key string
	library   string
	// included lists the files that it names.
	included []string
	// warnings bear on every run of it.
	warnings []string
	// told keeps a study from saying many times what was dropped.
	told sync.Once
}

var models memo[*model]

// extent is how much of a model is read.
type extent bool

const building, whole extent = false, true

// readModel has EnergyPlus check the model and turn it into epJSON, once a process.
func readModel(ctx context.Context, files Files, part extent) (*model, error) {
	given, err := Public(files.Model, files.Home)
	if err != nil {
		return nil, err
	}
	path, err := filepath.Abs(given)
	if err != nil {
		return nil, err
	}
	key := fmt.Sprintln(diskcache.Stamp(path), files.Home, os.Getenv(engine.HomeVariable), part, keepsFiles())
	m, err := models.get(ctx, key, func() (*model, error) {
		text, err := textfile.Read(given, largestFile)
		if err != nil {
			return nil, err
		}
		m := &model{name: filepath.Base(path)}
		if err := m.read(ctx, text, files.Home, part); err != nil {
			return nil, fmt.Errorf("%s: %w", m.name, err)
		}
		contents := [][]byte{[]byte(text), fmt.Append(nil, diskcache.Stamp(m.library), part, keepsFiles())}
		m.included = m.objects.Anchor(filepath.Dir(path))
		for _, included := range m.included {
			content, _ := os.ReadFile(included) // EnergyPlus will say that it is missing.
			contents = append(contents, content)
		}
		m.key = diskcache.Digest(contents...)
		m.thermostats = findThermostats(m.objects)
		return m, nil
	})
	if err == nil {
		m.warn(ctx, m.warnings...)
	}
	return m, err
}

// Included returns the other files that a run of a model reads, and the EnergyPlus library that runs it.
// With plugins, those are all the Python files beside the model too.
//
// Deprecated: It serves only this module.
func Included(ctx context.Context, files Files, ownHVAC bool) (included []string, library string, err error) {
	m, err := readModel(ctx, files, extent(ownHVAC))
	if err != nil {
		return nil, "", err
	}
	included = slices.Clone(m.included)
	if len(m.objects["PythonPlugin:Instance"]) > 0 {
		beside, _ := os.ReadDir(filepath.Dir(files.Model)) // The model has just been read there.
		for _, entry := range beside {
			if filepath.Ext(entry.Name()) == ".py" {
				included = append(included, filepath.Join(filepath.Dir(files.Model), entry.Name()))
			}
		}
	}
	return included, m.library, nil
}

func (m *model) warn(ctx context.Context, texts ...string) {
	for _, text := range texts {
		fault.Warn(ctx, m.name+": "+text)
	}
}

func (m *model) read(ctx context.Context, text, home string, part extent) error {
	given, err := parseSource(m.name, text)
	if err != nil {
		return err
	}
	m.services = given.services()
	stripped, err := given.stripped()
	if err != nil {
		return err
	}
	stripped = stripped.withoutIdleCurves()
	versions := versions{Span: upgrade.Span{From: given.version}, part: part}
	if m.library, err = engine.Find(home, versions.preferred()); err != nil {
		return err
	}
	if versions.To, err = libraryVersion(ctx, m.library); err != nil {
		return err
	}
	versions.folder = filepath.Dir(m.library)
	if err := versions.check(); err != nil {
		return err
	}
	if part == building {
		given = stripped
	}
	changes, err := m.convertUpgraded(ctx, given, versions.To, part)
	if err != nil {
		return versions.blame(err, func() bool {
			_, err := m.convertUpgraded(ctx, stripped, versions.To, building)
			return err == nil
		})
	}
	m.versions = versions
	m.warnings = versions.warnings(changes, given.objects == nil)
	return nil
}

// convertUpgraded falls back on the file as it is, whose Version object may be all that is old about it.
func (m *model) convertUpgraded(ctx context.Context, s source, to upgrade.Version, part extent) ([]string, error) {
	upgraded, changes := s.upgraded(to)
	err := m.convert(ctx, upgraded, part)
	if fault.IsInput(err) && len(changes) > 0 && m.convert(ctx, s, part) == nil {
		return nil, nil
	}
	return changes, err
}

func (m *model) convert(ctx context.Context, s source, part extent) (err error) {
	if part == whole {
		if s.text, err = expandTemplates(ctx, filepath.Dir(m.library), s.text); err != nil {
			return err
		}
		m.text = s.text
	}
	input, content, err := s.file()
	if err != nil {
		return err
	}
	arguments := []string{"--convert-only"}
	// Expanding needs that file, which one of the PyPI builds lacks.
	if _, err := os.Stat(filepath.Join(filepath.Dir(m.library), "Energy+.idd")); err == nil && part == whole &&
		slices.ContainsFunc(s.text, func(o *idf.Object) bool {
			return isTemplate(o) ||
				epjson.Family(o.Kind) == "groundheattransfer"
		}) {
		arguments = append(arguments, "--expandobjects")
	}
	converted, err := diskcache.Get(diskcache.Digest(content, fmt.Append(nil, diskcache.Stamp(m.library), input, arguments)),
		func() ([]byte, error) {
			return runConverter(ctx, engine.Job{
				Library: m.library, Files: map[string][]byte{input: content}, Arguments: append(arguments, input),
			})
		})
	if m.objects = s.objects; err != nil || s.objects != nil {
		return err
	}
	if m.objects, err = epjson.Parse(converted); err == nil {
		keepMeaning(m.objects, s.text)
	}
	return err
}

func runConverter(ctx context.Context, job engine.Job) (_ []byte, err error) {
	run, err := engine.Start(ctx, job)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, run.Close()) }()
	// Templates that were not expanded stop EnergyPlus only after it has converted them.
	if err := run.Begin(ctx); err != nil &&
		(strings.Count(err.Error(), "Severe: ") != 1 || !strings.Contains(err.Error(), "Severe: HVACTemplate:*")) {
		return nil, err
	}
	return run.File("in.epJSON")
}

// zone returns the model's spelling of a zone's name.
func (m *model) zone(index int, name string) (string, error) {
	if _, spelled := m.objects.Find("Zone", name); spelled != "" {
		return spelled, nil
	}
	names := m.objects.Names("Zone")
	return "", fault.Input(settings.Errorf(fmt.Sprint("zones.", index+1, ".name"), "%s has no zone %q%s", m.name, name,
		cmp.Or(fault.Suggest(name, names), "; it has "+strings.Join(names[:min(len(names), 20)], ", "))))
}
