package energyplus

import (
	"maps"
	"os"
	"strings"

	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/engine"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
)

// scheduleKinds are the types that other objects can name as a schedule.
var scheduleKinds = []string{"Schedule:Compact", "Schedule:Constant", "Schedule:File", "Schedule:Year"}

// alwaysOne is a schedule for the objects that we add.
const alwaysOne = "hvacbridge always"

// fabric returns the model without its HVAC, and with a CO2 balance. It keeps the schedules that the user has named.
func (m *model) fabric(outdoorCO2 float64, named ...string) epjson.Model {
	variant := m.objects.Filter(func(kind string) bool {
		return epjson.IsFabric(kind) || keepsFiles() && (kind == "Output:Variable" || kind == "Output:Meter")
	})
	keepHeatInZones(variant)
	dropIdleSchedules(variant, strings.ToLower(strings.Join(named, "\n")))
	variant.Amend("SimulationControl", epjson.Object{
		"do_zone_sizing_calculation": "No", "do_system_sizing_calculation": "No", "do_plant_sizing_calculation": "No",
		"do_hvac_sizing_simulation_for_sizing_periods": nil,
	})
	if algorithm := variant.First("ZoneAirHeatBalanceAlgorithm"); algorithm != nil {
		// We control zones, so the spaces of one share their air.
		variant.Amend("ZoneAirHeatBalanceAlgorithm", epjson.Object{
			"do_space_heat_balance_for_sizing": nil, "do_space_heat_balance_for_simulation": nil,
		})
	}
	variant.Add("Schedule:Constant", alwaysOne, epjson.Object{"hourly_value": 1})
	variant.Add("Schedule:Constant", "hvacbridge outdoor CO2", epjson.Object{"hourly_value": outdoorCO2})
	variant.Amend("ZoneAirContaminantBalance", epjson.Object{
		"carbon_dioxide_concentration": "Yes", "outdoor_carbon_dioxide_schedule_name": "hvacbridge outdoor CO2",
	})
	return variant
}

// keepsFiles reports whether the user will see EnergyPlus's output.
func keepsFiles() bool { return os.Getenv(engine.KeepVariable) != "" }

// silence stops the output files that take time and that nobody reads.
func silence(variant epjson.Model) {
	off := epjson.Object{}
	for _, file := range strings.Fields("csv mtr eso eio tabular sqlite json audit dxf bnd mdd mtd shd") {
		off["output_"+file] = "No"
	}
	variant["OutputControl:Files"] = map[string]epjson.Object{"hvacbridge": off}
}

// placeIn returns what an object must name to lie in a zone. In a zone with spaces it is
// one of them, since EnergyPlus would otherwise split the object and rename its parts.
func placeIn(variant epjson.Model, zone string) string {
	for _, space := range variant.Names("Space") {
		if strings.EqualFold(variant["Space"][space].Text("zone_name"), zone) {
			return space
		}
	}
	return zone
}

// dropIdleSchedules drops those that only the HVAC used. EnergyPlus would work them out at each step, and need their files.
func dropIdleSchedules(variant epjson.Model, named string) {
	if keepsFiles() {
		return
	}
	index := variant.Index()
	for _, kind := range scheduleKinds {
		maps.DeleteFunc(variant[kind], func(name string, _ epjson.Object) bool {
			return !index.Used(name) && !strings.Contains(named, strings.ToLower(name))
		})
	}
}
