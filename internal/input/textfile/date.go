package textfile

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Stamp is a date and time from a file.
type Stamp struct {
	// Time is the instant where Zoned is true, and otherwise the clock reading in UTC.
	Time time.Time
	// Zoned tells whether the file gave an offset from UTC.
	Zoned bool
}

// In returns the stamp's instant in a location, which is also where a stamp without
// an offset is taken to be from.
func (s Stamp) In(location *time.Location) time.Time {
	if s.Zoned {
		return s.Time.In(location)
	}
	t := s.Time
	return time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), 0, location)
}

// spelled is a date and time taken apart, before the order of day and month is known.
type spelled struct {
	year, month, day int
	// open means that month and day were the first and second number, and may be the reverse.
	open, dotted bool
	seconds      int
	zoned        bool
	offset       int
	// abbreviation is the name of a zone that stands in place of an offset.
	abbreviation string
	// yearless means that year only stands in.
	yearless bool
}

const clockPattern = `(?:[T\s,_]+(\d{1,2})(?:[:.h](\d\d)(?:[:.](\d\d)(?:[.,]\d+)?)?)?\s*([ap]\.?m\.?)?)?\s*\(?([a-z]{1,5})?\)?\s*(?:([-+])(\d{1,2}):?(\d\d)?(?: \(?[a-z]{3,5}\)?)?)?$`

// standInYear holds the dates of a file without years. As a leap year it has them all.
const standInYear = 2000

var (
	separatedDate = regexp.MustCompile(`(?i)^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(\d{1,4}|\pL{3,9})([-/. ]) ?(\d{1,2}|\pL{3,9})[-/., ] ?(\d{1,4})` +
		clockPattern)
	yearlessDate = regexp.MustCompile(`(?i)^(\d{1,2})/(\d{1,2}) +(\d{1,2}):(\d\d)(?::(\d\d))?$`)
	compactDate  = regexp.MustCompile(`^((?:19|20)\d\d)(\d\d)(\d\d)(?:[T :_]?(\d\d):?(\d\d)?:?(\d\d)?)?(Z)?$`)

	plainSpaces = strings.NewReplacer("\u00a0", " ", "\u202f", " ")

	// English and German.
	monthNames = [12][]string{
		{"jan", "jän"}, {"feb"}, {"mar", "mär", "mrz"}, {"apr"}, {"may", "mai"}, {"jun"},
		{"jul"}, {"aug"}, {"sep"}, {"oct", "okt"}, {"nov"}, {"dec", "dez"},
	}
)

// whole reads digits, and gives 0 for a part that was left out.
func whole(digits string) int {
	value, _ := strconv.Atoi(digits)
	return value
}

func monthNumber(word string) int {
	word = strings.ToLower(word)
	for i, names := range monthNames {
		if slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(word, name) }) {
			return i + 1
		}
	}
	return whole(word)
}

func spell(text string) (spelled, bool) {
	if instant, err := time.Parse(time.RFC3339, text); err == nil {
		return spellTime(instant, true), true
	}
	// Newer systems put a narrow no-break space before AM and PM.
	text = plainSpaces.Replace(text)
	if m := compactDate.FindStringSubmatch(text); m != nil {
		seconds := 3600*whole(m[4]) + 60*whole(m[5]) + whole(m[6])
		return spelled{year: whole(m[1]), month: whole(m[2]), day: whole(m[3]), seconds: seconds, zoned: m[7] != ""},
			whole(m[5]) < 60 && whole(m[6]) < 60
	}
	if m := yearlessDate.FindStringSubmatch(text); m != nil {
		seconds := 3600*whole(m[3]) + 60*whole(m[4]) + whole(m[5])
		return spelled{year: standInYear, month: whole(m[1]), day: whole(m[2]), open: true, seconds: seconds, yearless: true},
			whole(m[4]) < 60 && whole(m[5]) < 60
	}
	if m := separatedDate.FindStringSubmatch(text); m != nil {
		date := spellDate(m[1], m[3], m[4])
		date.dotted = m[2] == "."
		return date, date.setClock(m[5:])
	}
	if number, ok := Decimal(text); ok {
		return spellNumber(number)
	}
	return spelled{}, false
}

