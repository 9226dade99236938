package weather

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
)

// columnNames lists each quantity's headers, best first: ours, then those of TMY3,
// NSRDB, SAM, pvlib and Open-Meteo. Case, punctuation and bracketed units do not matter.
var columnNames = [quantityCount][]string{
	dryBulb: {
		"dry_bulb_c", "dry_bulb_f", "dry_bulb_k", "dry_bulb", "dry_bulb_temperature", "outdoor_c", "tdry", "temp_air", "air_temperature",
		"temperature_2m", "t2m", "temperature_c", "temp_c", "temperature_f", "temp_f", "temperature", "temp",
	},
	dewPoint:   {"dew_point_c", "dew_point_f", "dew_point_k", "dew_point", "tdew", "temp_dew", "dew_point_2m"},
	windSpeed:  {"wind_speed_m_s", "wind_speed", "wspd", "wind_speed_10m", "wind_m_s", "wind"},
	cloudCover: {"cloud_tenths", "opqcld"},
	infrared:   {"infrared_w_m2", "ghi_infrared"},
	global:     {"ghi_w_m2", "ghi", "ghi_wh_m2", "global_horizontal", "global_horizontal_irradiance", "global_horizontal_radiation", "shortwave_radiation"},
	direct:     {"dni_w_m2", "dni", "dni_wh_m2", "direct_normal", "direct_normal_irradiance", "direct_normal_radiation"},
	diffuse:    {"dhi_w_m2", "dhi", "dhi_wh_m2", "diffuse_horizontal", "diffuse_horizontal_irradiance", "diffuse_horizontal_radiation", "diffuse_radiation"},
}

var humidityNames = []string{"relative_humidity_pct", "relative_humidity", "rh", "rh_pct", "relative_humidity_2m", "humidity"}

// conversion takes a file's value to ours, as (value + offset)·scale.
type conversion struct{ offset, scale float64 }

var (
	unchanged        = conversion{0, 1}
	temperatureUnits = map[string]conversion{
		"c": unchanged, "degc": unchanged, "oc": unchanged, "celsius": unchanged, "k": {-kelvin, 1}, "kelvin": {-kelvin, 1},
		"f": {-32, 1 / 1.8}, "degf": {-32, 1 / 1.8}, "of": {-32, 1 / 1.8}, "fahrenheit": {-32, 1 / 1.8},
	}
	speedUnits      = map[string]conversion{"ms": unchanged, "kmh": {0, 1 / 3.6}, "mph": {0, 0.44704}, "kn": {0, 0.514444}, "knots": {0, 0.514444}}
	irradianceUnits = map[string]conversion{"wm2": unchanged, "whm2": unchanged, "kwm2": {0, 1000}}
	knownUnits      = [quantityCount]map[string]conversion{
		dryBulb: temperatureUnits, dewPoint: temperatureUnits, windSpeed: speedUnits, cloudCover: {"tenths": unchanged},
		infrared: irradianceUnits, global: irradianceUnits, direct: irradianceUnits, diffuse: irradianceUnits,
	}
)

// layout is where a table keeps its quantities, and in which units.
type layout struct {
	columns     columns
	conversions [quantityCount]conversion
	humidity    int
}

func findLayout(table *textfile.Table) (l layout, err error) {
	l.humidity = table.Column(humidityNames...)
	for q, names := range columnNames {
		l.conversions[q] = unchanged
		if l.columns[q], err = table.Only(names...); err != nil {
			return l, err
		}
		if l.columns[q] < 0 {
			continue
		}
		name, unit := table.Names[l.columns[q]], table.Unit(l.columns[q])
		if key := textfile.Key(name); unit == "" && quantity(q) <= dewPoint && (strings.HasSuffix(key, "f") || strings.HasSuffix(key, "k")) {
			unit = key[len(key)-1:]
		}
		if convert, known := knownUnits[q][unit]; known {
			l.conversions[q] = convert
		} else if unit != "" {
			return l, table.Errorf("the unit of %q, %q, is unknown; give temperatures in C, wind in m/s and irradiance in W/m2", name, unit)
		}
	}
	return l, nil
}

