package timetable

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/internal/input/units"
)

// refuseFile says what a file has in place of the wanted header.
func (f *File) refuseFile(text string) error {
	if strings.TrimSpace(text) == "" {
		return fault.Inputf("%s: the file is empty", f.Name)
	}
	f.Table = textfile.GuessTable(f.Name, text)
	if f.Table == nil {
		f.Table = textfile.FindTable(f.Name, text, (*textfile.Header).HasClock)
	}
	if f.Table == nil {
		return fault.Inputf("%s: its first lines hold no row of column names above rows of numbers; add one, such as time,%s",
			f.Name, f.Wants[0].Key)
	}
	if sensor := f.sensorColumn(); sensor >= 0 {
		return f.refuseLongForm(sensor)
	}
	for _, name := range f.Keys.Time {
		if _, err := f.named("time", name); err != nil {
			return err
		}
	}
	if err := f.findColumns(); err != nil {
		return err
	}
	if slices.Max(f.places) < 0 {
		return f.refuseTable("no column is known to hold " + f.wantedKeys())
	}
	return f.refuseTable("no column is known to hold the time")
}

func (f *File) wantedKeys() string {
	const shown = 6
	var keys []string
	for _, want := range f.Wants[:min(len(f.Wants), shown)] {
		keys = append(keys, want.Key)
	}
	if len(f.Wants) > shown {
		keys = append(keys, "…")
	}
	if len(keys) == 1 {
		return keys[0]
	}
	return "any of " + strings.Join(keys, ", ")
}

// refuseTable lists a table's columns, and the keys that are missing to read it.
func (f *File) refuseTable(cause string) error {
	table := f.Table
	const mostLines = 12
	var lines []string
	if !f.hasTime(table.Header) && f.Keys.IntervalS == 0 {
		lines = append(lines, `time = ["COLUMN"]   # several, if the date and the time are apart`,
			`# or, without a time: start = "2016-07-01 00:00" and interval_s = 3600`)
	}
	noneFound := slices.Max(f.places) < 0
	anyNeeded := slices.ContainsFunc(f.Wants, func(want Want) bool { return want.Needed })
	for i, want := range f.Wants {
		if f.places[i] >= 0 || len(lines) >= mostLines {
			continue
		}
		name := "COLUMN"
		if like := slices.IndexFunc(table.Names, want.isLike); like >= 0 && !slices.Contains(f.places, like) {
			name = table.Names[like]
		} else if _, hasUnit := f.Keys.Units[want.Key]; !want.Needed && !hasUnit && (anyNeeded || !noneFound) {
			continue
		}
		// The unit is left to the reader: a pasted default would pass for a fact.
		lines = append(lines, Line("columns", want.Key, name))
		if want.Quantities[0] != units.Number {
			lines = append(lines, fmt.Sprintf("# %s   # unless the file states it; one of %s",
				Line("units", want.Key, want.Unit), want.unitNames()))
		}
	}
	lines = append(lines, `# time_zone = "UTC"   # unless the file states it; or "standard", "Europe/Berlin", …`)
	return table.Errorf("%s. The columns are %s. Describe them in the scenario, or with --set:%s",
		cause, listed(table.Names), Paste(f.Prefix, lines...))
}

// sensorColumn returns the column that names each row's sensor in a table of the long
// form, or -1.
func (f *File) sensorColumn() int {
	if f.Table.Column("value", "state", "val", "reading", "wert") < 0 {
		return -1
	}
	return f.Table.Column("entity_id", "entity", "sensor", "sensor_id", "point", "point_name", "tag", "variable",
		"name", "field", "metric", "zone", "room")
}

func (f *File) refuseLongForm(sensor int) error {
	return f.Table.Errorf("the table has the long form, in which %q names each row's sensor; make a column for each sensor (a pivot table in a spreadsheet, or pivot in pandas). The columns are %s",
		f.Table.Names[sensor], listed(f.Table.Names))
}

// checkOneSensor keeps the values of several sensors from being read as those of one.
func (f *File) checkOneSensor() error {
	sensor := f.sensorColumn()
	if sensor < 0 {
		return nil
	}
	rows := f.Table.Fork()
	rows.Next()
	for first := rows.Cell(sensor); rows.Next(); {
		if rows.Cell(sensor) != first {
			return f.refuseLongForm(sensor)
		}
	}
	return nil
}
