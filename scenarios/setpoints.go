package scenarios

import (
	"cmp"
	"slices"

	"github.com/hvacbridge/hvacbridge/internal/input/settings"
)

const (
	// SetpointsModel is the built-in model for zones that take set points.
	SetpointsModel = settings.BuiltinPrefix + "setpoints"
	// TariffKey is the scenario key that names the tariff.
	TariffKey = "tariff.file"
)

// Energy groups the tables about what energy costs, and what is known of it in advance.
type Energy struct {
	Tariff    Tariff    `toml:"tariff,omitempty" doc:"What the HVAC's electricity and fuel cost."`
	Equipment Equipment `toml:"equipment,omitempty" doc:"Estimates the electricity of a plant that has no meter. It applies with set points, with a tariff, or once any of its keys is given."`
	Forecast  Forecast  `toml:"forecast,omitempty" doc:"The errors in what controllers are told of the future, as standard deviations for a day ahead. run.seed draws them."`
}

// Tariff is the table [tariff].
type Tariff struct {
	File          string   `toml:"file,omitempty" path:"true" doc:"A URDB rate in JSON, or any table of prices. Built in: builtin:fresno, and the made-up builtin:peak and builtin:flat."`
	Currency      string   `toml:"currency,omitempty" needs:"tariff=given" doc:"The name to show with costs, such as EUR. It converts nothing. The default is the one that the tariff's file names."`
	FuelPerKWH    *float64 `toml:"fuel_per_kwh" range:"0..100000" needs:"tariff=given" doc:"The price of fuel, in the tariff's currency. Without it, fuel is left out of the cost."`
	Meter         string   `toml:"meter,omitempty" oneof:"hvac,building" doc:"Whose electricity is scored and billed. The default is hvac. building takes the whole meter of an EnergyPlus model that has its own HVAC, or says that the input electric is that."`
	DemandWindowS int      `toml:"demand_window_s,omitzero" range:"60..86400" needs:"tariff=given" doc:"Demand is the mean power over this time. The default is the rate's own, or else 900."`
	DateOrder     string   `toml:"date_order,omitempty" oneof:"auto,dmy,mdy" needs:"tariff=given" doc:"What comes first in a date such as 01/07/2016, where the table does not show it."`
	Table         *Table   `toml:"table" needs:"tariff=given" doc:"Describes a table of prices, whose quantity is price. For a URDB rate, time_zone makes its hours follow daylight saving."`
}

// Equipment is the table [equipment].
type Equipment struct {
	CoolingCOP           *float64 `toml:"cooling_cop" range:">0..100" doc:"The cooling for each W of electricity, that by supply air too. The default is 3."`
	HeatingCOP           *float64 `toml:"heating_cop" range:">0..100" doc:"The same for heating: 1 for resistance heating. The default is 3, for a heat pump."`
	FanWPerKgS           *float64 `toml:"fan_w_per_kg_s" range:"0..100000" doc:"The fans' power for each kg/s of supply air. The default is 1000."`
	RunningW             float64  `toml:"running_w,omitzero" range:"0..100000000" doc:"What a heat pump's fan and pumps take while any heater or cooler runs, at any load."`
	COPChangePerK        float64  `toml:"cop_change_per_k,omitzero" range:"0..0.1" doc:"The share by which the COP rises for each K that the outdoor air is above 7 °C in heating, or below 35 °C in cooling. About 0.025 suits an air-source heat pump."`
	FullLoadLossFraction float64  `toml:"full_load_loss_fraction,omitzero" range:"0..0.9" doc:"The share by which the COP at full load is below that at the least load."`
}

// Forecast is the table [forecast].
type Forecast struct {
	TempErrorK            float64 `toml:"temp_error_k,omitzero" range:"0..20" doc:"Of the outdoor temperature."`
	SunlightErrorFraction float64 `toml:"sunlight_error_fraction,omitzero" range:"0..2" doc:"Of the sunlight, as a share of it."`
	PriceErrorFraction    float64 `toml:"price_error_fraction,omitzero" range:"0..2" needs:"tariff=given" doc:"Of the price, as a share of it."`
}

// DrivesSetpoints reports whether commands are set points.
func (c Controller) DrivesSetpoints() bool { return c.Drives == "setpoints" }

// BillsBuilding reports whether the electricity is that of the whole meter.
func (t Tariff) BillsBuilding() bool { return t.Meter == "building" }

func (s *Scenario) checkMeter() error {
	if s.Tariff.BillsBuilding() && !s.RunsWholeModel() && s.FMU.Meters.Electric == "" &&
		!slices.Contains(s.Simulator.Inputs, "electric") {
		return settings.Errorf("tariff.meter", "this plant has no meter for the whole building; that takes an EnergyPlus model "+
			`with controller.drives = "setpoints", fmu.meters.electric, or electric among simulator.inputs`)
	}
	return nil
}

// EquipmentFigures returns [equipment] with its defaults, and whether it applies.
func (s *Scenario) EquipmentFigures() (_ Equipment, applies bool) {
	given := s.Equipment
	return Equipment{
		cmp.Or(given.CoolingCOP, new(3.0)), cmp.Or(given.HeatingCOP, new(3.0)), cmp.Or(given.FanWPerKgS, new(1000.0)),
		given.RunningW, given.COPChangePerK, given.FullLoadLossFraction,
	}, given != Equipment{} || s.Tariff.File != "" || s.Controller.DrivesSetpoints()
}

// chooseForSetpoints replaces the defaults that are for actuators, and spells out the figures that apply.
func (s *Scenario) chooseForSetpoints(origins settings.Origins) {
	if figures, applies := s.EquipmentFigures(); applies {
		s.Equipment = figures
	}
	if !s.Controller.DrivesSetpoints() {
		return
	}
	if s.Controller.Model == DefaultModel && !origins.States(ModelKey) {
		s.Controller.Model = SetpointsModel
	}
	if s.Trigger.Kind == "learned" && !origins.States("trigger.kind") {
		s.Trigger.Kind = "prices"
	}
}

func (s *Scenario) checkDrives() error {
	control := s.Controller
	heat, cool := control.ConstantHeatSetpointC, control.ConstantCoolSetpointC
	switch {
	case !control.DrivesSetpoints():
	case control.isMPC() || control.isLinear() || control.Kind == "pi":
		return settings.Errorf("controller.kind",
			"%s drives actuators; set points come from plan, grhdp, thermostat, constant or external", control.Kind)
	case !control.isLocal() && (s.Trigger.Kind == "learned" || s.Trigger.Kind == "threshold"):
		return settings.Errorf("trigger.kind",
			"%s watches actuators; with set points use prices, periodic, always, delta or external", s.Trigger.Kind)
	case heat != nil && cool != nil && *heat > *cool:
		return settings.Errorf("controller.constant_heat_setpoint_c", "%v is above the cooling set point, %v", *heat, *cool)
	}
	return nil
}
