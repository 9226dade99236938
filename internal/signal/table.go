package signal

import (
	"github.com/hvacbridge/hvacbridge/internal/input/units"
	"github.com/hvacbridge/hvacbridge/sim"
)

// The signals. Up to Power, their values are those that package wiring has released.
const (
	MeasuredTemp ID = iota
	MeasuredCO2
	Occupants
	Flow
	OutdoorTemp
	Sent
	Unused
	Heat
	Cool
	Power
	Temp
	CO2
	MinTemp
	MaxTemp
	HeatSetpoint
	CoolSetpoint
	DeliveredFlow
	DeliveredHeat
	DeliveredCool
	Humidity
	Electric
	Fuel
	Price
	Discomfort
	Count
)

// FaultColumn ends the name of the column that flags a zone's failed sensor. It follows MeasuredCO2.
const FaultColumn = "_sensor_fault"

// Table is in the order of the trace's columns.
var Table = []*Row{
	{
		ID: OutdoorTemp, Role: Report, Building: true, Name: "outdoor_temp", Column: "outdoor_c",
		Label: "Outdoor temperature", Unit: "°C", Quantity: units.Temperature, LastPlace: 0.01,
		in: func(f *Frame, _ int) *float64 { return &f.OutdoorTemp },
	},
	{
		ID: Electric, Role: Meter, Building: true, Optional: true, Name: "electric", Column: "electric_w", Fact: "electric_w",
		Label: "Electricity", Unit: "W", Quantity: units.Power, LastPlace: 0.1,
		meter: func(m *sim.Meters) **float64 { return &m.Electric },
	},
	{
		ID: Fuel, Role: Meter, Building: true, Optional: true, Name: "fuel", Column: "fuel_w", Fact: "fuel_w",
		Label: "Fuel", Unit: "W", Quantity: units.Power, LastPlace: 0.1,
		meter: func(m *sim.Meters) **float64 { return &m.Fuel },
	},
	{
		ID: Price, Role: Given, Building: true, Optional: true, Column: "price_per_kwh", Label: "Price", Unit: "for a kWh",
		in: func(f *Frame, _ int) *float64 { return f.Price },
	},
	{
		ID: Temp, Role: State, Column: "_temp_c",
		Label: "Temperature", Unit: "°C", Quantity: units.Temperature, LastPlace: 1e-4,
		in: func(f *Frame, i int) *float64 { return &f.Actual[i].Temp },
	},
	{
		ID: CO2, Role: State, Column: "_co2_ppm", Label: "CO₂", Unit: "ppm", Quantity: units.CO2, LastPlace: 0.01,
		in: func(f *Frame, i int) *float64 { return &f.Actual[i].CO2 },
	},
	{
		ID: Flow, Role: Command, Name: "flow", Column: "_flow_kg_s", Fact: "flow_kg_s",
		Label: "Supply air", Unit: "kg/s", Quantity: units.Flow,
		Actuators: []sim.Actuator{sim.Fan}, Noun: "flow", LimitKey: "max_flow_kg_s",
		LogNames: []string{" air flow", ":Zone Mechanical Ventilation Mass Flow Rate"},
	},
	{
		ID: Occupants, Role: Report, Name: "occupants", Column: "_occupants", Fact: "occupants",
		Label: "Occupants", Unit: "people",
		List: func(o *sim.Observation) *[]float64 { return &o.Occupants },
	},
	{
		ID: MeasuredTemp, Role: Reading, Name: "temp", Column: "_temp_measured_c", Fact: "temp_c",
		Label: "Measured temperature", Unit: "°C", Quantity: units.Temperature, LastPlace: 1e-3,
		LogNames: []string{" temperature", " air temperature", ":Zone Air Temperature", ":Zone Mean Air Temperature"},
		in:       func(f *Frame, i int) *float64 { return &f.Measured[i].Temp },
	},
	{
		ID: MeasuredCO2, Role: Reading, Name: "co2", Column: "_co2_measured_ppm", Fact: "co2_ppm",
		Label: "Measured CO₂", Unit: "ppm", Quantity: units.CO2, LastPlace: 0.1,
		LogNames: []string{":Zone Air CO2 Concentration"},
		in:       func(f *Frame, i int) *float64 { return &f.Measured[i].CO2 },
	},
	{
		ID: Heat, Role: Command, Name: "heat", Column: "_heat_w", Fact: "heat_w",
		Label: "Heating", Unit: "W", Quantity: units.Power,
		Actuators: []sim.Actuator{sim.Heater}, Noun: "heating power", LimitKey: "max_heat_w",
		LogNames: []string{" heating", ":Zone Air System Sensible Heating Rate"},
	},
	{
		ID: Cool, Role: Command, Name: "cool", Column: "_cool_w", Fact: "cool_w",
		Label: "Cooling", Unit: "W", Quantity: units.Power,
		Actuators: []sim.Actuator{sim.Cooler}, Noun: "cooling power", LimitKey: "max_cool_w",
		LogNames: []string{" cooling", ":Zone Air System Sensible Cooling Rate"},
	},
	{ID: Power, Role: Command, Name: "power", Quantity: units.Power, Actuators: []sim.Actuator{sim.Heater, sim.Cooler}},
	{
		ID: MinTemp, Role: Given, Column: "_min_temp_c", Fact: "min_temp_c", Label: "Lower limit", Unit: "°C",
		in: func(f *Frame, i int) *float64 { return &f.Bands[i].Now.Min },
	},
	{
		ID: MaxTemp, Role: Given, Column: "_max_temp_c", Fact: "max_temp_c", Label: "Upper limit", Unit: "°C",
		in: func(f *Frame, i int) *float64 { return &f.Bands[i].Now.Max },
	},
	{
		ID: HeatSetpoint, Role: Command, Name: "heat_setpoint", Column: "_heat_setpoint_c", Fact: "heat_setpoint_c",
		Label: "Heating set point", Unit: "°C", Quantity: units.Temperature,
		in: func(f *Frame, i int) *float64 { return entry(f.HeatSetpoint, i) },
	},
	{
		ID: CoolSetpoint, Role: Command, Name: "cool_setpoint", Column: "_cool_setpoint_c", Fact: "cool_setpoint_c",
		Label: "Cooling set point", Unit: "°C", Quantity: units.Temperature,
		in: func(f *Frame, i int) *float64 { return entry(f.CoolSetpoint, i) },
	},
	{
		ID: DeliveredFlow, Role: Meter, Optional: true, Name: "delivered_flow", Column: "_delivered_flow_kg_s",
		Fact: "delivered_flow_kg_s", Label: "Delivered air", Unit: "kg/s", Quantity: units.Flow, LastPlace: 1e-5,
		meters: func(m *sim.Meters) *[]float64 { return &m.Flows },
	},
	{
		ID: DeliveredHeat, Role: Meter, Optional: true, Name: "delivered_heat", Column: "_delivered_heat_w",
		Fact: "delivered_heat_w", Label: "Delivered heating", Unit: "W", Quantity: units.Power, LastPlace: 0.1,
		meters: func(m *sim.Meters) *[]float64 { return &m.Heat },
	},
	{
		ID: DeliveredCool, Role: Meter, Optional: true, Name: "delivered_cool", Column: "_delivered_cool_w",
		Fact: "delivered_cool_w", Label: "Delivered cooling", Unit: "W", Quantity: units.Power, LastPlace: 0.1,
		meters: func(m *sim.Meters) *[]float64 { return &m.Cool },
	},
	{
		ID: Humidity, Role: Report, Optional: true, Name: "humidity", Column: "_humidity_pct", Fact: "humidity_pct",
		Label: "Humidity", Unit: "%", Quantity: units.Share,
		List: func(o *sim.Observation) *[]float64 { return &o.Humidity },
	},
	{
		ID: Discomfort, Role: Meter, Optional: true, Column: "_discomfort_k", Label: "Outside the band", Unit: "K", LastPlace: 1e-5,
		meters: func(m *sim.Meters) *[]float64 { return &m.Discomfort },
	},
	{ID: Sent, Building: true, Name: "sent"},
	{ID: Unused, Building: true, Name: "unused"},
}
