package assemble

import (
	"errors"

	"github.com/hvacbridge/hvacbridge/internal/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Plant builds the plant that the scenario runs on, and names its kind as a
// record's manifest does. The caller ends it with [Close].
func Plant(_ *scenarios.Scenario) (plant sim.Plant, kind string, err error) {
	return nil, record.PlantHouse, errors.New("no plant is available")
}

// TrainingPlant builds the plant that the scenario trains on.
func TrainingPlant(_ *scenarios.Scenario) (sim.Plant, error) {
	return nil, errors.New("no plant is available")
}
