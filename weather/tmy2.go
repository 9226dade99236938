package weather

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
)

// The header is matched by its parts, because Meteonorm shifts NREL's columns.
var tmy2Header = regexp.MustCompile(`(?m)^ *\d* *(.*?) +([-+]?\d+(?:\.\d+)?) +([NS]) *(\d+) +(\d+) +([EW]) *(\d+) +(\d+) +(-?\d+) *$`)

// tmy2Fields gives each quantity's place in a line that starts with the year.
var tmy2Fields = map[quantity]struct {
	start, end int
	perUnit    float64
}{
	global: {16, 20, 1}, direct: {22, 26, 1}, diffuse: {28, 32, 1}, cloudCover: {62, 64, 1},
	dryBulb: {66, 70, 10}, dewPoint: {72, 76, 10}, windSpeed: {94, 97, 10},
}

// readTMY2 reads the fixed columns of a TMY2 file. Hour 1 is the hour that ends at 01:00.
func readTMY2(name, text string, _ Options) (*source, error) {
	const headerBytes = 1024
	top := text[:min(len(text), headerBytes)]
	header := tmy2Header.FindStringSubmatch(top)
	if header == nil {
		return nil, nil
	}
	headerEnd := tmy2Header.FindStringIndex(top)[1]
	line := strings.Count(text[:headerEnd], "\n")
	site := tmy2Site(header)
	if math.Abs(site.Latitude) > 90 || math.Abs(site.Longitude) > 180 || math.Abs(site.UTCOffset) > 14 {
		return nil, fault.Inputf("%s:%d: the site's latitude, longitude or time zone is out of range", name, line+1)
	}
	s := &source{format: "TMY2", site: site, timing: Ending}
	for row := range strings.Lines(text[headerEnd:]) {
		line++
		row = strings.TrimRight(strings.TrimLeft(row, " \t"), "\n")
		if row == "" {
			continue
		}
		stamp, values, ok := readTMY2Row(row)
		if !ok {
			return nil, fault.Inputf("%s:%d: %q is not a TMY2 record; its columns must keep their places",
				name, line, textfile.Shorten(row))
		}
		s.add(stamp, line, values)
	}
	s.describeFields(func(q quantity) string {
		return fmt.Sprintf("characters %d to %d", tmy2Fields[q].start+2, tmy2Fields[q].end+1)
	})
	return s, nil
}

func tmy2Site(header []string) *Site {
	number := func(text string) float64 {
		value, _ := strconv.ParseFloat(text, 64) // The pattern lets only numbers through.
		return value
	}
	angle := func(side, degrees, minutes string) float64 {
		if side == "S" || side == "W" {
			return -number(degrees) - number(minutes)/60
		}
		return number(degrees) + number(minutes)/60
	}
	return &Site{
		Name: strings.Join(strings.Fields(header[1]), " "), UTCOffset: number(header[2]), Elevation: number(header[9]),
		Latitude: angle(header[3], header[4], header[5]), Longitude: angle(header[6], header[7], header[8]),
	}
}

func readTMY2Row(row string) (stamp textfile.Stamp, values record, ok bool) {
	// A letter or ? follows the temperature. A digit there means that the row has slipped.
	flag := tmy2Fields[dryBulb].end
	ok = len(row) >= 8 && (len(row) <= flag || !isDigit(row[flag:]) || strings.Trim(row, "-0123456789 ") == "")
	field := func(start, end int) int {
		value, err := strconv.Atoi(strings.TrimSpace(row[start:end]))
		ok = ok && err == nil
		return value
	}
	if !ok {
		return stamp, values, false
	}
	values = unknownRecord()
	for q, place := range tmy2Fields {
		if place.end <= len(row) {
			values[q] = float64(field(place.start, place.end)) / place.perUnit
		}
	}
	var exists bool
	stamp.Time, exists = textfile.Date(field(0, 2), field(2, 4), field(4, 6), field(6, 8), 0)
	return stamp, values, ok && exists
}
