package wiring

import "github.com/hvacbridge/hvacbridge/internal/input/units"

// Quantity is what a value measures. Each has one unit on our side.
type Quantity = units.Quantity

// The quantities that cross to and from a simulator.
const (
	Number      = units.Number      // a count or a flag
	Temperature = units.Temperature // °C
	CO2         = units.CO2         // ppm by volume
	Flow        = units.Flow        // kg/s
	Irradiance  = units.Irradiance  // W/m²
	Speed       = units.Speed       // m/s
	Power       = units.Power       // W
)

// Unit converts between a simulator's values and ours, with its methods Ours and Theirs.
type Unit = units.Unit

// Supply holds what the units by volume and by fraction depend on: AirDensity in kg/m³,
// MaxFlow in kg/s, MaxPower in W and the zone's Volume in m³.
type Supply = units.Supply

// ParseUnit finds a unit by its name, in any case and with or without °, ² and ³.
func ParseUnit(quantity Quantity, name string, supply Supply) (Unit, error) {
	return units.Parse(quantity, name, supply)
}
