package energyplus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/engine"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
)

const largestFile = 256 << 20

// model is a user's model, with the EnergyPlus that runs it.
type model struct {
	objects epjson.Model
	// thermostats holds the thermostat of each zone that has one.
	thermostats map[string]thermostat
	// name is the file's, for messages, and key stands for the model in a memo.
	name, key string
	library   string
	// version is the model's, such as "25.2", or "" if it does not say.
	version string
	// warnings bear on every run of it.
	warnings []string
	// told keeps a study from saying many times what was dropped.
	told sync.Once
}

var models memo[*model]

var (
	idfComment  = regexp.MustCompile(`!.*`)
	idfVersion  = regexp.MustCompile(`(?i)(?:^|;)\s*version\s*,\s*(\d+\.\d+)`)
	idfZone     = regexp.MustCompile(`(?i)(?:^|;)\s*zone\s*,`)
	idfTemplate = regexp.MustCompile(`(?i)(?:^|;)\s*(HVACTemplate|GroundHeatTransfer):`)
	idfMacro    = regexp.MustCompile(`(?m)^\s*##\w+`)
	jsonVersion = regexp.MustCompile(`"version_identifier"\s*:\s*"?(\d+\.\d+)`)
)

// readModel has EnergyPlus check the model and turn it into epJSON, once a process.
func readModel(ctx context.Context, files Files) (*model, error) {
	path, err := filepath.Abs(files.Model)
	if err != nil {
		return nil, err
	}
	key := stamp(path) + files.Home + "\n" + os.Getenv(engine.HomeVariable)
	m, err := models.get(ctx, key, func() (*model, error) {
		text, err := textfile.Read(files.Model, largestFile)
		if err != nil {
			return nil, err
		}
		m := &model{name: filepath.Base(path), key: key}
		isJSON := strings.EqualFold(filepath.Ext(path), ".epjson") || strings.HasPrefix(strings.TrimSpace(text), "{")
		bare, versionPattern := text, jsonVersion
		if !isJSON {
			bare, versionPattern = idfComment.ReplaceAllString(text, ""), idfVersion
			if macro := idfMacro.FindString(bare); macro != "" {
				return nil, fault.Inputf("%s: it has macros, such as %s; run EPMacro on it, and name the result",
					m.name, strings.TrimSpace(macro))
			} else if !idfZone.MatchString(bare) {
				return nil, fault.Inputf("%s: it has no Zone object; is it a whole EnergyPlus model, in IDF or epJSON?", m.name)
			}
		}
		if match := versionPattern.FindStringSubmatch(bare); match != nil {
			m.version = match[1]
		}
		if m.library, err = engine.Find(files.Home, m.version); err != nil {
			return nil, err
		}
		if err := m.convert(ctx, text, isJSON, idfTemplate.MatchString(bare)); err != nil {
			return nil, err
		}
		m.objects.Anchor(filepath.Dir(path))
		m.thermostats = findThermostats(m.objects)
		return m, nil
	})
	if err == nil {
		fault.Warn(ctx, m.warnings...)
	}
	return m, err
}

func (m *model) convert(ctx context.Context, text string, isJSON, hasTemplates bool) (err error) {
	input, arguments := "in.idf", []string{"--convert-only"}
	if isJSON {
		if m.objects, err = epjson.Parse([]byte(text)); err != nil {
			return fault.Inputf("%s: it is not epJSON: %w", m.name, err)
		}
		if len(m.objects["Zone"]) == 0 {
			return fault.Inputf("%s: it has no Zone object; is it a whole EnergyPlus model?", m.name)
		}
		input = "in.epJSON"
	} else if _, err := os.Stat(filepath.Join(filepath.Dir(m.library), "Energy+.idd")); err == nil && hasTemplates {
		arguments = append(arguments, "--expandobjects") // It needs that file, which one of the PyPI builds lacks.
	}
	run, err := engine.Start(ctx, engine.Job{
		Library: m.library, Files: map[string][]byte{input: []byte(text)}, Arguments: append(arguments, input),
	})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, run.Close()) }()
	// Templates that were not expanded stop EnergyPlus only after it has converted them.
	if err := run.Begin(ctx); err != nil &&
		(strings.Count(err.Error(), "Severe: ") != 1 || !strings.Contains(err.Error(), "Severe: HVACTemplate:*")) {
		return m.blame(run, err)
	}
	if m.version != "" && m.version != run.Version {
		m.warnings = append(m.warnings, m.name+": "+m.mismatch(run))
	}
	if isJSON {
		return nil
	}
	converted, err := run.File("in.epJSON")
	if err == nil {
		m.objects, err = epjson.Parse(converted)
	}
	return err
}

// blame names the model in a run's error, and the two versions if they differ.
func (m *model) blame(run *engine.Run, err error) error {
	if m.version != "" && m.version != run.Version && fault.IsInput(err) {
		return fmt.Errorf("%s: %s. %w", m.name, m.mismatch(run), err)
	}
	return fmt.Errorf("%s: %w", m.name, err)
}

func (m *model) mismatch(run *engine.Run) string {
	return fmt.Sprintf("the model is for EnergyPlus %s, and the one in %s is %s; name another in energyplus.home, or bring the model up to date with IDFVersionUpdater",
		m.version, filepath.Dir(m.library), run.Version)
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