func (l *layout) read(table *textfile.Table) (record, error) {
	values, err := l.columns.read(table.Number)
	if err != nil {
		return values, err
	}
	for q, convert := range l.conversions {
		values[q] = (values[q] + convert.offset) * convert.scale
	}
	if l.columns[dewPoint] < 0 && l.humidity >= 0 {
		humidity, err := table.Number(l.humidity)
		values[dewPoint] = dewPointOf(values[dryBulb], humidity)
		return values, err
	}
	return values, nil
}

// readTable reads TMY3, NSRDB and plain CSV files, which differ in the rows above the header.
func readTable(name, text string, options Options) (*source, error) {
	table := textfile.FindTable(name, text, func(h *textfile.Header) bool { return h.HasClock() && h.Column(columnNames[dryBulb]...) >= 0 })
	if table == nil {
		return nil, nil
	}
	s := &source{format: "CSV"}
	stampZone, err := s.readPreamble(table)
	if err != nil {
		return nil, err
	}
	layout, err := findLayout(table)
	if err != nil {
		return nil, err
	}
	clock, err := table.Clock(textfile.DateOrder(options.DateOrder), "weather.date_order")
	if err != nil {
		return nil, err
	}
	var hot, warm int
	for table.Next() {
		stamp, err := clock.Stamp()
		if err != nil {
			return nil, err
		}
		if stampZone != nil {
			stamp = textfile.Stamp{Time: stamp.In(stampZone), Zoned: true}
		}
		values, err := layout.read(table)
		if err != nil {
			return nil, err
		}
		if temp := values[dryBulb]; temp > hottestAir && temp < 350 && math.Floor(temp) != 99 {
			hot++
		} else if temp <= hottestAir {
			warm++
		}
		s.add(stamp, table.Line, values)
	}
	if hot > max(2, warm/50) {
		return nil, fault.Inputf("%s: %d temperatures are above %d, which is no weather in °C; name the column dry_bulb_f for °F or dry_bulb_k for kelvins", name, hot, hottestAir)
	}
	return s, table.Err()
}

// hottestAir is the highest air temperature on record, in °C.
const hottestAir = 57

// readPreamble finds the format and site in the rows above the header. It returns the
// zone of the stamps where that is not the site's.
func (s *source) readPreamble(table *textfile.Table) (stampZone *time.Location, err error) {
	for i, row := range table.Above {
		if len(row) == 7 && isDigit(row[0]) && table.Column("etr") >= 0 {
			s.format, s.timing = "TMY3", Ending
			s.site, err = readSite(table.Rows, row[1], row[4], row[5], row[3], row[6])
			return nil, err
		}
		if i == 0 {
			continue
		}
		// NSRDB has a row of names and then a row of their values.
		value := func(name string) string {
			column := slices.IndexFunc(table.Above[i-1], func(cell string) bool { return textfile.Key(cell) == name })
			if column < 0 || column >= len(row) {
				return ""
			}
			return row[column]
		}
		if value("latitude") == "" || value("timezone") == "" || value("source") == "" {
			continue
		}
		s.format, s.timing = "NSRDB", Instant
		if table.Column("minute") < 0 {
			s.timing = Starting // SAM's hourly files count their hours from 0.
		}
		stamps, err := readSite(table.Rows, strings.Trim(value("city"), "-"), value("latitude"), value("longitude"), value("timezone"), value("elevation"))
		if err != nil {
			return nil, err
		}
		s.site, err = readSite(table.Rows, stamps.Name, value("latitude"), value("longitude"), cmp.Or(value("localtimezone"), value("timezone")), value("elevation"))
		if err != nil || s.site.UTCOffset == stamps.UTCOffset {
			return nil, err
		}
		return stamps.Location(), nil
	}
	return nil, nil
}
