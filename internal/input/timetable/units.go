package timetable

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/internal/input/units"
)

// statement is a place where a file may give a column's unit.
type statement struct {
	text, from string
	// firm marks a place that is about this column and nothing but its unit.
	firm bool
}

var (
	// These say nothing about a unit.
	noUnit = regexp.MustCompile(`(?i)^(-*|\*+|hourly|timestep|each call|detailed|avg|mean|average|instant|n/?a|\d+ ?m|(number of )?(people|persons?|occupants)|pers\.?|personen|count|#)$`)
	// In running text only these are beyond doubt. After a number they belong to it.
	unitInText = regexp.MustCompile(`(?i)(\d ?)?(?:[°º] ?[CF]\b|\bdeg(?:rees?)?\.? ?[CF]\b|\b(?:celsius|fahrenheit|kelvin|mph|knots|cfm|percent)\b|\b[a-z]+[3³]?/[a-z]+\^?[2²]?)`)
)

func (w *Want) unitNames() string {
	var names []string
	for _, quantity := range w.Quantities {
		for _, unit := range units.Of(quantity, w.Supply) {
			names = append(names, unit.Name)
		}
	}
	return strings.Join(names, ", ")
}

// statements lists what the file says about a column's unit, the most telling first.
func (f *File) statements(want *Want, column int) (list []statement) {
	name := f.Table.Names[column]
	isUnit := func(text string) bool { _, _, known := want.unit(text); return known }
	add := func(text, from string, firm bool) {
		if !noUnit.MatchString(text) {
			list = append(list, statement{text, from, firm})
		}
	}
	add(f.Table.UnderName(column), "the row of units", true)
	// In G(h) the brackets are part of the name.
	isThisName := func(known string) bool {
		return strings.HasSuffix(known, ")") && textfile.Key(known) == textfile.Key(name)
	}
	if _, inside := textfile.CutBrackets(name); !slices.ContainsFunc(want.Names, isThisName) {
		for _, text := range inside {
			add(text, "its name", isUnit(text))
		}
	}
	if above := f.Table.Above; len(above) > 0 {
		if row := above[len(above)-1]; len(row) > max(column, 1) && len(row) <= len(f.Table.Names) && row[column] != "1" &&
			isUnit(strings.Trim(row[column], "[]() ")) {
			add(strings.Trim(row[column], "[]() "), "the row above the header", true)
		}
	}
	add(f.Note(name+" units", name+" unit"), "the notes", true)
	add(f.legend(name, isUnit), "the notes", true)
	if !slices.ContainsFunc(list, func(s statement) bool { return s.firm }) {
		list = append(list, f.unitsInText(isUnit)...)
	}
	for _, split := range endings(name) {
		if split.unit != "" && isUnit(split.unit) {
			add(split.unit, "the end of its name", false)
			break
		}
	}
	return list
}

// legend returns the unit at the end of a note such as "T2m: air temperature (C)".
func (f *File) legend(name string, isUnit func(string) bool) string {
	for _, line := range f.noteLines() {
		if rest, found := strings.CutPrefix(line, name); found &&
			(strings.HasPrefix(rest, " ") || strings.HasPrefix(rest, ":")) {
			if _, inside := textfile.CutBrackets(rest); len(inside) > 0 && isUnit(inside[len(inside)-1]) {
				return inside[len(inside)-1]
			}
		}
	}
	return ""
}

// unitsInText finds units in notes such as "All temperatures in °F".
func (f *File) unitsInText(isUnit func(string) bool) (list []statement) {
	for _, line := range f.noteLines() {
		if words := strings.Fields(line); len(words) > 0 && f.Table.Column(strings.TrimSuffix(words[0], ":")) >= 0 {
			continue // This is the legend of some column.
		}
		for _, match := range unitInText.FindAllStringSubmatch(line, -1) {
			if match[1] == "" && isUnit(match[0]) {
				list = append(list, statement{match[0], "the notes", true})
			}
		}
	}
	return list
}

// settleUnit sets a column's unit, and returns where it came from, or "" for an assumption.
func (f *File) settleUnit(want *Want, place int, column *Column) (from string, err error) {
	if text, given := f.Keys.Units[want.Key]; given {
		column.Unit, column.Quantity, column.UnitByKey = want.unit(text)
		if !column.UnitByKey {
			return "", f.keyError("units."+want.Key, fmt.Errorf("%q is not one of %s", text, want.unitNames()))
		}
		return f.Prefix + ".units", nil
	}
	fix := func(unit string) string {
		return "give the right one in the scenario:" +
			Paste(f.Prefix, Line("units", want.Key, unit)+"   # one of "+want.unitNames())
	}
	var chosen, unknown statement
	for _, s := range f.statements(want, place) {
		unit, quantity, known := want.unit(s.text)
		switch {
		case !known:
			if unknown.text == "" || s.firm {
				unknown = s
			}
		case chosen.text == "":
			chosen, column.Unit, column.Quantity = s, unit, quantity
		case unit.Name == column.Unit.Name:
		case s.firm:
			return "", f.Table.Errorf("%q is in %s by %s, and in %s by %s; %s",
				column.Name, chosen.text, chosen.from, s.text, s.from, fix(column.Unit.Name))
		default:
			f.warnf("%q is read in %s, by %s, although its name says %s", column.Name, chosen.text, chosen.from, unit.Name)
		}
	}
	// Brackets may hold a remark. That is believed only where the unit is known without them.
	isCount := want.Quantities[0] == units.Number
	if unknown.text != "" && (unknown.firm && !isCount || chosen.text == "" && (!isCount || isAnyUnit(unknown.text))) {
		return "", f.Table.Errorf("the unit of %q, %q, is not known for a %s; %s",
			column.Name, unknown.text, want.Quantities[0], fix("UNIT"))
	} else if unknown.text != "" {
		f.warnf("%q, given with %q, is taken for a remark and not for a unit", unknown.text, column.Name)
	}
	if chosen.text == "" {
		column.Unit, column.Quantity, _ = want.unit(want.Unit)
	}
	return cmp.Or(chosen.from, want.UnitFrom), nil
}

func isAnyUnit(text string) bool {
	for quantity := units.Number; quantity <= units.Price; quantity++ {
		if _, known := units.Find(quantity, text, units.Supply{}); known {
			return true
		}
	}
	return false
}

// convert brings every column to our unit, and says what it did.
func (f *File) convert() error {
	var assumed []string
	firstAssumed := ""
	for i, column := range f.data.Columns {
		if column == nil {
			continue
		}
		want := &f.Wants[i]
		from, err := f.settleUnit(want, f.places[i], column)
		if err != nil {
			return err
		}
		for row, value := range column.Values {
			column.Values[row] = column.Unit.Ours(value)
		}
		unit := "in " + column.Unit.Name + ", from " + from
		switch {
		case column.Quantity == units.Number:
			unit = "as a count"
		case from == "":
			unit, firstAssumed = "in "+column.Unit.Name+", assumed", cmp.Or(firstAssumed, want.Key)
			assumed = append(assumed, fmt.Sprintf("%q in %s", column.Name, column.Unit.Name))
		}
		f.data.Read = append(f.data.Read, fmt.Sprintf("%s: column %q, %s", want.Key, column.Name, unit))
	}
	const shown = 8
	if len(assumed) > shown {
		assumed = append(assumed[:shown], "and more")
	}
	if len(assumed) > 0 {
		f.warnf("it does not state these units, which are assumed: %s; confirm or correct each, as with %s.units.%s",
			strings.Join(assumed, ", "), f.Prefix, firstAssumed)
	}
	return nil
}
