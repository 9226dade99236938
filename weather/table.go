package weather

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/internal/input/timetable"
	"github.com/hvacbridge/hvacbridge/internal/input/units"
)

const tableKeys = "weather.table"

// readTable reads any table with a header. Formats differ in the rows above it.
func readTable(name, text string, options Options) (*source, error) {
	request := timetable.Request{
		Name: name, Prefix: tableKeys, Keys: options.keys(), Wants: slices.Clone(wants[:]),
		Order: textfile.DateOrder(options.DateOrder), OrderKey: "weather.date_order",
	}
	if options.UTCOffset != nil {
		request.Near = Site{UTCOffset: *options.UTCOffset}.Location()
	}
	file, err := timetable.Open(text, request)
	if err != nil {
		return nil, err
	}
	s := &source{format: cmp.Or(file.Tool, "CSV")}
	if err := s.readNotes(file); err != nil {
		return nil, err
	}
	followFormat(file, s.format)
	dropSpares(file)
	data, err := file.Read()
	if err != nil {
		return nil, err
	}
	s.yearless, s.read, s.warnings, s.zoneOpen, s.unused = data.Yearless, data.Read, data.Warnings, data.ZoneOpen,
		file.Unused()
	if s.zoneOpen && options.UTCOffset != nil {
		s.zoneOpen, s.read[0] = false, strings.TrimSuffix(s.read[0], "assumed")+"from weather.utc_offset_h"
	}
	spreadEnergy(data)
	if err := checkUnits(name, data); err != nil {
		return nil, err
	}
	for row, stamp := range data.Stamps {
		s.add(stamp, data.Lines[row], recordOf(data, row))
	}
	return s, nil
}

// spreadEnergy turns the energy of each interval into its mean power.
func spreadEnergy(data *timetable.Data) {
	for _, column := range data.Columns {
		if column == nil || column.Quantity != units.Irradiation {
			continue
		}
		hours := max(data.Timeline().Spacing.Round(time.Minute), time.Minute).Hours()
		for row := range column.Values {
			column.Values[row] /= hours
		}
	}
}

func recordOf(data *timetable.Data, row int) (values record) {
	value := func(q quantity) float64 {
		if data.Columns[q] == nil {
			return math.NaN()
		}
		return data.Columns[q].Values[row]
	}
	for q := range quantityCount {
		values[q] = value(q)
	}
	values[cloudCover] = math.Round(values[cloudCover]*1e6) / 1e7 // From per cent, without a trace of the detour.
	if data.Columns[dewPoint] == nil && data.Columns[humidity] != nil {
		values[dewPoint] = dewPointOf(values[dryBulb], value(humidity))
	}
	if beam := value(directHorizontal); beam >= 0 && !values.has(global) {
		values[global] = beam + values[diffuse]
	}
	return values
}

// checkUnits refuses a column whose values show that it is not in the unit it was read in.
func checkUnits(name string, data *timetable.Data) error {
	// The hottest air on record in °C, and sunlight well above that outside the atmosphere.
	for _, limit := range []struct {
		q               quantity
		lowest, highest float64
		likely          string
	}{{dryBulb, -95, 57, "F"}, {global, -95, 1600, "kJ/hr.m2"}, {direct, -95, 1600, "kJ/hr.m2"}} {
		column := data.Columns[limit.q]
		if column == nil {
			continue
		}
		var beyond, within int
		var example float64
		for _, value := range column.Values {
			switch theirs := column.Unit.Theirs(value); {
			case value >= limit.lowest && value <= limit.highest:
				within++
			case !math.IsNaN(value) && !isMissingCode(theirs):
				beyond, example = beyond+1, theirs
			}
		}
		if beyond > max(2, within/50) {
			if limit.q == dryBulb && example > 200 {
				limit.likely = "K"
			}
			return fault.Inputf("%s: %q is read in %s, and %d of its values, such as %.6g, are then no weather; give its unit in the scenario:%s",
				name, column.Name, column.Unit.Name, beyond, example,
				timetable.Paste(tableKeys, timetable.Line("units", wants[limit.q].Key, limit.likely)+"   # if that is the one"))
		}
	}
	return nil
}

// isMissingCode knows 99.9, 999, -9900, 6999 and their kin.
func isMissingCode(value float64) bool {
	digits := fmt.Sprintf("%.0f", math.Floor(math.Abs(value)+1e-6))
	return strings.HasPrefix(digits, "99") || strings.HasSuffix(digits, "999") || value < -900
}

// readNotes finds the format and the site in the rows above the header.
func (s *source) readNotes(file *timetable.File) (err error) {
	table := file.Table
	for _, row := range table.Above {
		if len(row) == 7 && isDigit(row[0]) && table.Column("etr") >= 0 {
			s.format, s.timing = "TMY3", Ending
			file.Zone, file.ZoneFrom = timetable.Standard, "the TMY3 format"
			s.site, err = readSite(table.Rows, row[1], row[4], row[5], row[3], row[6])
			return err
		}
	}
	latitude, longitude := file.Place()
	if latitude == "" || longitude == "" {
		return nil
	}
	zone := file.Note("time zone", "tz")
	if _, inHours := textfile.Decimal(zone); inHours && table.Column("year") >= 0 {
		return s.readSAMSite(file, latitude, longitude, zone)
	}
	if s.site, err = readSite(table.Rows, "", latitude, longitude, "0", file.Note("elevation")); err != nil {
		return err
	}
	s.offsetOpen = true
	if named, err := textfile.ParseZone(zone, nil); err == nil {
		s.siteZone = &named
	}
	switch {
	case file.Note("utc_offset_seconds") != "":
		s.format = "Open-Meteo"
	case strings.Contains(strings.Join(slices.Concat(table.Above...), " "), "(decimal degrees)") &&
		table.Column("T2m") >= 0:
		s.format, s.timing = "PVGIS", Instant
		file.Zone, file.ZoneFrom = "UTC", "the PVGIS format"
		hours, _ := textfile.Decimal(file.Note("irradiance time offset"))
		s.sunDelay = math.Mod(hours, 1) * secondsPerHour
	}
	return nil
}

// readSAMSite reads the row of names and the row of values that SAM and the NSRDB write.
func (s *source) readSAMSite(file *timetable.File, latitude, longitude, zone string) error {
	s.format, s.timing = "SAM", Instant
	if file.Note("source") != "" && file.Note("latitude") != "" && file.Note("time zone") != "" {
		s.format = "NSRDB"
	}
	if file.Table.Column("minute") < 0 {
		s.timing = Starting // SAM's hourly files count their hours from 0.
	}
	rows, city, elevation := file.Table.Rows, strings.Trim(file.Note("city"), "-"), file.Note("elevation")
	stamps, err := readSite(rows, city, latitude, longitude, zone, elevation)
	if err != nil {
		return err
	}
	if s.site, err = readSite(rows, city, latitude, longitude, cmp.Or(file.Note("local time zone"), zone),
		elevation); err != nil {
		return err
	}
	file.Zone, file.ZoneFrom = timetable.Standard, "the notes"
	if s.site.UTCOffset != stamps.UTCOffset {
		file.Zone = timetable.FormatOffset(stamps.UTCOffset)
	}
	return nil
}
