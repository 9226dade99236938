package sim

import "math"

// AirSpecificHeat is that of dry air at room temperature, in J/kgK.
const AirSpecificHeat = 1006

// Actuator is one way to act on a zone. A zone may have any of them.
type Actuator int

// The actuators.
const (
	Fan    Actuator = iota // supply air, in kg/s
	Heater                 // W
	Cooler                 // W
)

// Actuators lists them all.
var Actuators = [...]Actuator{Fan, Heater, Cooler}

func (a Actuator) String() string { return [...]string{"supply air", "heater", "cooler"}[a] }

// Limit returns the most that an actuator gives, or 0 where the zone has none.
func (z Zone) Limit(actuator Actuator) float64 {
	switch actuator {
	case Fan:
		return z.MaxFlow
	case Heater:
		return z.MaxHeat
	case Cooler:
		return z.MaxCool
	}
	return 0
}

// Deliver returns what an actuator gives when asked for amount: a flow as in
// [Zone.Actuate], and a power in whole watts within its range.
func (z Zone) Deliver(actuator Actuator, amount, flowResolution float64) float64 {
	if actuator == Fan {
		return z.Actuate(amount, flowResolution)
	}
	if !(amount > 0) {
		return 0
	}
	if limit := z.Limit(actuator); amount >= limit || math.Round(amount) > limit {
		return limit
	}
	return math.Round(amount)
}

// NewCommand returns a command with every actuator of so many zones off.
func NewCommand(zones int) Command {
	return Command{Flows: make([]float64, zones), Heat: make([]float64, zones), Cool: make([]float64, zones)}
}

// Of returns an actuator's amounts by zone. It may be nil, which means off.
func (c Command) Of(actuator Actuator) []float64 {
	switch actuator {
	case Fan:
		return c.Flows
	case Heater:
		return c.Heat
	case Cooler:
		return c.Cool
	}
	return nil
}

// At returns an actuator's amount in one zone.
func (c Command) At(actuator Actuator, zone int) float64 {
	if amounts := c.Of(actuator); zone < len(amounts) {
		return amounts[zone]
	}
	return 0
}
