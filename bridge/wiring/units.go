package wiring

import (
	"fmt"
	"strings"
)

// Quantity is what a value measures. Each has one unit on our side.
type Quantity int

// The quantities that cross to and from a simulator.
const (
	Number      Quantity = iota // a count or a flag
	Temperature                 // °C
	CO2                         // ppm by volume
	Flow                        // kg/s
	Irradiance                  // W/m²
	Speed                       // m/s
)

func (q Quantity) String() string {
	return [...]string{"plain number", "temperature", "CO2 level", "flow", "irradiance", "speed"}[q]
}

// Unit converts between a simulator's values and ours.
type Unit struct {
	Name string
	// theirs = ours × perOurs + zero
	perOurs, zero float64
}

// Ours converts one of the simulator's values.
func (u Unit) Ours(theirs float64) float64 { return (theirs - u.zero) / u.perOurs }

// Theirs converts one of our values.
func (u Unit) Theirs(ours float64) float64 { return ours*u.perOurs + u.zero }

// Derived returns the unit whose value v is factor × v + offset in u, which is how
// FMI defines a unit from an SI one.
func (u Unit) Derived(name string, factor, offset float64) Unit {
	return Unit{Name: name, perOurs: u.perOurs / factor, zero: (u.zero - offset) / factor}
}

// Supply holds what the flow units by volume and by fraction depend on.
type Supply struct {
	AirDensity float64 // kg/m³
	MaxFlow    float64 // kg/s
}

// Molar masses in g/mol, which turn a share by volume into a share by mass.
const (
	molarMassCO2 = 44.0095
	molarMassAir = 28.9647
)

const cubicMetresPerCubicFoot = 0.028316846592

type spelledUnit struct {
	Unit
	aliases string
}

func unitsOf(quantity Quantity, supply Supply) []spelledUnit {
	volume := 1 / supply.AirDensity
	return map[Quantity][]spelledUnit{
		Number: {{Unit{"1", 1, 0}, "-"}},
		Temperature: {
			{Unit{"C", 1, 0}, "degc celsius"},
			{Unit{"K", 1, 273.15}, "kelvin"},
			{Unit{"F", 1.8, 32}, "degf fahrenheit"},
		},
		CO2: {
			{Unit{"ppm", 1, 0}, "ppmv"},
			{Unit{"mol/mol", 1e-6, 0}, "m3/m3"},
			{Unit{"kg/kg", 1e-6 * molarMassCO2 / molarMassAir, 0}, ""},
		},
		Flow: {
			{Unit{"kg/hr", 3600, 0}, "kg/h"},
			{Unit{"kg/s", 1, 0}, "kg.s-1"},
			{Unit{"m3/h", 3600 * volume, 0}, "m3/hr"},
			{Unit{"m3/s", volume, 0}, "m3.s-1"},
			{Unit{"L/s", 1000 * volume, 0}, ""},
			{Unit{"cfm", 60 * volume / cubicMetresPerCubicFoot, 0}, "ft3/min"},
			{Unit{"fraction", 1 / supply.MaxFlow, 0}, "1 -"},
			{Unit{"%", 100 / supply.MaxFlow, 0}, "percent"},
		},
		Irradiance: {{Unit{"W/m2", 1, 0}, "w.m-2"}},
		Speed:      {{Unit{"m/s", 1, 0}, "m.s-1"}},
	}[quantity]
}

var plainSpelling = strings.NewReplacer("°", "", "º", "", "³", "3", "²", "2", "^", "", " ", "")

// ParseUnit finds a unit by its name, in any case and with or without °, ² and ³.
func ParseUnit(quantity Quantity, name string, supply Supply) (Unit, error) {
	typed := plainSpelling.Replace(name)
	var names []string
	for _, unit := range unitsOf(quantity, supply) {
		for _, spelling := range append(strings.Fields(unit.aliases), unit.Name) {
			if strings.EqualFold(typed, spelling) {
				return unit.Unit, nil
			}
		}
		names = append(names, unit.Name)
	}
	return Unit{}, fmt.Errorf("%q is not a unit of %s; use one of %s", name, quantity, strings.Join(names, ", "))
}
