package assemble

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/energyplus"
)

func usesEnergyPlus(s *scenarios.Scenario) bool { return s.EnergyPlus.File != "" }

func energyPlusForRun(s *scenarios.Scenario) (sim.Plant, error) { return openEnergyPlus(s, nil) }

// energyPlusForTraining takes the months that a house would, in the model's weather.
func energyPlusForTraining(s *scenarios.Scenario) (sim.Plant, error) {
	if s.Weather.File == "" {
		return nil, errNoEPW
	}
	months, _, err := trainingWeather(s)
	if err != nil {
		return nil, err
	}
	const stream = 0x747261696e
	random := rand.New(rand.NewPCG(s.Run.Seed, stream))
	return openEnergyPlus(s, func() energyplus.Period {
		month := months(random)
		return energyplus.Period{Start: month.Start(), Days: month.Days()}
	})
}

// Included returns the files that the scenario's EnergyPlus model names, by [record.DependentKey], and the library that runs it.
func Included(ctx context.Context, s *scenarios.Scenario) (inputs map[string]record.Input, library string, err error) {
	inputs, keys := map[string]record.Input{}, &s.EnergyPlus
	if !usesEnergyPlus(s) {
		return inputs, "", nil
	}
	paths, library, err := energyplus.Included(ctx, energyplus.Files{Model: keys.File, Home: keys.Home}, s.RunsWholeModel())
	for _, path := range paths {
		if hash := record.HashOfRegular(path); hash != "" {
			inputs[record.DependentKey("energyplus.file", keys.File, path)] = record.Input{Path: path, SHA256: hash}
		}
	}
	return inputs, library, err
}

var errNoEPW = fault.Inputf("an EnergyPlus model needs a weather file; name an EPW file with --weather FILE")

// ErrOwnBand is the error of [UntouchedModel] where passing the band through does not give the model's own set points.
var ErrOwnBand = errors.New("a zone has another band than its thermostat's")

// UntouchedModel returns the scenario's model as plain EnergyPlus runs it, in steps of an hour. Its zones must take set points.
func UntouchedModel(s *scenarios.Scenario) (sim.Plant, error) {
	config := energyPlusConfig(s, nil)
	if slices.Contains(config.OwnBands, false) {
		return nil, ErrOwnBand
	}
	config.Untouched, config.Step, config.Observe, config.Act = true, time.Hour, nil, nil
	return energyplus.Open(config)
}

func openEnergyPlus(s *scenarios.Scenario, nextPeriod func() energyplus.Period) (sim.Plant, error) {
	if s.Weather.File == "" {
		return nil, errNoEPW
	}
	plant, err := energyplus.Open(energyPlusConfig(s, nextPeriod))
	if err != nil {
		return nil, err
	}
	return locatedPlant{plant, s}, nil
}

func energyPlusConfig(s *scenarios.Scenario, nextPeriod func() energyplus.Period) energyplus.Config {
	keys := &s.EnergyPlus
	config := energyplus.Config{
		Files: energyplus.Files{Model: keys.File, Weather: s.Weather.File, Home: keys.Home}, Zones: s.ControlZones(),
		Period: energyplus.Period{Start: s.Run.StartDate(), Days: s.Run.WarmupDays + s.Run.Days}, NextPeriod: nextPeriod,
		Step:       s.Run.Step(),
		OutdoorCO2: s.Site.OutdoorCO2PPM, AirDensity: s.Simulator.AirDensityKgM3,
		TempNoise: s.Sensors.TempNoiseK, CO2Noise: s.Sensors.CO2NoisePPM, Seed: s.Run.Seed,
		WeatherNoise: s.Weather.NoiseK, Observe: keys.Observe, Act: keys.Act, WholeMeter: s.Tariff.BillsBuilding(),
	}
	for i := range s.Zones {
		if zone := &s.Zones[i]; keys.KeepsHVAC() {
			config.Signals = append(config.Signals, keys.Zones[zone.Name])
		} else if s.RunsWholeModel() {
			config.OwnBands = append(config.OwnBands, slices.ContainsFunc(keys.Bands, func(bands energyplus.BandSchedule) bool {
				return slices.Contains(bands.Zones, zone.Name)
			}))
		} else {
			config.Emitters = append(config.Emitters, energyplus.Emitter{
				Lag: time.Duration(zone.EmitterLagS * float64(time.Second)), RadiantFraction: zone.EmitterRadiantFraction,
			})
		}
	}
	if control := s.Controller; control.Kind == "constant" && !control.DrivesSetpoints() && nextPeriod == nil {
		// So a run with everything off is the same as one of EnergyPlus alone.
		each := func(amount float64) []float64 { return slices.Repeat([]float64{amount}, len(s.Zones)) }
		config.WarmUp = &sim.Command{
			Flows: each(control.ConstantFlowKgS), Heat: each(control.ConstantHeatW), Cool: each(control.ConstantCoolW),
		}
	}
	return config
}

// locatedPlant puts the scenario's file and line before an error about a key, which
// EnergyPlus finds only once it runs.
type locatedPlant struct {
	*energyplus.Plant
	scenario *scenarios.Scenario
}

func (p locatedPlant) Reset(ctx context.Context) (sim.Observation, error) {
	observation, err := p.Plant.Reset(ctx)
	return observation, p.scenario.Locate(err)
}
