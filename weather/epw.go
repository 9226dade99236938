package weather

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
)

var epwColumns = columns{
	dryBulb: 6, dewPoint: 7, infrared: 12, global: 13, direct: 14, diffuse: 15, windSpeed: 21, cloudCover: 23,
}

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
		if rows.AtNotes() {
			break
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
	s.describeFields(func(q quantity) string { return fmt.Sprint("field ", epwColumns[q]+1) })
	// Whatever zone its header names, PVGIS writes instants, with hour 1 at 00:00 UTC.
	if fromPVGIS {
		s.timing, s.read[0] = Instant, "time: in UTC, as PVGIS writes it"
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
	return len(cells) >= 9 && textfile.Key(cells[0]) == "location" && lastNumber(cells) >= 8
}

func lastNumber(cells []string) int {
	last := len(cells) - 1
	for last >= 0 && !isDigit(strings.TrimLeft(cells[last], "-+−.")) {
		last--
	}
	return last
}

// readLocation counts from the last number, since a place's name can hold commas. Some
// files add a field, such as the climate's class.
func readLocation(rows *textfile.Rows) (*Site, error) {
	first := max(6, lastNumber(rows.Cells)-3)
	// A station's number is no latitude, so a line that has one too many ends in an extra field.
	for first > 6 && isLatitude(rows.Cell(first-1)) && strings.ContainsAny(rows.Cell(first-1), ".,") {
		first--
	}
	return readSite(rows, rows.Cell(1), rows.Cell(first), rows.Cell(first+1), rows.Cell(first+2), rows.Cell(first+3))
}

func isLatitude(cell string) bool {
	degrees, ok := textfile.Decimal(cell)
	return ok && math.Abs(degrees) <= 90
}
