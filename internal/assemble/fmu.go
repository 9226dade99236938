package assemble

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hvacbridge/hvacbridge/fmu"
	"github.com/hvacbridge/hvacbridge/internal/base/diskcache"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/fmi"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

func fmuIn(build houseBuilder) func(*scenarios.Scenario) (sim.Plant, error) {
	return func(s *scenarios.Scenario) (sim.Plant, error) {
		plant, err := openFMU(s, build)
		if err != nil {
			return nil, err
		}
		return plant, nil
	}
}

// openFMU puts the scenario's FMU in the period, weather and occupancy of a house.
func openFMU(s *scenarios.Scenario, build houseBuilder) (*fmu.Plant, error) {
	house, err := build(s, s.Run.Seed)
	if err != nil {
		return nil, err
	}
	plant, err := fmu.Open(fmuConfig(s, house.(fmu.Surroundings)))
	return plant, s.Locate(err)
}

func fmuConfig(s *scenarios.Scenario, around fmu.Surroundings) fmu.Config {
	keys := s.FMU
	config := fmu.Config{
		File: keys.File, Zones: s.ControlZones(), Weather: keys.Weather, Parameters: keys.Parameters, Units: keys.Units,
		FullScale: keys.FullScale, Ranges: keys.Ranges, Meters: keys.Meters,
		AirDensity: s.Simulator.AirDensityKgM3, Volumes: s.Volumes(), Step: s.Run.Step(),
		Substeps: s.Run.StepS / cmp.Or(keys.StepS, s.Run.StepS),
		Start:    keys.StartS, Surroundings: around,
	}
	for _, zone := range config.Zones {
		config.Variables = append(config.Variables, keys.Zones[zone.Name])
	}
	return config
}

// hasOwnWeather reports whether the plant is an FMU that gets none of the scenario's weather.
func hasOwnWeather(s *scenarios.Scenario) bool {
	fed, outdoors := s.FMU.Weather, s.FMU.Weather.OutdoorTemp
	if fed.OutdoorTemp = ""; s.FMU.File == "" || fed != (fmu.WeatherVariables{}) || outdoors == "" {
		return s.FMU.File != "" && fed == fmu.WeatherVariables{}
	}
	isRead, _ := once("read "+diskcache.Stamp(s.FMU.File)+outdoors, func() (bool, error) { // The plant reports a fault in the file.
		description, err := fmi.Describe(s.FMU.File)
		if err != nil {
			return false, err
		}
		variable, err := description.Find(outdoors)
		return variable.Causality == "output" || variable.Causality == "local", err
	})
	return isRead
}

func bandIsInFMU(s *scenarios.Scenario) bool {
	return s.FMU.File != "" && slices.ContainsFunc(s.Zones, func(zone scenarios.Zone) bool { return mapsBand(s, zone.Name) })
}

func mapsBand(s *scenarios.Scenario, zone string) bool {
	return s.FMU.Zones[zone].MinTemp+s.FMU.Zones[zone].MaxTemp != ""
}

// takeFMUBands runs the FMU once, so that the coming bands are known as they are on any other plant.
func takeFMUBands(ctx context.Context, s *scenarios.Scenario) error {
	samples, err := once(keyOf(s), func() ([][]sim.Band, error) { return sampleFMUBands(ctx, s) })
	if err != nil {
		return err
	}
	return takeBands(s, s.Run.Step(), samples)
}

func sampleFMUBands(ctx context.Context, s *scenarios.Scenario) (samples [][]sim.Band, err error) {
	plant, err := openFMU(s, House)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, plant.Close()) }()
	zones := s.ControlZones()
	samples = make([][]sim.Band, len(zones))
	seen, err := plant.Reset(ctx)
	for err == nil && !seen.Last {
		// A plain proportional law keeps the model from freezing meanwhile.
		command := sim.NewCommand(len(zones))
		for i, zone := range zones {
			if mapsBand(s, zone.Name) {
				samples[i] = append(samples[i], plant.OwnBand(i))
			}
			band, temp := completed(plant.OwnBand(i), zone.Outlook(seen.Time).Now), seen.Actual[i].Temp
			if zone.Setpoints {
				command.HeatSetpoint, command.CoolSetpoint = append(command.HeatSetpoint, band.Min), append(command.CoolSetpoint, band.Max)
			} else if !math.IsNaN(temp) {
				command.Heat[i], command.Cool[i] = zone.MaxHeat*min(max(band.Min-temp, 0), 1), zone.MaxCool*min(max(temp-band.Max, 0), 1)
			}
		}
		seen, err = plant.Step(ctx, command)
	}
	if err != nil {
		return nil, fmt.Errorf("while the FMU was run to read its band: %w", err)
	}
	return samples, nil
}

// bandWatch warns where an FMU's band is not the one that it had beforehand.
type bandWatch struct {
	*fmu.Plant
	zones []sim.Zone
}

func fmuForRun(s *scenarios.Scenario) (sim.Plant, error) {
	plant, err := fmuIn(House)(s)
	if err != nil || !bandIsInFMU(s) {
		return plant, err
	}
	return &bandWatch{plant.(*fmu.Plant), s.ControlZones()}, nil
}

func (w *bandWatch) Step(ctx context.Context, command sim.Command) (sim.Observation, error) {
	seen, err := w.Plant.Step(ctx, command)
	for i := 0; i < len(w.zones) && err == nil && !seen.Last; i++ {
		expected := w.zones[i].Outlook(seen.Time).Now
		if own := completed(w.OwnBand(i), expected); math.Abs(own.Min-expected.Min)+math.Abs(own.Max-expected.Max) > 0.05 {
			fault.Warn(ctx, fmt.Sprintf("the FMU's band for %s is not the one that was read beforehand, so it depends on the commands; "+
				"the run is controlled and scored by the earlier one", w.zones[i].Name))
			w.zones = nil
		}
	}
	return seen, err
}
