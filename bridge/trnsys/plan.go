package trnsys

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/bridge/wiring"
	"github.com/hvacbridge/hvacbridge/internal/base/atomicfile"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// A deck is far slower than the built-in house, so a scenario that trains a trigger
// does so for far fewer days. That leaves it less exact, which a wider margin makes up for.
const (
	triggerDays    = 200
	triggerMarginK = 0.7
)

// Request says what a deck's folder is to get. Every field but Folder may be left out.
type Request struct {
	Folder string
	// Source is a built-in scenario or a file to start from.
	Source string
	// Zones replaces the scenario's zones, or chooses among those of Deck.
	Zones []string
	NoCO2 bool
	// Actuators holds what each zone has: air, heat and cool, or power for the last two as one signed output.
	// setpoints stands alone, and leaves the zone its own heating and cooling.
	Actuators           []string
	FlowUnit, PowerUnit string
	// Deck is the user's input file, which is only read. Building replaces the building file that it names.
	Deck, Building string
}

// Plan is [Request.Plan] for a deck that is not read.
func Plan(folder, source string, zones []string, noCO2 bool) (Setup, error) {
	return Request{Folder: folder, Source: source, Zones: zones, NoCO2: noCO2}.Plan()
}

// Plan chooses the scenario for a deck's folder. With nothing asked for, the scenario that
// the folder already has is kept, and the deck that its cards were made from is read again.
func (r Request) Plan() (Setup, error) {
	own := filepath.Join(r.Folder, ScenarioFile)
	if r.Building != "" && r.Deck == "" {
		return Setup{}, fault.Inputf("a building file needs its deck; add --from DECK.dck")
	}
	if r.Source == "" && r.Deck == "" && len(r.Zones)+len(r.Actuators) == 0 && !r.NoCO2 && r.FlowUnit+r.PowerUnit == "" &&
		atomicfile.Exists(own) {
		r.Source = own
	}
	source := cmp.Or(r.Source, scenarios.DefaultName)
	found, err := r.readDeck()
	if err != nil {
		return Setup{}, err
	}
	scenario, err := scenarios.Load(source)
	if err != nil {
		return Setup{}, err
	}
	assignments, err := r.assignments(scenario, found)
	if err != nil {
		return Setup{}, fault.Input(err)
	}
	if scenario, err = scenarios.Load(source, assignments...); err != nil {
		return Setup{}, err
	}
	if !slices.Contains(scenarios.Names(), source) {
		isOwn := absolute(source) == absolute(own) || absolute(source) == absolute(r.Folder)
		setup := Setup{Scenario: scenario, KeepScenario: isOwn && len(assignments) == 0, found: found}
		if setup.KeepScenario {
			setup.found, err = rereadDeck(r.Folder)
		}
		return setup, err
	}
	scenario.Name = filepath.Base(absolute(r.Folder))
	scenario.Training.Trigger.Days, scenario.Training.Trigger.MarginK = triggerDays, triggerMarginK
	return Setup{Scenario: scenario, Base: source, found: found}, nil
}

// The words of [Request.Actuators].
const (
	withAir       = "air"
	withHeat      = "heat"
	withCool      = "cool"
	withPower     = "power"
	withSetpoints = "setpoints"
)

// assignments turns the request, and what the deck says, into changes to a scenario.
func (r Request) assignments(base *scenarios.Scenario, found *findings) (list []string, err error) {
	set := func(key, format string, args ...any) { list = append(list, key+"="+fmt.Sprintf(format, args...)) }
	if len(r.Actuators) == 0 && base.Controller.DrivesSetpoints() &&
		(found != nil || len(r.Zones) > 0 || slices.Contains(scenarios.Names(), r.Source)) {
		r.Actuators = []string{withSetpoints}
	}
	if r.has(withSetpoints) && len(r.Actuators) > 1 {
		return nil, errors.New("setpoints takes the place of the other actuators; give it alone")
	}
	if found != nil {
		if r, err = found.complete(r); err != nil {
			return nil, err
		}
		if step, fits := found.controlStep(base.Run.Step()); fits && step != base.Run.Step() {
			set("run.step_s", "%.0f", step.Seconds())
		}
	}
	for _, word := range r.Actuators {
		if known := []string{withAir, withHeat, withCool, withPower, withSetpoints}; !slices.Contains(known, word) {
			return nil, fmt.Errorf("%q is not one of the actuators %s%s",
				word, strings.Join(known, ", "), fault.Suggest(word, known))
		}
	}
	zones := slices.Clone(base.Zones)
	if len(r.Zones) > 0 {
		var tables []string
		zones = nil
		for _, name := range r.Zones {
			zone := found.describe(strings.TrimSpace(name))
			zones, tables = append(zones, zone), append(tables, fmt.Sprintf("{name=%s, floor_area_m2=%s, height_m=%s}",
				tomlString(zone.Name), number(zone.FloorAreaM2), number(zone.HeightM)))
		}
		set("zones", "[%s]", strings.Join(tables, ","))
	}
	if len(r.Actuators) > 0 {
		list = append(list, r.sizes(zones)...)
	}
	if r.has(withSetpoints) {
		list = append(list, "controller.drives=setpoints", "simulator.inputs="+meteredInputs(zones))
	}
	if r.NoCO2 || len(r.Actuators) > 0 && !r.has(withAir) {
		set("simulator.co2", "false")
	}
	if r.FlowUnit != "" {
		set("simulator.flow_unit", "%s", tomlString(r.FlowUnit))
	}
	if r.PowerUnit != "" {
		set("simulator.power_unit", "%s", tomlString(r.PowerUnit))
	}
	return list, nil
}

func (r Request) has(actuators ...string) bool {
	return slices.ContainsFunc(r.Actuators, func(word string) bool { return slices.Contains(actuators, word) })
}

// Sizes that suit many rooms, for the user to correct: the reference house's supply air
// for each m² of floor, and a radiator's power.
const (
	guessedFlowPerM2  = 0.005 // kg/s
	guessedPowerPerM2 = 80    // W
)

// sizes gives each zone the actuators that were asked for.
func (r Request) sizes(zones []scenarios.Zone) (list []string) {
	var flows, powers []string
	for i, zone := range zones {
		size := func(key string, perM2 float64, actuators ...string) {
			if !r.has(actuators...) {
				perM2 = 0
			}
			list = append(list, fmt.Sprintf("zones.%d.%s=%s", i+1, key, digits(perM2*zone.FloorAreaM2, 2)))
		}
		size("max_flow_kg_s", guessedFlowPerM2, withAir)
		size("max_heat_w", guessedPowerPerM2, withHeat, withPower)
		size("max_cool_w", guessedPowerPerM2, withCool, withPower)
		powers = append(powers, tomlString(zone.Name+".power"))
		if r.has(withAir) {
			flows = append(flows, tomlString(zone.Name+".flow"))
		}
	}
	if r.has(withPower) {
		list = append(list, "simulator.outputs=["+strings.Join(append(flows, powers...), ",")+"]")
	}
	return list
}

// meteredInputs lists each temperature, and then what each zone's own heating and cooling deliver.
func meteredInputs(zones []scenarios.Zone) string {
	var names []string
	for _, signal := range []wiring.Signal{wiring.ZoneTemp, wiring.ZoneDeliveredHeat, wiring.ZoneDeliveredCool} {
		for _, zone := range zones {
			names = append(names, tomlString(zone.Name+"."+signal.Name()))
		}
	}
	return "[" + strings.Join(names, ",") + "]"
}

func absolute(path string) string {
	full, _ := filepath.Abs(path) // Without a working folder, reading the file fails too.
	return cmp.Or(full, path)
}
