package timetable

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
)

// Keys describe a table, and overrule what it says. scenarios.Table documents each.
type Keys struct {
	Columns, Units map[string]string
	Time           []string
	TimeFormat     string
	TimeZone       string
	Start          string
	IntervalS      float64
	LongestGapH    float64
	Capacity       map[string]float64
	Stamps         string
}

// Standard is the value of Keys.TimeZone for the building's standard time.
const Standard = "standard"

// Describes reports whether any key is about columns, units or times.
func (k Keys) Describes() bool {
	return len(k.Columns)+len(k.Units)+len(k.Time) > 0 || k.TimeFormat+k.TimeZone+k.Start+k.Stamps != "" || k.IntervalS > 0
}

// LongestGap returns Keys.LongestGapH, or usual where that is not given.
func (k Keys) LongestGap(usual time.Duration) time.Duration {
	if k.LongestGapH > 0 {
		return time.Duration(k.LongestGapH * float64(time.Hour))
	}
	return usual
}

// start returns the zero time where the key is not given.
func (k Keys) start() (textfile.Stamp, error) {
	if k.Start == "" {
		return textfile.Stamp{}, nil
	}
	if t, err := time.Parse(time.RFC3339, k.Start); err == nil {
		return textfile.Stamp{Time: t, Zoned: true}, nil
	}
	for _, layout := range []string{time.DateOnly, "2006-01-02 15:04", time.DateTime} {
		if t, err := time.Parse(layout, strings.Replace(k.Start, "T", " ", 1)); err == nil {
			return textfile.Stamp{Time: t}, nil
		}
	}
	return textfile.Stamp{}, fmt.Errorf("%q is not a time; write it as \"2016-07-01 00:00\"", k.Start)
}

func (f *File) keyError(key string, err error) error {
	return fault.Inputf("%s.%s: %w", f.Prefix, key, err)
}

func (f *File) checkKeys() error {
	keys := f.Keys
	if _, err := keys.start(); err != nil {
		return f.keyError("start", err)
	}
	if err := textfile.CheckTimeFormat(keys.TimeFormat); err != nil {
		return f.keyError("time_format", err)
	}
	if keys.TimeZone != "" && keys.TimeZone != Standard {
		if _, err := textfile.ParseZone(keys.TimeZone, nil); err != nil {
			return f.keyError("time_zone", err)
		}
	}
	switch {
	case keys.Stamps != "" && !f.Intervals:
		return fault.Inputf("%s.stamps is for a table of prices; for the sunlight in a weather file there is weather.sunlight", f.Prefix)
	case keys.IntervalS > 0 && (len(keys.Time) > 0 || keys.TimeFormat != ""):
		return fault.Inputf("%s.interval_s is for a table without a time; leave out either it, or time and time_format",
			f.Prefix)
	case keys.IntervalS > 0 && keys.Start == "" && f.Interval == 0:
		return fault.Inputf("%s.interval_s needs start, the time of the first row", f.Prefix)
	case len(keys.Time) > 5 && keys.TimeFormat == "":
		return fault.Inputf("%s.time names %d columns; say what they hold with time_format", f.Prefix, len(keys.Time))
	}
	var known []string
	for _, want := range f.Wants {
		known = append(known, want.Key)
	}
	for i, table := range []map[string]string{keys.Columns, keys.Units} {
		for _, key := range slices.Sorted(maps.Keys(table)) {
			if !slices.Contains(known, key) {
				return fault.Inputf("%s.%s: %q is not one of %s%s",
					f.Prefix, []string{"columns", "units"}[i], key, listed(known), fault.Suggest(key, known))
			}
		}
	}
	return nil
}

var bareKey = regexp.MustCompile(`^[\w-]+$`)

// Line words one entry of a table such as columns or units, as it is typed in TOML.
func Line(table, key string, value any) string {
	if !bareKey.MatchString(key) {
		key = fmt.Sprintf("%q", key)
	}
	return fmt.Sprintf("%s.%s = %#v", table, key, value)
}

// Paste words lines of keys for the end of a message.
func Paste(prefix string, lines ...string) string {
	return "\n\n    [" + prefix + "]\n    " + strings.Join(lines, "\n    ")
}
