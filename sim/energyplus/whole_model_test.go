package energyplus_test

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge"
	"github.com/hvacbridge/hvacbridge/bridge"
)

// office gives the example's office equipment of its own, and the only thermostat.
func office(t *testing.T, equipment string, pairs ...string) string {
	return varied(t, append([]string{"", equipment, "Thermostats, Rooms,", "Thermostats, Office,"}, pairs...)...)
}

func tuesday(t *testing.T, model string, assignments ...string) *hvacbridge.Scenario {
	return load(t, model, denver(t), "2017-01-24", 1, append([]string{bySetpoints, "controller.kind=thermostat"}, assignments...)...)
}

var constant = []string{"controller.kind=constant", "controller.constant_heat_setpoint_c=23", "controller.constant_cool_setpoint_c=27"}

func TestEMSManagersRunInTheOrderOfTheFile(t *testing.T) {
	t.Parallel()
	model := office(t, idealLoads+`
		EnergyManagementSystem:Actuator, Draw, Computers, ElectricEquipment, Electricity Rate;
		EnergyManagementSystem:Program, Wish, SET Draw = 2000; EnergyManagementSystem:Program, Cap, SET Draw = 100;
		EnergyManagementSystem:ProgramCallingManager, Wish, BeginZoneTimestepBeforeInitHeatBalance, Wish;
		EnergyManagementSystem:ProgramCallingManager, Cap, BeginZoneTimestepBeforeInitHeatBalance, Cap;`)
	var watts float64
	run(t, tuesday(t, model, "energyplus.observe.pc_w=InteriorEquipment:Electricity"), func(step *bridge.Step) { watts = step.Start.Observed[0].Value })
	if math.Abs(watts-100) > 1e-6 {
		t.Errorf("the computers take %g W", watts)
	}
}

func heatedFloor(t *testing.T, schedule string) string {
	return office(t, `
		Schedule:Constant, Twenty, Any, 20;
		Construction, Heated floor, Screed, Screed; Material, Screed, Rough, 0.04, 1.4, 2000, 900;
		ConstructionProperty:InternalHeatSource, Wires, Heated floor, 1, 1, 1, 0.15;
		BuildingSurface:Detailed, Mat, Floor, Heated floor, Office, , Adiabatic, , NoSun, NoWind, , 4, 6,6,0, 6,0,0, 0,0,0, 0,6,0;
		ZoneHVAC:EquipmentConnections, Office, Office equipment, , , Office air, Office return;
		ZoneHVAC:EquipmentList, Office equipment, SequentialLoad, ZoneHVAC:LowTemperatureRadiant:Electric, Heater, 1, 1;
		ZoneHVAC:LowTemperatureRadiant:Electric, Heater, Always, Office, Mat, HeatingDesignCapacity, 5000, , , MeanAirTemperature, HalfFlowPower, 1, `+
		schedule+";")
}

func TestARadiantFloorFollowsOurSetpointOrSaysThatItCannot(t *testing.T) {
	t.Parallel()
	var night float64
	record := run(t, tuesday(t, heatedFloor(t, "Heating set point"), constant...), func(step *bridge.Step) { night = step.Start.Actual[0].Temp })
	if summary := record.Summary; math.Abs(night-23) > 0.6 || !(math.Abs(summary.HeatingKWH / *summary.ElectricityKWH - 1) < 0.01) {
		t.Errorf("%.1f °C at night, with %v kWh of heat for %v of electricity", night, summary.HeatingKWH, *summary.ElectricityKWH)
	}
	if told := warningsOf(run(t, tuesday(t, heatedFloor(t, "Twenty"), constant...), nil)); !strings.Contains(told, "a schedule of its own") {
		t.Errorf("got %q", told)
	}
}

