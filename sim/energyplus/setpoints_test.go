package energyplus_test

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge"
	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/job/verify"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/energyplus"
)

const bySetpoints = "controller.drives=setpoints"

func TestPassingTheBandThroughAgreesWithAPlainRun(t *testing.T) {
	denver(t)
	weather := shipped(t, "weather/*Chicago*.epw")[0]
	for _, model := range shipped(t, "model/"+*models) {
		for _, start := range []string{"2017-01-23", "2017-07-17"} {
			t.Run(filepath.Base(model)+"/"+start, func(t *testing.T) {
				t.Parallel()
				s := load(t, model, weather, start, *days, bySetpoints, "controller.kind=thermostat")
				// The HVAC's is all the electricity that is for nothing else.
				others := strings.Fields("InteriorLights ExteriorLights InteriorEquipment ExteriorEquipment WaterSystems Refrigeration")
				meters := []string{"Electricity:Facility", "Heating:NaturalGas"}
				for _, use := range others {
					meters = append(meters, use+":Electricity")
				}
				plain := parseESO(must(energyplus.RunAsItIs(t.Context(), energyplus.Files{Model: model, Weather: weather},
					energyplus.Period{Start: s.Run.StartDate(), Days: *days}, meters...))(t))
				electricity := plain.kWh(meters[0])
				for _, meter := range meters[2:] {
					electricity -= plain.kWh(meter)
				}
				ours := run(t, s, nil).Summary
				gas := 0.0
				if ours.FuelKWH != nil {
					gas = *ours.FuelKWH
				}
				for name, pair := range map[string][2]float64{
					"electricity": {*ours.ElectricityKWH, electricity}, "gas": {gas, plain.kWh(meters[1])},
				} {
					t.Logf("%s: %.1f kWh, and %.1f in the plain run", name, pair[0], pair[1])
					if !(math.Abs(pair[0]-pair[1]) <= 0.01*pair[1]+0.01) || electricity < 1 || ours.ElectricityIsEstimate {
						t.Errorf("that is %.2f %% off", 100*(pair[0]/pair[1]-1))
					}
				}
			})
		}
	}
}

const idealLoads = `
	ZoneHVAC:EquipmentConnections, Office, Office equipment, Office inlet, , Office air, Office return;
	ZoneHVAC:EquipmentList, Office equipment, SequentialLoad, ZoneHVAC:IdealLoadsAirSystem, Office ideal, 1, 1;
	ZoneHVAC:IdealLoadsAirSystem, Office ideal, , Office inlet;`

func TestSetpointsAndNamedSignalsReachTheModel(t *testing.T) {
	t.Parallel()
	model := varied(t, "", idealLoads, "Thermostats, Rooms, Dual set point, ThermostatSetpoint:DualSetpoint, Band;",
		"Thermostats, Office, Dual set point, ThermostatSetpoint:DualSetpoint, Band, , , , , , , 0.2;")
	// A control step is three of the model's.
	s := load(t, model, denver(t), "2017-01-24", 1, bySetpoints, "run.step_s=900", "trigger.kind=always", "tariff.file=builtin:flat",
		"tariff.fuel_per_kwh=0.05", "energyplus.observe.all_w=Electricity:Facility", "energyplus.observe.lamps_w=InteriorLights:Electricity",
		"energyplus.observe.held_c=Zone Thermostat Heating Setpoint Temperature, Office",
		"energyplus.act.pc_w=ElectricEquipment, Electricity Rate, Computers")
	control := controller.Func(func(r controller.Request) controller.Reply {
		if r.Time.Hour() >= 22 {
			return controller.Reply{HeatSetpoint: []float64{30}, CoolSetpoint: []float64{20}}
		} else if r.Time.Hour() >= 20 {
			return controller.Reply{HeatSetpoint: []float64{23}, CoolSetpoint: []float64{23}}
		}
		return controller.Reply{HeatSetpoint: []float64{19}, Act: []sim.Named{{Name: "pc_w", Value: 123}}}
	})
	seen := map[string]string{}
	record := must(hvacbridge.Run(t.Context(), s, hvacbridge.RunOptions{
		Parent: t.TempDir(), Controller: control, Observe: func(step *bridge.Step) error {
			told := step.Start.Observed
			seen[step.Start.Time.Format("15:04")] = fmt.Sprintf("%.0f W, %.1f °C, %.0f W", told[0].Value, told[1].Value, told[2].Value)
			return nil
		},
	}))(t)
	// The lamps take 7 W/m² in office hours. Crossed set points give way to the band of the night.
	for at, want := range map[string]string{"10:00": "669 W, 19.0 °C, 546 W", "23:00": "0 W, 16.0 °C, 0 W"} {
		if seen[at] != want {
			t.Errorf("at %s: %s, want %s", at, seen[at], want)
		}
	}
	summary := record.Summary
	if *summary.RefusedSetpoints != 8 || math.Abs(*summary.Cost-0.05**summary.FuelKWH) > 1e-9 ||
		!(math.Abs(summary.EnergyKWH()/(*summary.FuelKWH)-1) < 0.02) {
		t.Errorf("%d refused, %v kWh delivered and %v metered, for %v", *summary.RefusedSetpoints, summary.EnergyKWH(),
			*summary.FuelKWH, *summary.Cost)
	}
	if result := must(verify.Folder(t.Context(), record.Folder, verify.Options{RunFMU: true}))(t); !result.Verified ||
		result.Checks[1].Status != verify.Passed {
		t.Errorf("got %+v", result)
	}
}

func TestAWrongNameOfTheUsersListsTheNearest(t *testing.T) {
	model := varied(t, "", idealLoads, "Thermostats, Rooms,", "Thermostats, Office,")
	s := load(t, model, denver(t), "2017-01-24", 1, bySetpoints, "energyplus.observe.lamps=InteriorLight:Electricity")
	_, err := hvacbridge.Run(t.Context(), s, hvacbridge.RunOptions{Parent: t.TempDir()})
	if told := strings.ToLower(fmt.Sprint(err)); !strings.Contains(told, "energyplus.observe.lamps") ||
		!strings.Contains(told, `"interiorlights:electricity"`) {
		t.Errorf("got %v", err)
	}
}
