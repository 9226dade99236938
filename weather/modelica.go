package weather

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
)

var (
	modelicaTable   = regexp.MustCompile(`(?im)^"?(double|float) +\w+ *\( *\d+[^\n]*\n`)
	modelicaColumns = columns{
		dryBulb: 1, dewPoint: 2, infrared: 7, global: 8, direct: 9, diffuse: 10, windSpeed: 16, cloudCover: 18,
	}
)

// readModelica reads the .mos file of the Modelica building libraries: an EPW file's
// columns, with its header as comments and the seconds since New Year as the time.
func readModelica(name, text string, _ Options) (*source, error) {
	const headerBytes = 4096
	if !modelicaTable.MatchString(text[:min(len(text), headerBytes)]) {
		return nil, nil
	}
	s := &source{format: "Modelica", timing: Ending, yearless: true}
	if location := textfile.FindRows(name, text, isLocation); location != nil {
		var err error
		if s.site, err = readLocation(location); err != nil {
			return nil, err
		}
	}
	rows := textfile.FindRows(name, text, func(cells []string) bool {
		_, numeric := textfile.Decimal(cells[0])
		return numeric && len(cells) > modelicaColumns[diffuse] && !strings.ContainsAny(cells[1], " \t")
	})
	if rows == nil {
		return s, nil
	}
	for more := true; more; more = rows.Next() {
		seconds, err := rows.Number(0)
		if err != nil {
			return nil, err
		}
		if !(math.Abs(seconds) < 100*365*secondsPerDay) {
			return nil, rows.Errorf("the time is %q; want the seconds since New Year", rows.Cell(0))
		}
		values, err := modelicaColumns.read(rows.Number)
		if err != nil {
			return nil, err
		}
		s.add(textfile.Stamp{Time: time.Unix(int64(math.Round(seconds)), 0)}, rows.Line, values)
	}
	s.dateFromNewYear()
	s.describeFields(func(q quantity) string { return fmt.Sprint("column ", modelicaColumns[q]+1) })
	return s, nil
}

// dateFromNewYear turns seconds into dates. The year is a leap year where the file
// is as long as one.
func (s *source) dateFromNewYear() {
	newYear := time.Date(nominalYear+1, 1, 1, 0, 0, 0, 0, time.UTC)
	if last := s.stamps[len(s.stamps)-1].Time.Unix(); s.stamps[0].Time.Unix() < secondsPerDay &&
		(last-1)/secondsPerDay == 365 {
		newYear = newYear.AddDate(-1, 0, 0)
	}
	for i, stamp := range s.stamps {
		s.stamps[i].Time = newYear.Add(time.Duration(stamp.Time.Unix()) * time.Second)
	}
}
