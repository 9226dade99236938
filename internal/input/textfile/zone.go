package textfile

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"time"
	_ "time/tzdata" // Windows has no database of zones.
)

// meaning is a zone's hours from UTC, and those of its standard time.
type meaning struct{ offset, standard float64 }

// abbreviations lists each name's meanings, the commonest first.
var abbreviations = map[string][]meaning{
	"HST": {{-10, -10}}, "AKST": {{-9, -9}}, "AKDT": {{-8, -9}}, "PST": {{-8, -8}}, "PDT": {{-7, -8}}, "MST": {{-7, -7}},
	"MDT": {{-6, -7}},
	"CST": {{-6, -6}, {8, 8}}, "CDT": {{-5, -6}}, "EST": {{-5, -5}}, "EDT": {{-4, -5}}, "AST": {{-4, -4}, {3, 3}},
	"ADT": {{-3, -4}},
	"NST": {{-3.5, -3.5}}, "NDT": {{-2.5, -3.5}}, "BRT": {{-3, -3}}, "BST": {{1, 0}}, "WET": {{0, 0}}, "WEST": {{1, 0}},
	"CET": {{1, 1}}, "CEST": {{2, 1}}, "MEZ": {{1, 1}}, "MESZ": {{2, 1}}, "EET": {{2, 2}}, "EEST": {{3, 2}},
	"SAST": {{2, 2}}, "MSK": {{3, 3}},
	"IST": {{5.5, 5.5}, {1, 0}, {2, 2}}, "SGT": {{8, 8}}, "HKT": {{8, 8}}, "AWST": {{8, 8}}, "JST": {{9, 9}},
	"KST":  {{9, 9}},
	"ACST": {{9.5, 9.5}}, "ACDT": {{10.5, 9.5}}, "AEST": {{10, 10}}, "AEDT": {{11, 10}}, "NZST": {{12, 12}},
	"NZDT": {{13, 12}},
}

// Zone is a time zone that a file or a key names.
type Zone struct {
	Name string
	// Doubtful marks an abbreviation whose meaning had to be assumed.
	Doubtful bool
	// clocks is the time that clocks show, and standard the same without daylight
	// saving. The latter is nil where it depends on the year.
	clocks, standard *time.Location
}

func fixed(hours float64) *time.Location { return time.FixedZone("", int(math.Round(hours*3600))) }

var (
	offsetZone = regexp.MustCompile(`(?i)^(?:utc|gmt|z)? ?(?:([-+]?) ?(\d{1,2}(?:\.\d+)?)(?::?([0-5]\d))?(?: ?h)?)?$`)
	zoneInText = regexp.MustCompile(`(?:Africa|America|Antarctica|Asia|Atlantic|Australia|Europe|Indian|Pacific|Etc|US|Canada)/[A-Z][-+\w/]+` +
		`|(?i:utc|gmt) ?[-+−] ?\d{1,2}(?:\.\d+|:?[0-5]\d)?|\pL+`)
)

// ParseZone reads UTC, an offset such as UTC-8 or +05:30, an abbreviation such as PDT,
// or an IANA name such as Europe/Berlin. Of an abbreviation's meanings it takes the one
// that suits near, which may be nil.
func ParseZone(name string, near *time.Location) (Zone, error) {
	name = strings.ReplaceAll(strings.TrimSpace(name), "−", "-")
	if m := offsetZone.FindStringSubmatch(name); m != nil && name != "" {
		hours, _ := Decimal(m[2])
		hours += float64(whole(m[3])) / 60
		if m[1] == "-" {
			hours = -hours
		}
		if math.Abs(hours) <= 14 {
			return Zone{
				Name: strings.TrimSuffix(fmt.Sprintf("UTC%+g", hours+0), "+0"), clocks: fixed(hours), standard: fixed(hours),
			}, nil
		}
	}
	if meanings := abbreviations[strings.ToUpper(name)]; meanings != nil {
		chosen, doubtful := meanings[0], len(meanings) > 1
		for _, m := range meanings {
			if near != nil && int(m.standard*3600) == standardOffset(near, standInYear+20) {
				chosen, doubtful = m, false
			}
		}
		return Zone{
			fmt.Sprintf("%s (UTC%+g)", strings.ToUpper(name), chosen.offset), doubtful, fixed(chosen.offset),
			fixed(chosen.standard),
		}, nil
	}
	if strings.Contains(name, "/") {
		if location, err := time.LoadLocation(name); err == nil {
			return Zone{Name: name, clocks: location}, nil
		}
	}
	return Zone{}, fmt.Errorf("%q is not a known time zone; write one as UTC, UTC-8 or America/Los_Angeles", Shorten(name))
}

// CutZone returns the first zone that text names, or "", and the text without it. An
// abbreviation must be in capitals, unless anyCase is set.
func CutZone(text string, anyCase bool) (zone, rest string) {
	for _, span := range zoneInText.FindAllStringIndex(text, -1) {
		word := text[span[0]:span[1]]
		upper := strings.ToUpper(word)
		if upper == "UTC" || upper == "GMT" || strings.ContainsAny(word, "/+-−") ||
			abbreviations[upper] != nil && (anyCase || word == upper) {
			return word, text[:span[0]] + text[span[1]:]
		}
	}
	return "", text
}

func standardOffset(location *time.Location, year int) int {
	_, winter := time.Date(year, time.January, 1, 0, 0, 0, 0, location).Zone()
	_, summer := time.Date(year, time.July, 1, 0, 0, 0, 0, location).Zone()
	return min(winter, summer)
}

// Location returns the time that the zone's clocks show.
func (z Zone) Location() *time.Location { return z.clocks }

// Standard returns the zone's time without daylight saving.
func (z Zone) Standard(year int) *time.Location {
	if z.standard != nil {
		return z.standard
	}
	return time.FixedZone("", standardOffset(z.clocks, year))
}

// Instants returns when the zone's clocks first and last showed a reading, which is given
// in UTC. The two differ in the hour that repeats in autumn. In the hour that spring
// skips, there are none.
func (z Zone) Instants(reading time.Time) (first, last time.Time, exists bool) {
	for _, around := range []time.Duration{-24 * time.Hour, 24 * time.Hour} {
		_, offset := reading.Add(around).In(z.clocks).Zone()
		instant := reading.Add(-time.Duration(offset) * time.Second)
		if _, then := instant.In(z.clocks).Zone(); then != offset {
			continue
		}
		last = instant
		if !exists {
			first, exists = instant, true
		}
	}
	return first, last, exists
}
