// Package mapping holds the keys by which a scenario joins a zone's signals to an FMU or to an
// EnergyPlus model. Each key has its signal's name.
package mapping

// ZoneVariables names one zone's variables in the FMU.
type ZoneVariables struct {
	Temp      string `toml:"temp" doc:"The variable that holds the zone's air temperature. It may be a local one. Required."`
	CO2       string `toml:"co2,omitempty" doc:"The variable that holds its CO2 level. Without one, the zone is controlled on temperature alone."`
	Flow      string `toml:"flow,omitempty" doc:"The input that takes its supply air flow. Required, unless max_flow_kg_s is 0."`
	Occupants string `toml:"occupants,omitempty" doc:"An input that is fed the zone's people, from its schedule or the occupancy file."`
	Heat      string `toml:"heat,omitempty" doc:"The input that takes its heater's power, or a share of max_heat_w such as a valve's opening."`
	Cool      string `toml:"cool,omitempty" doc:"The input that takes its cooler's power, as a positive number."`
	Power     string `toml:"power,omitempty" doc:"One input for both, in place of heat and cool: heating is positive, and cooling negative."`

	HeatSetpoint  string `toml:"heat_setpoint,omitempty" doc:"The input that takes its heating set point, where controller.drives is setpoints."`
	CoolSetpoint  string `toml:"cool_setpoint,omitempty" doc:"The input that takes its cooling set point."`
	DeliveredFlow string `toml:"delivered_flow,omitempty" sum:"true" doc:"The variable that holds the supply air which it really gets, or a list of several to add up. Scores then use that."`
	DeliveredHeat string `toml:"delivered_heat,omitempty" sum:"true" doc:"The same for its heating power."`
	DeliveredCool string `toml:"delivered_cool,omitempty" sum:"true" doc:"The same for its cooling power, as a positive number."`
	Humidity      string `toml:"humidity,omitempty" doc:"The variable that holds its relative humidity."`

	SupplyTemp string `toml:"supply_temp,omitempty" doc:"Where one fan both heats and cools: the input for its supply temperature. That gets the upper end of its range to heat and the lower end to cool, and the input power gets no sign."`
	MinTemp    string `toml:"min_temp,omitempty" doc:"The variable that holds the lower end of its comfort band. The FMU is run once beforehand to read it. For BOPTEST it is a forecast point."`
	MaxTemp    string `toml:"max_temp,omitempty" doc:"The same for the upper end."`
}

// ZoneSignals names one zone's signals in a model that keeps its HVAC.
type ZoneSignals struct {
	Temp          string `toml:"temp,omitempty" doc:"The output variable of the zone's temperature, as \"NAME, KEY\". The default is Zone Air Temperature in the model's zone of this name."`
	CO2           string `toml:"co2,omitempty" doc:"The output variable of its CO2 level. Without one, the zone is controlled on temperature alone."`
	Occupants     string `toml:"occupants,omitempty" doc:"The output variable of its head count, for the record."`
	Flow          string `toml:"flow,omitempty" doc:"The actuator that takes its supply air flow, as \"COMPONENT TYPE, CONTROL TYPE, NAME\"."`
	Heat          string `toml:"heat,omitempty" doc:"The actuator that takes its heater's power."`
	Cool          string `toml:"cool,omitempty" doc:"The actuator that takes its cooler's power, as a positive number."`
	Power         string `toml:"power,omitempty" doc:"The actuator that takes heating minus cooling."`
	DeliveredHeat string `toml:"delivered_heat,omitempty" doc:"The output variable of the heating power that it really gets. Scores then use that."`
	DeliveredCool string `toml:"delivered_cool,omitempty" doc:"The same for its cooling power."`
	DeliveredFlow string `toml:"delivered_flow,omitempty" doc:"The same for its supply air."`
	FlowUnit      string `toml:"flow_unit,omitempty" doc:"The unit of flow, such as kg/s, m3/s or fraction. The default is the actuator's own; a schedule has none."`
	PowerUnit     string `toml:"power_unit,omitempty" doc:"The unit of heat, cool and power, such as W or fraction. The default is the actuator's own."`
}
