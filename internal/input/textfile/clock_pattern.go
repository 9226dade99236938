package textfile

import (
	"fmt"
	"regexp"
	"strings"
	"time"
)

// pattern reads times by the codes of Python's strptime. Go's own layouts would not do:
// they know neither hour 24 nor a date without a year.
type pattern struct {
	format     string
	expression *regexp.Regexp
	// letters holds the code of each group.
	letters string
}

var patternCodes = map[byte]string{
	'Y': `\d{4}`, 'y': `\d\d`, 'm': `\d\d?`, 'b': `\pL+`, 'B': `\pL+`, 'd': `\d\d?`, 'j': `\d{1,3}`, 'a': `\pL+`,
	'A': `\pL+`,
	'H': `\d\d?`, 'I': `\d\d?`, 'p': `[ap]m`, 'M': `\d\d?`, 'S': `\d\d?`, 'f': `\d+`, 'z': `z|[-+]\d\d:?\d\d`,
	'Z': `[a-z]+`,
}

func compilePattern(format string) (*pattern, error) {
	p, expression := &pattern{format: format}, "(?i)^"
	for rest := format; rest != ""; {
		literal, after, found := strings.Cut(rest, "%")
		expression += strings.ReplaceAll(regexp.QuoteMeta(literal), " ", `\s+`)
		if !found {
			break
		}
		if after == "" || patternCodes[after[0]] == "" {
			return nil, fmt.Errorf("the time format %q has an unknown code; use %%Y %%y %%m %%b %%d %%j %%a %%H %%I %%p %%M %%S %%f %%z %%Z", format)
		}
		expression, p.letters, rest = expression+"("+patternCodes[after[0]]+")", p.letters+after[:1], after[1:]
	}
	if !strings.Contains(p.letters, "j") && (!strings.Contains(p.letters, "d") || !strings.ContainsAny(p.letters, "mbB")) {
		return nil, fmt.Errorf("the time format %q gives no month and day; write it as %q, or as seconds, minutes, hours or days",
			format, "%Y-%m-%d %H:%M")
	}
	var err error
	p.expression, err = regexp.Compile(expression + "$")
	return p, err
}

func (p *pattern) spell(text string) (spelled, bool) {
	match := p.expression.FindStringSubmatch(text)
	if match == nil {
		return spelled{}, false
	}
	part := func(letters string) string {
		if i := strings.IndexAny(p.letters, letters); i >= 0 {
			return match[i+1]
		}
		return ""
	}
	date := spelled{year: standInYear, month: monthNumber(part("mbB")), day: whole(part("d"))}
	daysYear := standInYear + 1
	if year := part("Yy"); year != "" {
		date.year = whole(year)
		if len(year) == 2 {
			date.year = fullYear(date.year)
		}
		daysYear = date.year
	}
	if day := part("j"); day != "" {
		t := time.Date(daysYear, 1, whole(day), 0, 0, 0, 0, time.UTC)
		date.month, date.day = int(t.Month()), t.Day()
		if t.Year() != daysYear {
			return date, false
		}
	}
	clock := []string{part("HI"), part("M"), part("S"), part("p"), part("Z"), "", "", ""}
	if offset := part("z"); len(offset) > 1 {
		clock[5], clock[6], clock[7] = offset[:1], offset[1:3], offset[len(offset)-2:]
	} else if offset != "" {
		clock[4] = offset
	}
	return date, date.setClock(clock)
}

func (c *Clock) stampByPattern() (Stamp, error) {
	cells := make([]string, len(c.Columns))
	for i, column := range c.Columns {
		cells[i] = c.table.Cell(column)
	}
	text := strings.Join(cells, " ")
	date, ok := c.pattern.spell(text)
	stamp, valid := date.stamp(false)
	if !ok || !valid {
		return Stamp{}, c.table.Errorf("%q is not a time of the form %q", Shorten(text), c.pattern.format)
	}
	c.Abbreviation = date.abbreviation
	return stamp, nil
}
