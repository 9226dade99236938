// Package units is the one table of units, for the socket, FMUs and the files that
// users bring.
package units

import (
	"fmt"
	"strings"
	"unicode"
)

// Quantity is what a value measures. Each has one unit on our side.
type Quantity int

// The quantities, and our unit of each.
const (
	Number      Quantity = iota // a count or a flag
	Temperature                 // °C
	CO2                         // ppm by volume
	Flow                        // kg/s
	Irradiance                  // W/m²
	Speed                       // m/s
	Power                       // W
	Irradiation                 // Wh/m², the sunlight of one interval
	Share                       // %
	Price                       // for a kWh, in the currency's main unit
)

func (q Quantity) String() string {
	return [...]string{
		"plain number", "temperature", "CO2 level", "flow", "irradiance", "speed", "power", "irradiation", "share",
		"price",
	}[q]
}

// Unit converts between a simulator's or a file's values and ours.
type Unit struct {
	Name string
	// theirs = ours × perOurs + zero
	perOurs, zero float64
}

// Ours converts one of their values.
func (u Unit) Ours(theirs float64) float64 { return (theirs - u.zero) / u.perOurs }

// Theirs converts one of our values.
func (u Unit) Theirs(ours float64) float64 { return ours*u.perOurs + u.zero }

// Derived returns the unit whose value v is factor × v + offset in u, which is how
// FMI defines a unit from an SI one.
func (u Unit) Derived(name string, factor, offset float64) Unit {
	return Unit{Name: name, perOurs: u.perOurs / factor, zero: (u.zero - offset) / factor}
}

// Supply holds what the units by volume and by fraction depend on.
type Supply struct {
	AirDensity float64 // kg/m³
	MaxFlow    float64 // kg/s
	MaxPower   float64 // W
	// Volume is the zone's, in m³. Without it, air changes are no unit of flow.
	Volume float64
}

// Molar masses in g/mol, which turn a share by volume into a share by mass.
const (
	molarMassCO2 = 44.0095
	molarMassAir = 28.9647
)

const (
	cubicMetresPerCubicFoot   = 0.028316846592
	squareMetresPerSquareFoot = 0.09290304
	joulesPerBtu              = 1055.05585262
)

type spelledUnit struct {
	Unit
	aliases string
}

const (
	mainUnits  = "$ € £ ¥ US$ EUR euro euros USD GBP CHF AUD CAD NZD DKK NOK SEK PLN CZK HUF RON BGN JPY CNY INR dollars"
	smallUnits = "¢ c ct cent cents p pence eurocent €ct €c c€ Rp øre öre ore"
)

func per(energy, currencies string) string {
	return strings.Join(strings.Fields(currencies), "/"+energy+" ") + "/" + energy
}

// fixedUnits holds the quantities whose units do not depend on a zone.
var fixedUnits = map[Quantity][]spelledUnit{
	Number: {{Unit{"1", 1, 0}, "-"}},
	Temperature: {
		{Unit{"C", 1, 0}, "degc celsius oc degreesc degreecelsius degreescelsius"},
		{Unit{"K", 1, 273.15}, "kelvin degk"},
		{Unit{"F", 1.8, 32}, "degf fahrenheit of degreesf degreefahrenheit degreesfahrenheit"},
	},
	CO2: {
		{Unit{"ppm", 1, 0}, "ppmv"},
		{Unit{"mol/mol", 1e-6, 0}, "m3/m3"},
		{Unit{"kg/kg", 1e-6 * molarMassCO2 / molarMassAir, 0}, ""},
	},
	Irradiance: {
		{Unit{"W/m2", 1, 0}, "w.m-2"},
		{Unit{"kW/m2", 1e-3, 0}, ""},
		{Unit{"kJ/hr.m2", 3.6, 0}, "kj/h.m2 kj/hr/m2 kj/h/m2"},
		{Unit{"Btu/h.ft2", 3600 * squareMetresPerSquareFoot / joulesPerBtu, 0}, "btu/hr.ft2 btu/h/ft2 btu/hr/ft2"},
	},
	Speed: {
		{Unit{"m/s", 1, 0}, "m.s-1 mps"},
		{Unit{"km/h", 3.6, 0}, "km/hr kph"},
		{Unit{"mph", 1 / 0.44704, 0}, "mp/h mi/h"},
		{Unit{"kn", 3600.0 / 1852, 0}, "knots kt kts"},
	},
	Irradiation: {
		{Unit{"Wh/m2", 1, 0}, ""},
		{Unit{"kWh/m2", 1e-3, 0}, ""},
		{Unit{"J/m2", 3600, 0}, "j.m-2"},
		{Unit{"kJ/m2", 3.6, 0}, ""},
		{Unit{"MJ/m2", 3.6e-3, 0}, ""},
		{Unit{"J/cm2", 0.36, 0}, ""},
	},
	Price: {
		{Unit{"/kWh", 1, 0}, per("kWh", mainUnits) + " kwh"},
		{Unit{"/MWh", 1000, 0}, per("MWh", mainUnits) + " mwh"},
		{Unit{"ct/kWh", 100, 0}, per("kWh", smallUnits)},
	},
	Share: {
		{Unit{"%", 1, 0}, "percent pct"},
		{Unit{"fraction", 0.01, 0}, "1"},
		{Unit{"tenths", 0.1, 0}, ""},
		{Unit{"oktas", 0.08, 0}, "okta eighths"},
	},
}

