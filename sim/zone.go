package sim

import "math"

// Zone is what the control side knows of a room: its actuators and its goals.
type Zone struct {
	Name string
	// MaxFlow is the largest supply air flow, in kg/s (u_max in the paper).
	MaxFlow float64
	Comfort Comfort
	// NoCO2 marks a zone without a CO2 sensor, controlled on temperature alone.
	NoCO2 bool
	// MaxHeat and MaxCool are the largest powers of the heater and the cooler, in W.
	// Like MaxFlow, each is 0 where the zone has no such actuator.
	MaxHeat, MaxCool float64
	// SupplyTemp is the temperature of the supply air, in °C. It tells whether air cools or heats.
	SupplyTemp float64
	// Schedule, if not nil, replaces the band of Comfort, which is then the band of the occupied hours.
	Schedule Schedule
	// Setpoints marks a zone whose own loops track a heating and a cooling set point. Its commands are those,
	// and its limits, where they are known, are those of what the loops drive.
	Setpoints bool
}

// Comfort is the range in which a zone's air counts as comfortable.
type Comfort struct {
	ReferenceTemp float64 // °C
	MinTemp       float64 // °C
	MaxTemp       float64 // °C
	MaxCO2        float64 // ppm
}

// TempExcess returns how far temp lies outside the band, in K; 0 inside it.
func (c Comfort) TempExcess(temp float64) float64 {
	return max(0, c.MinTemp-temp, temp-c.MaxTemp)
}

// CO2Excess returns how far co2 lies above the limit, in ppm; 0 below it.
func (c Comfort) CO2Excess(co2 float64) float64 {
	return max(0, co2-c.MaxCO2)
}

// ScaledCO2Limit is MaxCO2 in the units of [Comfort.Scale].
const ScaledCO2Limit = 0.6

// Scale expresses air in the units that networks learn in, so that one network
// serves zones with different goals. Temperature is counted from the reference in
// half widths of the band. CO2 is counted in units of 250 ppm, from 150 ppm below
// the limit.
func (c Comfort) Scale(air Air) (temp, co2 float64) {
	return 2 * (air.Temp - c.ReferenceTemp) / (c.MaxTemp - c.MinTemp), (air.CO2-c.MaxCO2)/250 + ScaledCO2Limit
}

// Readings beyond these limits come from a broken sensor or a wrong unit.
const (
	minPlausibleTemp = -60
	maxPlausibleTemp = 90
	minPlausibleCO2  = 100
	maxPlausibleCO2  = 50000
)

// FreshCO2 is outdoor air, in ppm. It stands in for a missing sensor, since it asks for no flow.
const FreshCO2 = 400

// Reading returns a sensor reading as controllers and triggers may use it, and
// whether it is plausible: -60 to 90 °C and 100 to 50,000 ppm.
//
// It rounds to 0.001 K and 0.1 ppm, so that a unit conversion on the way from a
// simulator cannot change a decision.
func (z Zone) Reading(measured Air) (Air, bool) {
	air := Air{Temp: math.Round(measured.Temp*1000) / 1000, CO2: math.Round(measured.CO2*10) / 10}
	if z.NoCO2 {
		air.CO2 = FreshCO2
	}
	plausible := air.Temp >= minPlausibleTemp && air.Temp <= maxPlausibleTemp &&
		air.CO2 >= minPlausibleCO2 && air.CO2 <= maxPlausibleCO2
	return air, plausible
}

// Actuate returns the flow that the zone's actuator delivers when asked for flow:
// within 0 to MaxFlow, on a grid of resolution kg/s. NaN gives 0.
func (z Zone) Actuate(flow, resolution float64) float64 {
	if !(flow > 0) {
		return 0
	}
	// Dividing by the reciprocal keeps 0.123 from becoming 0.12300000000000001.
	perUnit := 1 / resolution
	return min(math.Round(flow*perUnit)/perUnit, z.MaxFlow)
}

// Neutral returns the air of a zone that needs nothing: fresh, and at its reference.
func (z Zone) Neutral() Air {
	return Air{Temp: z.Comfort.ReferenceTemp, CO2: FreshCO2}
}
