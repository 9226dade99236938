package textfile

import (
	"math"
	"slices"
	"strings"
	"time"
)

// Simulators count their time from New Year: TRNSYS in hours, Modelica in seconds.
var countUnits = map[string]struct {
	seconds   float64
	spellings []string
}{
	"seconds": {1, []string{"s", "sec", "secs", "second", "seconds"}},
	"minutes": {60, []string{"min", "mins", "minute", "minutes"}},
	"hours":   {3600, []string{"h", "hr", "hrs", "hour", "hours"}},
	"days":    {86400, []string{"d", "day", "days"}},
}

// countUnit returns the unit of time that text spells, or "".
func countUnit(text string) string {
	for name, unit := range countUnits {
		if slices.Contains(unit.spellings, Key(text)) {
			return name
		}
	}
	return ""
}

// IsTimeFormat reports whether text says how times are written, and not in which zone.
func IsTimeFormat(text string) bool {
	key := Key(text)
	return countUnit(text) != "" || strings.Trim(key, "ymdhstjfap0124") == "" || slices.Contains([]string{
		"iso8601", "iso", "unix", "unixtime", "epoch", "date", "time", "datetime", "timestamp",
	}, key)
}

// CheckTimeFormat refuses a [ClockOptions] Format that has no meaning.
func CheckTimeFormat(format string) error {
	if format == "" || countUnit(format) != "" {
		return nil
	}
	_, err := compilePattern(format)
	return err
}

// findCount tells a running count from a date that is written as a number.
func (c *Clock) findCount(format string) {
	c.Counts = countUnit(format)
	if c.Counts == "" {
		c.guessCount()
	}
	if c.Counts != "" && c.origin.IsZero() {
		c.origin, c.Yearless = time.Date(standInYear+1, 1, 1, 0, 0, 0, 0, time.UTC), true
	}
}

func (c *Clock) guessCount() {
	const sampled = 200
	var steps []float64
	previous, allDates, rows := 0.0, true, 0
	for ahead := c.table.Fork(); rows < sampled && ahead.Next(); rows++ {
		value, err := ahead.number(ahead.Cell(c.date))
		if err != nil || math.IsNaN(value) {
			break
		}
		date, ok := spell(ahead.Cell(c.date))
		_, valid := date.stamp(false)
		allDates = allDates && ok && valid
		if rows > 0 && value != previous {
			steps = append(steps, math.Abs(value-previous))
		}
		previous = value
	}
	if len(steps) == 0 {
		return
	}
	slices.Sort(steps)
	// No simulator steps by ten hours, and few by less than ten seconds.
	const fewestSeconds, largestCount = 10, 8e8
	step := steps[len(steps)/2]
	if previous >= largestCount || allDates && step < fewestSeconds {
		return
	}
	name := c.table.Names[c.date]
	_, statements := CutBrackets(name)
	for _, text := range append(statements, c.table.UnderName(c.date), name[strings.LastIndexAny(name, "_ /")+1:]) {
		c.Counts = countUnit(text)
		if c.Counts != "" {
			return
		}
	}
	c.Counts, c.Guessed = "hours", true
	if step >= fewestSeconds {
		c.Counts = "seconds"
	}
}

func (c *Clock) stampByCount() (Stamp, error) {
	const longest = 100 * 365 * 86400
	count, err := c.table.Number(c.date)
	if err != nil {
		return Stamp{}, err
	}
	unit := countUnits[c.Counts].seconds
	if !(math.Abs(count*unit) < longest) {
		return Stamp{}, c.table.Errorf("the time is %q; want a number of %s", Shorten(c.table.Cell(c.date)), c.Counts)
	}
	// Hours with three decimals are up to two seconds off.
	return Stamp{Time: c.origin.Add(time.Duration(wholeSeconds(count*unit, min(unit/1800, 2))) * time.Second)}, nil
}
