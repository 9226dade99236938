package energyplus

import (
	"context"
	"errors"
	"time"

	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/engine"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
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
