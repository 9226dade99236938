package trnsys

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/scenarios"
)

// A deck is far slower than the built-in house, so a new scenario trains its trigger
// for far fewer days. That leaves it less exact, which a wider margin makes up for.
const (
	triggerDays    = 200
	triggerMarginK = 0.7
)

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
	scenario.Name = filepath.Base(absolute(folder))
	scenario.Training.Trigger.Days, scenario.Training.Trigger.MarginK = triggerDays, triggerMarginK
	return Setup{Scenario: scenario, Base: source}, nil
}

func absolute(path string) string {
	full, _ := filepath.Abs(path) // Without a working folder, reading the file fails too.
	return cmp.Or(full, path)
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