func unitsOf(quantity Quantity, supply Supply) []spelledUnit {
	switch quantity {
	case Flow:
		return flowUnits(supply)
	case Power:
		return []spelledUnit{
			{Unit{"kJ/hr", 3.6, 0}, "kj/h"},
			{Unit{"W", 1, 0}, "watt watts j/s"},
			{Unit{"kW", 1e-3, 0}, ""},
			{Unit{"Btu/h", 3600 / joulesPerBtu, 0}, "btu/hr"},
			{Unit{"fraction", 1 / supply.MaxPower, 0}, "1 -"},
			{Unit{"%", 100 / supply.MaxPower, 0}, "percent"},
		}
	default:
		return fixedUnits[quantity]
	}
}

func flowUnits(supply Supply) []spelledUnit {
	volume := 1 / supply.AirDensity
	table := []spelledUnit{
		{Unit{"kg/hr", 3600, 0}, "kg/h"},
		{Unit{"kg/s", 1, 0}, "kg.s-1"},
		{Unit{"m3/h", 3600 * volume, 0}, "m3/hr cmh"},
		{Unit{"m3/s", volume, 0}, "m3.s-1"},
		{Unit{"L/s", 1000 * volume, 0}, "lps"},
		{Unit{"cfm", 60 * volume / cubicMetresPerCubicFoot, 0}, "ft3/min"},
		{Unit{"fraction", 1 / supply.MaxFlow, 0}, "1 -"},
		{Unit{"%", 100 / supply.MaxFlow, 0}, "percent"},
	}
	if supply.Volume > 0 {
		table = append(table, spelledUnit{Unit{"1/h", 3600 * volume / supply.Volume, 0}, "1/hr ach"})
	}
	return table
}

// Of lists the units of a quantity.
func Of(quantity Quantity, supply Supply) []Unit {
	var list []Unit
	for _, unit := range unitsOf(quantity, supply) {
		list = append(list, unit.Unit)
	}
	return list
}

var plainSpelling = strings.NewReplacer("°", "", "º", "", "℃", "C", "℉", "F", "³", "3", "²", "2", "^", "", " ", "")

// Parse finds a unit by its name, in any case and with or without °, ² and ³.
func Parse(quantity Quantity, name string, supply Supply) (Unit, error) {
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

// Find is [Parse] for the spellings of files, in which punctuation is anyone's guess:
// m_s, W m-2, kg per s.
func Find(quantity Quantity, name string, supply Supply) (Unit, bool) {
	if unit, err := Parse(quantity, name, supply); err == nil {
		return unit, true
	}
	typed := strings.Replace(lettersAndDigits(name), "per", "", 1)
	for _, unit := range unitsOf(quantity, supply) {
		for _, spelling := range append(strings.Fields(unit.aliases), unit.Name) {
			if typed != "" && typed == lettersAndDigits(spelling) {
				return unit.Unit, true
			}
		}
	}
	return Unit{}, false
}

func lettersAndDigits(text string) string {
	return strings.Map(func(char rune) rune {
		if char == '¢' {
			return 'c' // Without it, cents would pass for the main unit.
		}
		if unicode.IsLetter(char) || unicode.IsDigit(char) {
			return unicode.ToLower(char)
		}
		return -1
	}, plainSpelling.Replace(text))
}
