package weather

import (
	"math"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
)

var epwColumns = columns{dryBulb: 6, dewPoint: 7, infrared: 12, global: 13, direct: 14, diffuse: 15, windSpeed: 21, cloudCover: 23}

// readEPW reads an EnergyPlus weather file. Hour 1 is the hour that ends at 01:00.
func readEPW(name, text string, _ Options) (*source, error) {
	rows := textfile.FindRows(name, text, isLocation)
	if rows == nil {
		return nil, nil
	}
	site, err := readLocation(rows)
	if err != nil {
		return nil, err
	}
	return readEPWRecords(rows, site, 0)
}

// readEPWRecords reads on from the location. A yearColumn of -1 ignores the years.
func readEPWRecords(location *textfile.Rows, site *Site, yearColumn int) (*source, error) {
	rows, s := location.Fork(), &source{format: "EPW", site: site, timing: Ending, yearless: yearColumn < 0}
	fromPVGIS := rows.Cell(1) == "unknown" && rows.Cell(4) == "ECMWF/ERA"
	var minutes []float64
	for rows.Next() {
		if len(s.records) == 0 && !isDigit(rows.Cell(0)) {
			if offset, found := strings.CutPrefix(rows.Cell(1), "Irradiance Time Offset (h):"); found {
				hours, _ := textfile.Decimal(offset)
				fromPVGIS, s.sunDelay = true, math.Mod(hours+1, 1)*secondsPerHour
			}
			continue // The other header lines say nothing that the records do not.
		}
		stamp, err := rows.StampFromParts(yearColumn, 1, 2, 3, -1)
		if err != nil && !s.yearless {
			// A typical year can have a leap day that its February's year had not.
			return readEPWRecords(location, site, -1)
		} else if err != nil {
			return nil, err
		}
		minute, err := rows.Number(4)
		if err != nil {
			return nil, err
		}
		values, err := epwColumns.read(rows.Number)
		if err != nil {
			return nil, err
		}
		s.add(stamp, rows.Line, values)
		minutes = append(minutes, minute)
	}
	s.applyMinutes(minutes)
	// Whatever zone its header names, PVGIS writes instants, with hour 1 at 00:00 UTC.
	if fromPVGIS {
		s.timing = Instant
		for i, stamp := range s.stamps {
			s.stamps[i] = textfile.Stamp{Time: stamp.Time.Add(-time.Hour), Zoned: true}
		}
	}
	return s, nil
}

func isDigit(text string) bool {
	return text != "" && text[0] >= '0' && text[0] <= '9'
}

// applyMinutes moves the records of a sub-hourly file into their hour. An hourly
// file's minute is 0 or 60 and means nothing.
func (s *source) applyMinutes(minutes []float64) {
	subHourly, fromZero := 0, 0
	for i := 1; i < len(minutes); i++ {
		if !s.stamps[i].Time.Equal(s.stamps[i-1].Time) || minutes[i] == minutes[i-1] {
			continue
		}
		subHourly++
		if minutes[i-1] == 0 {
			fromZero++
		}
		if minutes[i] == 0 {
			minutes[i] = 60
		}
	}
	if subHourly < len(minutes)/4 || subHourly == 0 {
		return
	}
	// The standard counts 30, 60. For a file that counts 0, 30 the sun has to tell.
	if fromZero > 0 {
		s.timing = ""
	}
	for i, minute := range minutes {
		if minute >= 0 && minute < 60 {
			s.stamps[i].Time = s.stamps[i].Time.Add(time.Duration(minute-60) * time.Minute)
		}
	}
}

func isLocation(cells []string) bool {
	return len(cells) >= 9 && textfile.Key(cells[0]) == "location" && isDigit(strings.TrimLeft(cells[len(cells)-1], "-+−"))
}

// readLocation counts from the line's end, since a place's name can hold commas.
func readLocation(rows *textfile.Rows) (*Site, error) {
	numbers := rows.Cells[max(6, len(rows.Cells)-4):]
	return readSite(rows, rows.Cell(1), numbers[0], numbers[1], numbers[2], rows.Cell(max(9, len(rows.Cells)-1)))
}

// readSite checks the cells of a site. rows only places the error.
func readSite(rows *textfile.Rows, name, latitude, longitude, offset, elevation string) (*Site, error) {
	site := &Site{Name: name}
	site.Elevation, _ = textfile.Decimal(elevation) // Nothing depends on it.
	for _, field := range []struct {
		name, cell string
		value      *float64
		limit      float64
	}{{"latitude", latitude, &site.Latitude, 90}, {"longitude", longitude, &site.Longitude, 180}, {"time zone", offset, &site.UTCOffset, 14}} {
		value, ok := textfile.Decimal(field.cell)
		if !ok || math.Abs(value) > field.limit {
			return nil, rows.Errorf("the site's %s is %q; want a number from -%g to %g", field.name, textfile.Shorten(field.cell), field.limit, field.limit)
		}
		*field.value = value
	}
	return site, nil
}
