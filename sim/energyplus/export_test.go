package energyplus

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/engine"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/idf"
)

// Objects returns a copy of a model as epJSON.
func Objects(ctx context.Context, path string) (epjson.Model, error) {
	m, err := readModel(ctx, Files{Model: path}, whole)
	if err != nil {
		return nil, err
	}
	return m.objects.Clone(), nil
}

// RunPlain runs the model, stripped or whole, with none of our equipment and no callback, as the
// program energyplus would. It returns eplusout.eso with a variable at every step, if one is named.
func RunPlain(
	ctx context.Context, files Files, period Period, step time.Duration, stripped bool, variable string,
) (eso []byte, err error) {
	config := &Config{Files: files, Zones: make([]sim.Zone, 1), Period: period, Step: step}
	if !stripped {
		config.Signals = make([]ZoneSignals, 1)
	}
	m, weather, err := read(ctx, config)
	if err != nil {
		return nil, err
	}
	variant := m.fabric(400)
	if !stripped {
		variant = m.objects.Filter(func(kind string) bool { return !epjson.IsReport(kind) })
	}
	if variable == "" {
		silence(variant)
	} else {
		// Timestep would give the mean over the shorter steps that EnergyPlus takes when the air changes fast.
		variant.Add("Output:Variable", "plain", epjson.Object{
			"key_value": "*", "variable_name": variable, "reporting_frequency": "Detailed",
		})
	}
	run, err := m.simulate(ctx, variant, weather, step, engine.Signals{}, period)
	if err != nil {
		return nil, err
	}
	if variable != "" {
		eso, err = run.File("eplusout.eso")
	}
	return eso, errors.Join(err, run.Close())
}

var WithLeapDay = withLeapDay

// RunAsItIs runs an IDF itself, with nothing changed but its period and its output. It returns eplusout.eso with some meters.
func RunAsItIs(ctx context.Context, files Files, period Period, meters ...string) ([]byte, error) {
	text, textErr := os.ReadFile(files.Model)
	weather, weatherErr := os.ReadFile(files.Weather)
	library, findErr := engine.Find("", "")
	objects, err := idf.Parse(string(text))
	if err := errors.Join(textErr, weatherErr, findErr, err); err != nil {
		return nil, err
	}
	own, last := objects.Of("RunPeriod")[0], period.Last()
	objects = slices.DeleteFunc(objects, func(o *idf.Object) bool { return epjson.IsReport(o.Kind) || o.Is("RunPeriod") })
	copy(objects.Of("SimulationControl")[0].Fields[3:], []string{"No", "Yes"})
	added := fmt.Sprintf("RunPeriod,Plain,%s,%s,,%s;", period.Start.Format("1,2,2006"), last.Format("1,2,2006"),
		strings.Join(own.From(8), ","))
	for _, meter := range meters {
		added += "Output:Meter," + meter + ",Timestep;"
	}
	run, err := engine.Start(ctx, engine.Job{
		Library: library, Files: map[string][]byte{"in.idf": append(objects.Text(), added...), "in.epw": weather},
		Arguments: []string{"--weather", "in.epw", "in.idf"},
	})
	if err != nil {
		return nil, err
	}
	defer run.Close()
	if err := run.Begin(ctx); err != nil {
		return nil, err
	}
	return run.File("eplusout.eso")
}

// Forget leaves only what a new process would have.
func Forget() {
	for _, entries := range []*sync.Map{
		&models.entries, &climates.entries, &bandSchedules.entries, &sizings.entries, &libraryVersions.entries,
	} {
		entries.Clear()
	}
}

// Alone returns a run of EnergyPlus with no callback, on the very files that the plant is running.
func (p *Plant) Alone(ctx context.Context) func() error {
	model, modelErr := p.run.File("in.epJSON")
	weather, weatherErr := p.run.File("in.epw")
	return func() error {
		run, err := engine.Start(ctx, engine.Job{
			Library: p.model.library, Files: map[string][]byte{"in.epJSON": model, "in.epw": weather},
			Arguments: []string{"--weather", "in.epw", "in.epJSON"},
		})
		if err := errors.Join(modelErr, weatherErr, err); err != nil {
			return err
		}
		return errors.Join(run.Begin(ctx), run.Close())
	}
}