func TestOneSetpointTakesNoPair(t *testing.T) {
	t.Parallel()
	model := office(t, idealLoads+"Schedule:Constant, One, Any, 22; ThermostatSetpoint:SingleHeatingOrCooling, Single, One;",
		"Dual set point, Any, 4", "Dual set point, Any, 3", "ThermostatSetpoint:DualSetpoint, Band;", "ThermostatSetpoint:SingleHeatingOrCooling, Single;")
	run(t, tuesday(t, model), nil)
	_, err := hvacbridge.Run(t.Context(), tuesday(t, model, constant...), hvacbridge.RunOptions{Parent: t.TempDir()})
	if !hvacbridge.IsBadInput(err) || !strings.Contains(err.Error(), "control type 3") {
		t.Errorf("got %v", err)
	}
}

func TestANarrowBandIsTheModelsOwn(t *testing.T) {
	t.Parallel()
	model := office(t, idealLoads+"Schedule:Constant, Low, Any, 22; Schedule:Constant, High, Any, 22.5;",
		"Band, Heating set point, Cooling set point;", "Band, Low, High;")
	s := tuesday(t, model, "energyplus.observe.held_c=Zone Thermostat Heating Setpoint Temperature, Office")
	record := run(t, s, func(step *bridge.Step) {
		if ours, theirs := step.Command().HeatSetpoint[0], step.Start.Observed[0].Value; ours != theirs {
			t.Fatalf("the trace has %g °C, and the model %g", ours, theirs)
		}
	})
	if told := warningsOf(record); !strings.Contains(told, "district cooling") {
		t.Errorf("got %q", told)
	}
}

func TestTemplatesAreExpanded(t *testing.T) {
	t.Parallel()
	templated := varied(t, "ZoneControl:Thermostat, Thermostats, Rooms, Dual set point, ThermostatSetpoint:DualSetpoint, Band;",
		"HVACTemplate:Thermostat, T, Heating set point, , Cooling set point; HVACTemplate:Zone:IdealLoadsAirSystem, Office, T;")
	got, want := run(t, tuesday(t, templated), nil).Summary.HeatingKWH, run(t, tuesday(t, office(t, idealLoads)), nil).Summary.HeatingKWH
	if !(math.Abs(got/want-1) < 0.01) {
		t.Errorf("%g kWh, and %g with the same equipment written out", got, want)
	}
}

func TestTheWholeMeterHasTheLampsToo(t *testing.T) {
	t.Parallel()
	s := tuesday(t, office(t, idealLoads), "tariff.file=builtin:flat", "tariff.meter=building", "energyplus.observe.all_w=Electricity:Facility")
	previous := 0.0
	record := run(t, s, func(step *bridge.Step) {
		if theirs := step.Start.Observed[0].Value; step.Index > 0 && math.Abs(theirs-previous) > 0.5 {
			t.Fatalf("we bill %g W of %g", previous, theirs)
		}
		previous = *step.Used.Electric
	})
	if *record.Summary.Cost < 0.1 {
		t.Errorf("the bill is %g", *record.Summary.Cost)
	}
}

func TestAnErrorInAnOldModelNamesTheUpdater(t *testing.T) {
	t.Parallel()
	old := func(version, object string) string {
		return varied(t, "Version, 25.2;", "Version, "+version+";", "", object)
	}
	for model, want := range map[string]string{
		old("25.1", "MaterialProperty:MoisturePenetrationDepth:Settings, Brick, 0.004, 0.07, 0.4, 0.008, 11.7;"): "NREL's IDFVersionUpdater",
		old("23.1", "Site:GroundDomain:Slab, S, 5, 1, 5, 1.8, 3200, 836, 30, 50, 15.5, 12.8, 17.3, 1;"):          "23.1 from energyplus.net",
		write(t, filepath.Join(t.TempDir(), "huge.idf"), "Zone,Z;Material"+strings.Repeat(",1", 3e6)+";"):        "far more than any building has",
	} {
		if _, err := hvacbridge.Load(model, "weather.file="+denver(t)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
