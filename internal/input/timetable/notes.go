package timetable

import (
	"regexp"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
)

// noteLines returns the text above and below the table.
func (f *File) noteLines() []string {
	if rows := len(f.Table.Above) + len(f.Table.Below); len(f.notes) != rows {
		f.notes = nil
		for _, cells := range slices.Concat(f.Table.Above, f.Table.Below) {
			f.notes = append(f.notes, strings.TrimLeft(strings.Join(cells, " "), "# "))
		}
	}
	return f.notes
}

// Note returns the value that the rows above the table give for the first of the names
// that they have, or "". They may say "name: value", have the two in one row, or have a
// row of names over a row of values.
func (f *File) Note(names ...string) string {
	for _, name := range names {
		key := textfile.Key(name)
		isName := func(cell string) bool {
			bare, _ := textfile.CutBrackets(cell)
			return textfile.Key(bare) == key
		}
		for i := range f.Table.Above {
			if value := f.noteIn(i, isName); value != "" {
				return value
			}
		}
	}
	return ""
}

var (
	hasNumber  = regexp.MustCompile(`^[-+−]?\d`)
	assignment = regexp.MustCompile(`^([^:=]+)[:=]\s*(.+)$`)
)

func (f *File) noteIn(i int, isName func(string) bool) string {
	above := f.Table.Above
	row := above[i]
	column := slices.IndexFunc(row, isName)
	overValues := i+1 < len(above) && !slices.ContainsFunc(row, hasNumber.MatchString) &&
		slices.ContainsFunc(above[i+1], hasNumber.MatchString)
	switch {
	// Two rows of two cells could be read either way. A first cell that is no number is a name.
	case column >= 0 && overValues && column < len(above[i+1]) && (len(row) > 2 || hasNumber.MatchString(above[i+1][0])):
		return above[i+1][column]
	case column >= 0 && column+1 < len(row) && row[column+1] != ":" && row[column+1] != "=":
		return row[column+1]
	}
	for _, text := range append(slices.Clone(row), f.noteLines()[i]) {
		if match := assignment.FindStringSubmatch(text); match != nil && isName(match[1]) {
			return match[2]
		}
	}
	return ""
}

var coordinates = regexp.MustCompile(`(?i)\blat(?:itude)?\b[^-−\d]{0,25}([-−]?\d+(?:[.,]\d+)?) ?°? ?([NS]\b)?.*?\b(?:longitude|long?|lng)\b[^-−\d]{0,25}([-−]?\d+(?:[.,]\d+)?) ?°? ?([EW]\b)?`)

// Place returns the latitude and longitude that the notes or two columns give, as they
// are written, or "".
func (f *File) Place() (latitude, longitude string) {
	latitudeNames, longitudeNames := []string{"latitude", "lat"}, []string{"longitude", "lon", "long", "lng"}
	latitude, longitude = f.Note(latitudeNames...), f.Note(longitudeNames...)
	_, isLatitude := textfile.Decimal(latitude)
	if _, isLongitude := textfile.Decimal(longitude); isLatitude && isLongitude {
		return latitude, longitude
	}
	if m := coordinates.FindStringSubmatch(strings.Join(f.noteLines(), " ")); m != nil {
		sign := map[string]string{"S": "-", "W": "-"}
		return sign[strings.ToUpper(m[2])] + m[1], sign[strings.ToUpper(m[4])] + m[3]
	}
	first := f.Table.Fork()
	first.Next()
	return first.Cell(first.Column(latitudeNames...)), first.Cell(first.Column(longitudeNames...))
}

var (
	aboutTime = regexp.MustCompile(`(?i)time|zone|zeit|date|stamp|hour|clock|utc|gmt`)
	// A zone after a time of day belongs to that time, such as that of the export.
	datedZone = regexp.MustCompile(`\d:\d\d(?:\.\d+)? ?(?i:[ap]m)? ?\(?[A-Z]{3,4}(?:[-+][\d:]+)?`)
	// NOAA and NASA write LST for local time without daylight saving.
	standardTime = regexp.MustCompile(`\bLST\b|(?i:\b(local )?standard time\b)`)
)

// zonesInNotes returns the zones that the notes name.
func (f *File) zonesInNotes() (zones []string) {
	if seconds, ok := textfile.Decimal(f.Note("utc_offset_seconds")); ok {
		return []string{FormatOffset(seconds / 3600)}
	}
	if value := f.Note("time zone", "tz", "utc offset", "zeitzone"); value != "" {
		if zone, _ := textfile.CutZone(value, true); zone != "" && !strings.HasPrefix(value, "(") {
			return []string{zone}
		}
		if hours, ok := textfile.Decimal(value); ok {
			value = FormatOffset(hours)
		}
		return []string{value}
	}
	for _, line := range f.noteLines() {
		line = datedZone.ReplaceAllString(line, "")
		for zone, rest := textfile.CutZone(line, false); zone != ""; zone, rest = textfile.CutZone(rest, false) {
			if aboutTime.MatchString(line) || strings.Contains(zone, "/") {
				zones = append(zones, zone)
			}
		}
		if len(zones) == 0 && standardTime.MatchString(line) {
			zones = append(zones, localStandard(line))
		}
	}
	return zones
}

// localStandard tells "local standard time" from "Pacific Standard Time", which it
// returns as it stands, to be refused.
func localStandard(text string) string {
	if named := namedStandard.FindString(text); named != "" {
		return named
	}
	return Standard
}

var namedStandard = regexp.MustCompile(`(Pacific|Mountain|Central|Eastern|Europe|European) Standard Time`)
