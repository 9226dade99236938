package weather

import "math"

// quantity is a column of a weather file that the building feels.
type quantity int

const (
	dryBulb quantity = iota
	dewPoint
	windSpeed
	cloudCover // opaque, in tenths
	infrared
	global
	direct
	diffuse
	quantityCount
)

// record holds one row's quantities, with NaN for the unknown.
type record [quantityCount]float64

// Every format's codes for a missing value (99.9, 999, 9999, -9900) lie outside
// these physical ranges.
var quantities = [quantityCount]struct {
	name      string
	low, high float64
}{
	dryBulb:    {"dry-bulb temperature", -90, 70},
	dewPoint:   {"dew point", -90, 70},
	windSpeed:  {"wind speed", 0, 75},
	cloudCover: {"cloud cover", 0, 10},
	infrared:   {"sky radiation", 30, 700},
	global:     {"sunlight", -50, 2000},
	direct:     {"direct sunlight", -50, 1420},
	diffuse:    {"diffuse sunlight", -50, 1420},
}

func unknownRecord() record {
	var r record
	for q := range r {
		r[q] = math.NaN()
	}
	return r
}

func (r *record) has(q quantity) bool { return !math.IsNaN(r[q]) }

// hasSunlight reports whether the global irradiance is known or can be worked out.
func (r *record) hasSunlight() bool { return r.has(global) || r.has(direct) && r.has(diffuse) }

// cleaned drops what is not physical. Pyranometers read a little below 0 at night.
func (r record) cleaned() record {
	for q, limits := range quantities {
		if r[q] < limits.low || r[q] > limits.high {
			r[q] = math.NaN()
		}
		if quantity(q) >= global && r[q] <= 0 {
			r[q] = 0
		}
	}
	// Some converters write 0 for the parts that they do not know.
	if r[global] > 0 && r[direct] == 0 && r[diffuse] == 0 {
		r[direct], r[diffuse] = math.NaN(), math.NaN()
	}
	return r
}

func (r *record) equal(other *record) bool {
	for q := range quantityCount {
		if r[q] != other[q] && (r.has(q) || other.has(q)) {
			return false
		}
	}
	return true
}

// columns gives each quantity's place in a row, or -1.
type columns [quantityCount]int

func (c *columns) read(number func(column int) (float64, error)) (values record, err error) {
	for q, column := range c {
		if values[q], err = number(column); err != nil {
			return values, err
		}
	}
	return values, nil
}

func (r *record) air() air {
	estimate := skyTemp(r[dryBulb], r[dewPoint], r[cloudCover])
	result := air{r[dryBulb], estimate, typicalWind}
	// Most EPW files hold this same estimate, rounded. Taking ours instead makes an EPW
	// file and the TMY3 file that it was made from agree to the last digit.
	if r.has(infrared) && math.Abs(stefanBoltzmann*math.Pow(estimate+kelvin, 4)-r[infrared]) > 2 {
		result.skyTemp = math.Sqrt(math.Sqrt(r[infrared]/stefanBoltzmann)) - kelvin
	}
	if r.has(windSpeed) {
		result.windSpeed = r[windSpeed]
	}
	return result
}
