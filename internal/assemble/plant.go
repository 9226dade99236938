package assemble

import (
	"errors"
	"log/slog"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge/protocol"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

// plantKind is one way to simulate a scenario's building.
type plantKind struct {
	// name is what a record's manifest calls it.
	name string
	// chosen reports whether the scenario asks for this kind.
	chosen func(*scenarios.Scenario) bool
	// forRun simulates the scenario's period. forTraining starts other days at each Reset.
	forRun, forTraining func(*scenarios.Scenario) (sim.Plant, error)
}

// plantKinds lists the plants that a scenario can ask for. The first that is chosen counts.
var plantKinds = []plantKind{
	{record.PlantEnergyPlus, usesEnergyPlus, energyPlusForRun, energyPlusForTraining},
	{record.PlantFMU, func(s *scenarios.Scenario) bool { return s.FMU.File != "" }, fmuForRun, fmuIn(TrainingHouse)},
	{record.PlantBOPTEST, usesBOPTEST, boptestForRun, boptestForTraining},
	{record.PlantHouse, func(*scenarios.Scenario) bool { return true }, seeded(House), seeded(TrainingHouse)},
}

func plantKindOf(s *scenarios.Scenario) plantKind {
	return plantKinds[slices.IndexFunc(plantKinds, func(kind plantKind) bool { return kind.chosen(s) })]
}

// Plant builds the plant that the scenario runs on, and names its kind as a
// record's manifest does. The caller ends it with [Close].
func Plant(s *scenarios.Scenario) (plant sim.Plant, name string, err error) {
	kind := plantKindOf(s)
	plant, err = kind.forRun(s)
	return plant, kind.name, err
}

// TrainingPlant builds the plant that the scenario trains on.
func TrainingPlant(s *scenarios.Scenario) (sim.Plant, error) { return plantKindOf(s).forTraining(s) }

// RunsOnHouse reports whether the scenario's plant is the built-in one.
func RunsOnHouse(s *scenarios.Scenario) bool { return plantKindOf(s).name == record.PlantHouse }

// KindOf names a plant that the caller brings, as a record's manifest does.
func KindOf(plant sim.Plant) string {
	if _, attached := plant.(*protocol.Server); attached {
		return record.PlantSocket
	}
	return record.PlantOwn
}

// AtThePlantsStep does some work again for as long as a simulator asks for another control step,
// which becomes the scenario's. It then clears ready, which has been called.
func AtThePlantsStep(s *scenarios.Scenario, plant sim.Plant, ready *func(), work func() error) error {
	err := work()
	for server, ok := plant.(*protocol.Server); ok && errors.Is(err, protocol.ErrStepChanged); err = work() {
		s.Run.StepS, *ready = int(server.ControlStep().Seconds()), nil
	}
	return err
}

type houseBuilder func(s *scenarios.Scenario, seed uint64) (sim.Plant, error)

func seeded(build houseBuilder) func(*scenarios.Scenario) (sim.Plant, error) {
	return func(s *scenarios.Scenario) (sim.Plant, error) { return build(s, s.Run.Seed) }
}

// Socket returns the scenario's settings for either side of the simulator socket.
// The token comes from the environment, because a scenario is copied into records.
func Socket(s *scenarios.Scenario) (protocol.Config, error) {
	wired, err := s.Wiring()
	timeZero := s.Simulator.TimeZeroDate()
	if zone := standardTime(s); zone != nil {
		timeZero = time.Date(timeZero.Year(), timeZero.Month(), timeZero.Day(), 0, 0, 0, 0, zone)
	}
	return protocol.Config{
		Wiring: wired, Step: s.Run.Step(), Token: strings.TrimSpace(os.Getenv(protocol.TokenVariable)),
		Reconnect: time.Duration(s.Simulator.ReconnectS * float64(time.Second)),
		TimeZero:  timeZero, InitialFlow: s.Simulator.InitialFlowFraction, Log: slog.Default(),
	}, err
}

// standardTime returns the building's zone by weather.utc_offset_h or its weather file, or nil.
func standardTime(s *scenarios.Scenario) *time.Location {
	hours := s.Weather.UTCOffsetH
	if hours == nil && s.Weather.File != "" {
		if file, err := WeatherFile(s.Weather); err == nil {
			hours = &file.Site.UTCOffset
		}
	}
	if hours == nil {
		return nil
	}
	return time.FixedZone("", int(math.Round(*hours*3600)))
}
