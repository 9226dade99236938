package trnsys

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/scenarios"
)

// triggerDays is what a new scenario trains its trigger for: with the actor's days
// it fits in one simulated year, as a deck is far slower than the built-in house.
const triggerDays = 350

// Plan chooses the scenario for a deck's folder. source is a built-in scenario, a
// file or empty; zones, if any, replace its zones. With nothing asked for, the
// scenario that the folder already has is kept.
func Plan(folder, source string, zones []string, noCO2 bool) (Setup, error) {
	var assignments, tables []string
	for _, zone := range zones {
		name, err := tomlString(strings.TrimSpace(zone))
		if err != nil {
			return Setup{}, err
		}
		tables = append(tables, "{name="+name+"}")
	}
	if len(tables) > 0 {
		assignments = append(assignments, "zones=["+strings.Join(tables, ",")+"]")
	}
	if noCO2 {
		assignments = append(assignments, "simulator.co2=false")
	}
	own := filepath.Join(folder, ScenarioFile)
	if source == "" && len(assignments) == 0 && exists(own) {
		source = own
	}
	source = cmp.Or(source, scenarios.DefaultName)
	scenario, err := scenarios.Load(source, assignments...)
	if err != nil {
		return Setup{}, err
	}
	if !slices.Contains(scenarios.Names(), source) {
		isOwn := absolute(source) == absolute(own) || absolute(source) == absolute(folder)
		return Setup{Scenario: scenario, KeepScenario: isOwn && len(assignments) == 0}, nil
	}
	scenario.Name, scenario.Training.Trigger.Days = filepath.Base(absolute(folder)), triggerDays
	return Setup{Scenario: scenario, Base: source}, nil
}

func absolute(path string) string {
	full, _ := filepath.Abs(path) // Without a working folder, reading the file fails too.
	return cmp.Or(full, path)
}