// fullYear places two digits between 1960 and 2059.
func fullYear(year int) int {
	return 1960 + (year+40)%100
}

func spellDate(first, second, third string) spelled {
	year := whole(third)
	if len(third) == 2 {
		year = fullYear(year)
	}
	switch {
	case !startsWithDigit(first):
		return spelled{year: year, month: monthNumber(first), day: whole(second)}
	case len(first) > 2:
		return spelled{year: whole(first), month: monthNumber(second), day: whole(third)}
	case !startsWithDigit(second):
		return spelled{year: year, month: monthNumber(second), day: whole(first)}
	default:
		return spelled{year: year, month: whole(first), day: whole(second), open: true}
	}
}

// setClock takes the groups of clockPattern.
func (s *spelled) setClock(m []string) bool {
	hour, minute, second := whole(m[0]), whole(m[1]), whole(m[2])
	valid := minute < 60 && second < 60 && whole(m[6]) <= 14 && whole(m[7]) < 60
	if half := strings.ToLower(m[3]); half != "" {
		valid = valid && hour <= 12
		hour %= 12
		if half[0] == 'p' {
			hour += 12
		}
	}
	s.seconds = 3600*hour + 60*minute + second
	word := strings.ToUpper(m[4])
	s.zoned, s.offset = word == "Z" || word == "UTC" || word == "GMT" || m[5] != "", 3600*whole(m[6])+60*whole(m[7])
	if !s.zoned {
		s.abbreviation = word
	}
	if m[5] == "-" {
		s.offset = -s.offset
	}
	return valid
}

// spellNumber reads a spreadsheet's serial day from 1954 to 2064, or Unix seconds or
// milliseconds from 1995 to 2096.
func spellNumber(number float64) (spelled, bool) {
	const serialOf1970 = 25569
	switch {
	case number >= 20000 && number < 60000:
		// A serial with five decimals is up to half a second off.
		return spellTime(time.Unix(wholeSeconds((number-serialOf1970)*86400, 0.6), 0).UTC(), false), true
	case number >= 8e8 && number < 4e9:
		return spellTime(time.Unix(int64(number), 0).UTC(), true), true
	case number >= 8e11 && number < 4e12:
		return spellTime(time.UnixMilli(int64(number)).UTC(), true), true
	default:
		return spelled{}, false
	}
}

// wholeSeconds rounds to a second, or to a minute that lies within tolerance seconds.
func wholeSeconds(seconds, tolerance float64) int64 {
	if minutes := math.Round(seconds / 60); math.Abs(seconds-60*minutes) < tolerance {
		return 60 * int64(minutes)
	}
	return int64(math.Round(seconds))
}

func spellTime(t time.Time, zoned bool) spelled {
	year, month, day := t.Date()
	hour, minute, second := t.Clock()
	_, offset := t.Zone()
	return spelled{
		year: year, month: int(month), day: day, seconds: 3600*hour + 60*minute + second, zoned: zoned, offset: offset,
	}
}

// stamp accepts 24:00 as the end of a day, and no date that the calendar lacks.
func (s spelled) stamp(dayFirst bool) (Stamp, bool) {
	if s.open && dayFirst {
		s.month, s.day = s.day, s.month
	}
	location := time.UTC
	if s.offset != 0 {
		location = time.FixedZone("", s.offset)
	}
	midnight := time.Date(s.year, time.Month(s.month), s.day, 0, 0, 0, 0, location)
	_, month, day := midnight.Date()
	valid := int(month) == s.month && day == s.day && s.year >= 1000 && s.year <= 9999 && s.seconds >= 0 &&
		s.seconds <= 86400
	return Stamp{midnight.Add(time.Duration(s.seconds) * time.Second), s.zoned}, valid
}
