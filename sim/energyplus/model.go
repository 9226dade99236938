package energyplus

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"time"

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
	// name is the file's, for messages, and key stands for the model in a memo.
	name, key string
	library   string
	// version is the model's, such as "25.2", or "" if it does not say.
	version string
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
	return models.get(ctx, key, func() (*model, error) {
		text, err := textfile.Read(files.Model, largestFile)
		if err != nil {
			return nil, err
		}
		m := &model{name: filepath.Base(path), key: key}
		isJSON := strings.HasPrefix(strings.TrimSpace(text), "{")
		bare, versionPattern := text, jsonVersion
		if !isJSON {
			bare, versionPattern = idfComment.ReplaceAllString(text, ""), idfVersion
			if macro := idfMacro.FindString(bare); macro != "" {
				return nil, fault.Inputf("%s: it has macros, such as %s; run EPMacro on it, and name the result", m.name, strings.TrimSpace(macro))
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
		return m, nil
	})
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
	} else if hasTemplates {
		arguments = append(arguments, "--expandobjects")
	}
	run, err := m.start(ctx, engine.Job{Files: map[string][]byte{input: []byte(text)}, Arguments: append(arguments, input)})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, run.Close()) }()
	if m.version != "" && m.version != run.Version {
		slog.Warn(m.name + ": " + m.mismatch(run))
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

func (m *model) mismatch(run *engine.Run) string {
	return fmt.Sprintf("the model is for EnergyPlus %s, and the one in %s is %s; name another in energyplus.home, or bring the model up to date with IDFVersionUpdater",
		m.version, filepath.Dir(m.library), run.Version)
}

// start returns a run at its first step. The caller closes it.
func (m *model) start(ctx context.Context, job engine.Job) (*engine.Run, error) {
	job.Library = m.library
	run, err := engine.Start(ctx, job)
	if err != nil {
		return nil, err
	}
	if err = run.Begin(ctx); err == nil {
		return run, nil
	}
	if m.version != "" && m.version != run.Version && ctx.Err() == nil {
		err = fmt.Errorf("%s. %w", m.mismatch(run), err)
	}
	return nil, errors.Join(fmt.Errorf("%s: %w", m.name, err), run.Close())
}

// simulate starts a variant of the model, in which it sets the periods and the step.
func (m *model) simulate(ctx context.Context, variant epjson.Model, weather *climate, step time.Duration, signals engine.Signals, periods ...Period) (*engine.Run, error) {
	variant.Amend("Timestep", epjson.Object{"number_of_timesteps_per_hour": int(time.Hour / step)})
	variant.Amend("SimulationControl", epjson.Object{"run_simulation_for_sizing_periods": "No", "run_simulation_for_weather_file_run_periods": "Yes"})
	// The model's first period keeps its say on holidays, daylight saving, rain and snow.
	first := variant.First("RunPeriod")
	delete(variant, "RunPeriod")
	for i, period := range periods {
		start, last := period.Start, period.Last()
		variant.Add("RunPeriod", fmt.Sprint("hvacbridge ", i+1), first.With(epjson.Object{
			"begin_year": start.Year(), "begin_month": start.Month(), "begin_day_of_month": start.Day(),
			"end_year": last.Year(), "end_month": last.Month(), "end_day_of_month": last.Day(),
			"day_of_week_for_start_day": start.Weekday().String(), "treat_weather_as_actual": nil,
		}))
	}
	text, err := json.Marshal(variant)
	if err != nil {
		return nil, err
	}
	return m.start(ctx, engine.Job{
		Files: map[string][]byte{"in.epJSON": text, "in.epw": weather.text}, Arguments: []string{"--weather", "in.epw", "in.epJSON"}, Signals: signals,
	})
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
